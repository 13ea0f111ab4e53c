"""How much ink each pixel holds, whatever the paper and the light."""

from dataclasses import dataclass

import cv2
import numpy as np

from dastkhat.glyphs.geometry import resize
from dastkhat.imaging.polarity import corners, ink_is_light

# Light changes slowly, so the paper is estimated on a copy in which the reach is this.
_REACH_IN_COPY = 20
# As shares of the reach.
_THICKEST_LINE, _THICKEST_STROKE = 0.2, 0.36
# As shares of the paper's light: what is darker is a blot or a ground, and ink is darker still.
_GROUND, _PALE_GROUND = 0.85, 0.3
# In darker places the camera's noise would be taken for ink.
_DARKEST_PAPER = 40
# A pixel with more ink than this says nothing about the paper's grain.
_SURELY_INK = 0.25
# The grain is measured on about this many rows, and between samples this far apart.
_SAMPLES_ACROSS, _NEAR = 32, 2
# Above this grain a picture gains more from smoothing than its strokes lose.
_COARSE_GRAIN = 0.015
# A Gaussian of this deviation, in pixels, leaves this much of a camera's grain.
_SMOOTHING, _GRAIN_LEFT = 0.6, 0.7


@dataclass(frozen=True)
class Ink:
    """`strength` is the share of the paper's light that each pixel takes away, and `grain` its
    standard deviation on bare paper."""

    strength: np.ndarray
    grain: float


def measure_ink(grey: np.ndarray, reach: float | None, *, is_dark: bool = False) -> Ink:
    """`reach`, in pixels, is more than the width of any blot: what is wider counts as shadow.
    With None the light is taken to be even. Ink that `is_dark` is known to be so."""
    if not is_dark and ink_is_light(grey):
        grey = 255 - grey
    paper = _even_paper(grey) if reach is None else _lit_paper(grey, reach)
    taken = cv2.subtract(paper, grey, dtype=cv2.CV_32F)
    strength = cv2.divide(taken, np.maximum(paper, _DARKEST_PAPER), dtype=cv2.CV_32F)
    level, grain = _bare_paper(strength)
    if grain > _COARSE_GRAIN and reach is not None:
        strength, grain = cv2.GaussianBlur(strength, (3, 3), _SMOOTHING), _GRAIN_LEFT * grain
    strength -= level
    return Ink(strength, grain)


def _even_paper(grey: np.ndarray) -> np.ndarray:
    level = cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)[0]
    light = grey[grey > level]
    return np.full_like(grey, np.percentile(light, 75) if light.size else level)


def _lit_paper(grey: np.ndarray, reach: float) -> np.ndarray:
    """The picture as it would be with no ink on it."""
    factor = min(1.0, _REACH_IN_COPY / reach)
    small = resize(grey, *(max(1, round(side * factor)) for side in grey.shape))
    # Continuing the edges outwards keeps a shadow that enters from one of them. It would keep a
    # line along an edge too, so lines go first.
    unruled = _closed(small, round(_THICKEST_LINE * reach * factor / 2), cv2.BORDER_REFLECT_101)
    paper = _closed(unruled, round(reach * factor / 2), cv2.BORDER_REPLICATE)
    if np.count_nonzero(_is_dark(unruled, paper)):
        paper = _with_grounds(paper, unruled, reach * factor)
    return resize(paper, *grey.shape)


def _is_dark(grey: np.ndarray, paper: np.ndarray) -> np.ndarray:
    return grey < np.maximum(cv2.convertScaleAbs(paper, alpha=_GROUND), _DARKEST_PAPER)


def _with_grounds(paper: np.ndarray, unruled: np.ndarray, reach: float) -> np.ndarray:
    """Not all that is wide and dark is a blot. The desk holds a corner of the picture, and a band
    of shadow, or a slip of paper on a brighter ground, is long and not as dark as ink."""
    unwritten = _closed(unruled, round(_THICKEST_STROKE * reach / 2), cv2.BORDER_REFLECT_101)
    is_dark = _is_dark(unwritten, paper)
    _, regions, stats, _ = cv2.connectedComponentsWithStats(is_dark.view(np.uint8))
    is_pale = np.bincount(regions.ravel(), (unwritten > _PALE_GROUND * paper).ravel(), len(stats))
    is_ground = (stats[:, 2:4].max(axis=1) > reach) & (2 * is_pale > stats[:, cv2.CC_STAT_AREA])
    is_ground[corners(regions)] = True
    if not is_ground[1:].any():
        return paper
    return np.where(is_dark & ~is_ground[regions], paper, unwritten)


def _closed(grey: np.ndarray, radius: int, border: int) -> np.ndarray:
    """Without what is dark and narrower than twice the radius."""
    wide = cv2.copyMakeBorder(grey, radius, radius, radius, radius, border)
    closed = cv2.morphologyEx(wide, cv2.MORPH_CLOSE, np.ones((2 * radius + 1,) * 2, np.uint8))
    return closed[radius : radius + len(grey), radius : radius + grey.shape[1]]


def _bare_paper(strength: np.ndarray) -> tuple[float, float]:
    """Its mean and its deviation, from its lighter half, which no ink reaches."""
    step = 1 + min(strength.shape) // _SAMPLES_ACROSS
    sample = strength[::step, ::step].copy()
    values = np.sort(sample, axis=None)
    count = int(values.searchsorted(_SURELY_INK))
    # In a normal distribution these quantiles lie one deviation apart.
    low, level = values[int(0.1 * count)], values[int(0.4 * count)]
    # A flat margin beside the paper widens that gap, but not the one between near pixels.
    steps = np.sort(np.abs(sample[:, _NEAR:] - sample[:, :-_NEAR]), axis=None)
    by_steps = steps[len(steps) * 2 // 3] if len(steps) else 0
    return float(level), float(min(level - low, by_steps))
