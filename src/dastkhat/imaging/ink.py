"""How much ink each pixel holds, whatever the paper and the light."""

from dataclasses import dataclass, replace
from typing import Self

import cv2
import numpy as np

from dastkhat.core.glyphs import resize, scale_to
from dastkhat.imaging.polarity import holds_corner, ink_is_light

_PAPER_SIDE = 96
_FAINTEST = 0.08
_NOISE_MULTIPLE = 5.5


@dataclass(frozen=True)
class Ink:
    """`strength` is the share of the paper's light that a pixel takes away. Below `floor` it may
    be grain. `tint` (h, w, 2) is its colour against the paper's, or None in a grey picture."""

    strength: np.ndarray
    tint: np.ndarray | None
    floor: float

    @property
    def peak(self) -> float:
        return float(self.strength.max())

    def mask(self, share: float) -> np.ndarray:
        """Pixels that reach this share of the peak, and stand clear of the grain, as 0 and 1."""
        return (self.strength > max(share * self.peak, 0.6 * self.floor)).view(np.uint8)

    def without(self, unwanted: np.ndarray) -> Self:
        return replace(self, strength=np.where(unwanted, np.float32(0), self.strength))

    def window(self, rows: slice, columns: slice) -> Self:
        tint = None if self.tint is None else self.tint[rows, columns]
        return replace(self, strength=self.strength[rows, columns], tint=tint)


def measure_ink(pixels: np.ndarray, reach: float) -> Ink:
    """`reach`, in pixels, is more than the width of any blot: what is wider counts as shadow."""
    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    if ink_is_light(grey):
        grey = 255 - grey
    paper = np.maximum(_paper(grey, reach), 40)
    strength = 1 - grey / paper
    clean = _sample(strength)
    low, level = np.percentile(clean[clean <= max(0.25, clean.min())], [10, 40])
    strength -= np.float32(level)
    noise = float(level - low)
    if noise > 0.015 and min(grey.shape) >= 40:
        strength, noise = cv2.GaussianBlur(strength, (3, 3), 0.6), 0.65 * noise
    floor = max(_FAINTEST, _NOISE_MULTIPLE * noise)
    return Ink(strength, None if pixels.ndim == 2 else _tint(pixels), min(floor, 0.45))


def _sample(values: np.ndarray) -> np.ndarray:
    step = 1 + min(values.shape[:2]) // 64
    return values[::step, ::step]


def _tint(pixels: np.ndarray) -> np.ndarray:
    chroma = cv2.cvtColor(pixels, cv2.COLOR_RGB2YCrCb)[..., 1:].astype(np.float32)
    return (chroma - np.median(_sample(chroma), axis=(0, 1))) / np.float32(255)


def _paper(grey: np.ndarray, reach: float) -> np.ndarray:
    """The picture as it would be with no ink on it."""
    level, light = cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)
    if _fills_flat_picture(grey, light):
        return np.full(grey.shape, np.median(grey[grey > level]), np.float32)
    factor = min(1.0, _PAPER_SIDE / min(grey.shape))
    small = scale_to(grey, round(max(grey.shape) * factor)).astype(np.float32)
    half = max(2, round(reach * factor / 2))
    # Continuing the edges outwards keeps a shadow that enters from one of them.
    wide = cv2.copyMakeBorder(cv2.blur(small, (3, 3)), *(half,) * 4, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(wide, cv2.MORPH_CLOSE, np.ones((2 * half + 1,) * 2, np.uint8))
    # A frame that runs along an edge would be kept too, so deep shadow must also be wide.
    plain = cv2.morphologyEx(
        small, cv2.MORPH_CLOSE, np.ones((min(small.shape) // 8 | 1,) * 2, np.uint8)
    )
    kept = closed[half:-half, half:-half]
    return resize(np.where(kept < 0.8 * plain, plain, kept), *grey.shape)


def _fills_flat_picture(grey: np.ndarray, light: np.ndarray) -> bool:
    """Two even tones, the darker reaching from edge to edge: a tight crop, with no paper around
    it from which to learn the light."""
    dark = 1 - light
    _, _, width, height = cv2.boundingRect(dark)
    if not light.any() or min(width / grey.shape[1], height / grey.shape[0]) < 0.75:
        return False
    border = np.mean([edge.mean() for edge in (dark[0], dark[-1], dark[:, 0], dark[:, -1])])
    if min(grey.shape) >= 32 and (border > 0.3 or holds_corner(dark, min(grey.shape) // 4)):
        return False  # a frame or a shadow
    dim, paper, bright = np.percentile(
        _sample(grey)[_sample(light) > 0].tolist() or [0], [30, 60, 95]
    )
    tone, darkest = np.percentile(grey[dark > 0], [60, 0.1])
    return bool(bright - dim < 0.3 * (paper - tone) and tone - darkest < 1.2 * (paper - tone))
