"""Hoda's MATLAB file: a cell array `Data` of images, and their `labels`."""

import io

import numpy as np

from dastkhat.core.errors import DataError


def read_mat(data: bytes) -> list[tuple[int, np.ndarray]]:
    from scipy.io import loadmat

    try:
        content = loadmat(io.BytesIO(data), variable_names=["Data", "labels"])
    except NotImplementedError:
        raise DataError("a MATLAB 7.3 file. Save it with `save -v7`.") from None
    except Exception as error:  # SciPy raises many kinds on damaged files
        raise DataError(f"a truncated or damaged MATLAB file ({error})") from None
    for variable in ("Data", "labels"):
        if variable not in content:
            raise DataError(f"the MATLAB file has no variable `{variable}`, or is truncated")
    images, labels = content["Data"].ravel(), content["labels"].ravel()
    if images.dtype != object or labels.dtype.kind not in "iuf":
        raise DataError("`Data` must be a cell array of images, and `labels` numbers")
    if len(images) != len(labels):
        raise DataError(f"it holds {len(images)} images but {len(labels)} labels")
    records = []
    for index, (label, image) in enumerate(zip(labels.tolist(), images, strict=True), 1):
        if image.ndim != 2 or image.size == 0 or image.dtype != np.uint8:
            raise DataError(f"record {index}: not a 2-D uint8 image")
        if not float(label).is_integer():
            raise DataError(f"record {index}: the label {label} is not a whole number")
        # MATLAB's logical images arrive as 0 and 1.
        pixels = image * np.uint8(255) if image.max() == 1 else image
        records.append((int(label), np.ascontiguousarray(pixels)))
    return records
