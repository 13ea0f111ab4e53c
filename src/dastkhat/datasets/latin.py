"""The data set `latin`: handwritten Latin digits, as IDX files or as labelled pictures."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from pathlib import Path, PurePosixPath

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.text import printable
from dastkhat.datasets.alphabets import hoda_class
from dastkhat.datasets.catalogue import Settings
from dastkhat.datasets.sources import Sample, Source, content_digest, names_test_data
from dastkhat.files.entries import walk
from dastkhat.files.idx import read_idx
from dastkhat.glyphs.geometry import binarise, crop

# MNIST's digits are 20 pixels high. Enlarged, their grey edges give a smoother outline.
_ZOOM = 2


def latin_samples(paths: Sequence[Path], folder: Path) -> list[Sample]:
    """The images of one path may have their labels in another."""
    arrays, samples = dict[PurePosixPath, np.ndarray](), []
    for path in paths:
        if found := dict(_idx_files(path)):
            arrays |= found
        else:
            samples += Source.read(path, "digits", Settings.of(path), folder).samples
    labels = {name: array for name, array in arrays.items() if array.ndim == 1}
    for name, images in arrays.items():
        if images.ndim == 3:
            samples += _labelled(name, images, _labels_of(name, len(images), labels))
    return samples


def _idx_files(path: Path) -> Iterator[tuple[PurePosixPath, np.ndarray]]:
    for entry in walk(path, PurePosixPath(path.as_posix())):
        try:
            array = read_idx(entry.read())
        except DataError as error:
            raise DataError(f"{entry.name}: {error}") from None
        if array is not None:
            yield entry.path, array


def _labels_of(
    name: PurePosixPath, count: int, labels: dict[PurePosixPath, np.ndarray]
) -> np.ndarray:
    """Of the files with as many labels, that whose path is most like the images'."""
    fitting = [other for other, array in labels.items() if len(array) == count]
    if not fitting:
        raise DataError(
            f"{printable(str(name))}: no IDX file with its {count:,} labels came with it"
        )
    nearest = max(fitting, key=lambda other: SequenceMatcher(None, str(name), str(other)).ratio())
    if labels[nearest].max() > 9:
        raise DataError(f"{printable(str(nearest))}: {labels[nearest].max()} is no digit")
    return labels[nearest]


def _labelled(path: PurePosixPath, images: np.ndarray, labels: np.ndarray) -> Iterator[Sample]:
    name = printable(path.name)
    is_test = name.startswith("t10k") or names_test_data(PurePosixPath(name))
    for number, (image, label) in enumerate(zip(images, labels.tolist(), strict=True), 1):
        if image.any():
            glyph = crop(binarise(cv2.resize(image, None, fx=_ZOOM, fy=_ZOOM)))
            kind = hoda_class("digits", label)
            yield Sample(f"{name}#{number}", kind, is_test, content_digest(image), glyph, name)
