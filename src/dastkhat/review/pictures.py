"""The pictures that the queue stores and the page shows."""

import io
from collections.abc import Sequence

import cv2
import numpy as np
from PIL import Image

# A photo of more pixels than this is several times smaller as a JPEG.
_MOST_FOR_PNG, _JPEG_QUALITY = 20_000, 85
# A straightened page is only looked at, and there are many.
_PAGE_QUALITY = 70
# A photo's paper is often a dull grey. It is brought up to this tone, by at most this factor.
_PAPER, _MOST_GAIN = 245, 3
_TILE = 112
# A tile's side, in lengths of its row's longest glyph: the least and the most. Between those it
# shows all the room that the glyph had, as its size there tells ۰ from ۵.
_CLOSEST, _FARTHEST = 1.35, 6
# What lies beside a glyph of a row keeps this much of its contrast, past this margin.
_BESIDE, _MARGIN = 0.3, 0.1


def encoded(grey: np.ndarray, *, is_exact: bool = False) -> bytes:
    file = io.BytesIO()
    if is_exact or grey.size <= _MOST_FOR_PNG:
        Image.fromarray(grey).save(file, "PNG")
    else:
        Image.fromarray(grey).save(file, "JPEG", quality=_JPEG_QUALITY)
    return file.getvalue()


def page_picture(grey: np.ndarray) -> bytes:
    Image.fromarray(lightened(grey)).save(file := io.BytesIO(), "JPEG", quality=_PAGE_QUALITY)
    return file.getvalue()


def lightened(grey: np.ndarray) -> np.ndarray:
    """Only the brightness changes, so that faint ink and show-through look as they did."""
    gain = np.clip(_PAPER / max(1, np.percentile(grey, 99)), 1, _MOST_GAIN)
    return np.asarray(cv2.convertScaleAbs(grey, alpha=gain))


def decoded(data: bytes) -> np.ndarray:
    return np.asarray(Image.open(io.BytesIO(data)))


def glyph_picture(glyph: np.ndarray) -> bytes:
    return encoded(255 - glyph, is_exact=True)


def tile(
    grey: np.ndarray, box: Sequence[float], row: Sequence[Sequence[float]], *, shows_size: bool
) -> bytes:
    """A square of the paper around one of the `row`'s boxes. Unless it `shows_size`, which tells
    only digits apart, the glyph fills it."""
    left, top, width, height = box
    longest = max(max(other[2:]) for other in row)
    centres = np.sort([other[0] + other[2] / 2 for other in row])
    room = np.median(np.diff(centres)) if len(row) > 1 else max(grey.shape)
    wanted = np.clip(room, _CLOSEST * longest, _FARTHEST * longest)
    side = round(float(wanted if shows_size else _CLOSEST * max(width, height))) + 1
    corner = (round(left + (width - side) / 2), round(top + (height - side) / 2))
    near = grey[max(0, corner[1]) : corner[1] + side, max(0, corner[0]) : corner[0] + side]
    is_cut_out = (height, width) == grey.shape
    paper = 255 if is_cut_out else int(np.median(near if len(row) > 1 else grey))
    shift = np.array([[1, 0, -corner[0]], [0, 1, -corner[1]]], np.float32)
    square = cv2.warpAffine(grey, shift, (side, side), borderValue=paper)
    if len(row) > 1:
        own = np.zeros_like(square)
        start = np.subtract((left, top), corner) - _MARGIN * longest
        end = start + np.add((width, height), 2 * _MARGIN * longest)
        cv2.rectangle(own, start.astype(int).tolist(), end.astype(int).tolist(), 1, cv2.FILLED)
        square = np.where(own, square, _BESIDE * square + (1 - _BESIDE) * paper).astype(np.uint8)
    method = cv2.INTER_AREA if side > _TILE else cv2.INTER_CUBIC
    return encoded(cv2.resize(lightened(square), (_TILE, _TILE), interpolation=method))
