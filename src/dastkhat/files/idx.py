"""IDX, the format of MNIST: one file of images and one of labels, each perhaps gzipped."""

import gzip
import io
import math
import zlib

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.files.archives import MAX_MEMBER_BYTES

_GZIP = b"\x1f\x8b"
# Two zeros, the code of unsigned bytes, and the number of dimensions.
_LABELS, _IMAGES = b"\0\0\x08\x01", b"\0\0\x08\x03"


def read_idx(data: bytes) -> np.ndarray | None:
    """Labels (n,) or images (n, height, width). None if the file is of another format."""
    if data.startswith(_GZIP):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_MEMBER_BYTES)
        except (OSError, EOFError, zlib.error) as error:
            raise DataError(f"a truncated or damaged gzip file ({error})") from None
    if not data.startswith((_LABELS, _IMAGES)):
        return None
    start = 4 + 4 * data[3]
    shape = [int.from_bytes(data[at : at + 4]) for at in range(4, start, 4)]
    if 0 in shape or len(data) != start + math.prod(shape):
        raise DataError("a truncated or damaged IDX file: its size is not what its header says")
    return np.frombuffer(data, np.uint8, offset=start).reshape(shape)
