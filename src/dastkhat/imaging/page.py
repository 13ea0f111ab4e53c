"""What decoding gives: the pixels of one upright picture."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from dastkhat.core.errors import DataError

# A photo of 64 megapixels passes, and so does A4 at 900 dpi.
MAX_PIXELS = 80_000_000
TOO_LARGE = f"the picture is past the limit of {MAX_PIXELS:,} pixels"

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
    values = pixels.astype(np.float32)
    if not np.isfinite(values).all():
        raise DataError("the picture holds values that are not finite")
    values -= min(0, values.min())
    peak = float(values.max())
    # 16-bit files often use only 10 or 12 of their bits.
    values *= 255 / (1 if peak <= 1 else max(255, peak))
    return np.round(values).astype(np.uint8)


def _flatten(colour: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Put a transparent picture on a ground against which its ink shows."""
    if alpha.min() == 255 or alpha.max() == 0:
        return colour if alpha.max() else np.full_like(colour, 255)
    opaque = colour[alpha > alpha.max() // 2].mean(axis=1)
    low, middle, high = np.percentile(opaque, [0.5, 50, 99.5])
    # With both paper and ink opaque, the paper goes on under the transparent parts.
    has_paper = high - low > _TWO_TONES and len(opaque) > alpha.size / 2
    ground = middle if has_paper else 255 * (middle < _PALE_INK)
    opacity = alpha[..., None].astype(np.float32) / 255
    return np.round(colour * opacity + np.float32(ground) * (1 - opacity)).astype(np.uint8)
