"""What decoding gives: the pixels of one upright picture."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from dastkhat.core.errors import DataError

# A photo of 64 megapixels passes, and so does A4 at 900 dpi.
MAX_PIXELS = 80_000_000
TOO_LARGE = f"the picture is past the limit of {MAX_PIXELS:,} pixels"
# A picture with more pixels takes hundreds of megabytes to decode, so threads take turns at it.
_LARGE, _ONE_LARGE = 16_000_000, threading.RLock()
# What is worked out for each pixel is done for this many at a time.
_STRIP = 4_500_000

# Opaque pixels that differ by this many levels are both paper and ink.
_TWO_TONES = 80
# Ink paler than this would not show on white.
_PALE_INK = 170


@dataclass(frozen=True)
class Page:
    """uint8 pixels, grey (h, w) or RGB (h, w, 3). `stretch` is a pixel's height over its width:
    2 in a fax. The pixels stay as they were stored, since a sample's id is their hash."""

    pixels: np.ndarray
    stretch: float = 1.0

    def grey(self, longest: int) -> np.ndarray:
        """With square pixels, and shrunk if a side would be longer than `longest`."""
        pixels = self.pixels
        grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
        height, width = len(grey) * max(1, self.stretch), grey.shape[1] / min(1, self.stretch)
        factor = min(1, longest / max(height, width))
        size = (max(1, round(width * factor)), max(1, round(height * factor)))
        if size == grey.shape[::-1]:
            return grey
        method = cv2.INTER_AREA if factor < 1 else cv2.INTER_LINEAR
        return cv2.resize(grey, size, interpolation=method)


def check_size(width: float, height: float) -> None:
    if width * height > MAX_PIXELS:
        raise DataError(TOO_LARGE)


def room_for(pixels: float) -> AbstractContextManager[Any]:
    return _ONE_LARGE if pixels > _LARGE else nullcontext()


def in_strips(work: Callable[[slice], np.ndarray], height: int, width: int) -> np.ndarray:
    """What `work` gives for each range of rows, as one array."""
    rows = max(1, _STRIP // max(1, width))
    first = work(slice(0, min(rows, height)))
    if height <= rows:
        return first
    whole = np.empty((height, *first.shape[1:]), first.dtype)
    whole[:rows] = first
    for start in range(rows, height, rows):
        whole[start : start + rows] = work(slice(start, min(start + rows, height)))
    return whole


def from_array(array: Any) -> np.ndarray:
    pixels = np.asarray(array)
    shaped = pixels.ndim == 2 or (pixels.ndim == 3 and pixels.shape[2] <= 4)
    if not shaped or pixels.size == 0 or pixels.dtype.kind not in "biuf":
        raise DataError(
            "expected a grey (h, w) or colour (h, w, 3 or 4) array of numbers, "
            f"not {pixels.dtype} of shape {pixels.shape}"
        )
    if pixels.dtype != np.uint8 or (pixels.item(0) <= 1 and pixels.max() == 1):
        pixels = _to_bytes(pixels)
    if pixels.ndim == 3 and pixels.shape[2] in (2, 4):
        pixels = _flatten(pixels[..., :-1], pixels[..., -1])
    if pixels.ndim == 3 and len(set(pixels[0, 0].tolist())) == 1 and _is_grey(pixels):
        pixels = pixels[..., 0]
    return np.ascontiguousarray(pixels)


def _is_grey(pixels: np.ndarray) -> bool:
    return all(np.array_equal(pixels[..., 0], plane) for plane in np.moveaxis(pixels, 2, 0)[1:])


def _to_bytes(pixels: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        least, most = np.float32(pixels.min()), np.float32(pixels.max())
    if not np.isfinite([least, most]).all():
        raise DataError("the picture holds values that are not finite")
    peak = float(most - (least := min(np.float32(0), least)))
    # 16-bit files often use only 10 or 12 of their bits.
    factor = 255 / (1 if peak <= 1 else max(255, peak))
    return in_strips(
        lambda rows: np.round((pixels[rows].astype(np.float32) - least) * factor).astype(np.uint8),
        *pixels.shape[:2],
    )


def _flatten(colour: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Put a transparent picture on a ground against which its ink shows."""
    if alpha.min() == 255 or alpha.max() == 0:
        return colour if alpha.max() else np.full_like(colour, 255)
    some = slice(None, None, 1 + alpha.size // _LARGE)
    opaque = colour[some][alpha[some] > alpha.max() // 2].mean(axis=1)
    low, middle, high = np.percentile(opaque if len(opaque) else [0], [0.5, 50, 99.5])
    # With both paper and ink opaque, the paper goes on under the transparent parts.
    has_paper = high - low > _TWO_TONES and len(opaque) > alpha[some].size / 2
    ground = np.float32(middle if has_paper else 255 * (middle < _PALE_INK))

    def on_ground(rows: slice) -> np.ndarray:
        opacity = alpha[rows, :, None].astype(np.float32) / 255
        return np.round(colour[rows] * opacity + ground * (1 - opacity)).astype(np.uint8)

    return in_strips(on_ground, *alpha.shape)
