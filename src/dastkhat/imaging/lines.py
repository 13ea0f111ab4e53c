"""Printed lines: long and thin, whether solid, dotted or beaded, dark or pale.

All is written for lines that run across. For those that run down, transpose the picture.
"""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from dastkhat.imaging.ink import Ink

# A straight line is sought in this many strips of the picture, each a few dots wide.
_STRIPS = 16
# Fifteen degrees, as in a cell that was cut from a crooked photo, or seen from the side.
_STEEPEST = 0.27
# A line shows if it is this many grains strong, and at least so strong. A paler one does no harm.
_GRAINS, _FAINTEST = 3, 0.05
# Along a strip a dotted line averages at least this much of its dots' strength.
_DOTTED = 0.5
# A line's edge is where it has fallen to this share of its middle.
_EDGE = 0.3
# Ink over a line must be this much stronger than the line usually is, which varies along it.
_UNEVENNESS = 1.25
# Nothing shows on a line as dark as this.
_BLACK = 0.9999


@dataclass(frozen=True, eq=False)
class Line:
    """`rows` gives its row in every column, and it is printed from column `start` to before
    `end`, `radius` pixels to either side. `strength` is its usual ink."""

    rows: np.ndarray
    start: int
    end: int
    radius: int
    strength: float

    @property
    def share(self) -> float:
        """Its length over the picture's."""
        return (self.end - self.start) / len(self.rows)

    @property
    def slope(self) -> float:
        return float(self.rows[-1] - self.rows[0]) / len(self.rows)

    @property
    def middle(self) -> float:
        return float(self.rows[(self.start + self.end - 1) // 2])


def faintest_line(ink: Ink) -> float:
    return max(_FAINTEST, _GRAINS * ink.grain)


def ridges(strength: np.ndarray, thickest: int) -> np.ndarray:
    """The ink that is at most `thickest` pixels high."""
    column = np.ones((thickest + 1 | 1, 1), np.uint8)
    inked = cv2.max(strength, 0.0)
    return cv2.morphologyEx(
        inked, cv2.MORPH_TOPHAT, column, borderType=cv2.BORDER_CONSTANT, borderValue=0
    )


def _straight_paths(
    ridge: np.ndarray, faintest: float, least_share: np.ndarray | float
) -> list[np.ndarray]:
    height, width = ridge.shape
    strips = cv2.resize(ridge, (_STRIPS, height), interpolation=cv2.INTER_AREA)
    slopes, rows, margin = _fan(height, width)
    padded = cv2.copyMakeBorder(strips, margin, margin, 0, 0, cv2.BORDER_CONSTANT, value=0)
    # The root lets a long pale line outweigh a short dark stroke.
    sums = np.sqrt(padded).take(rows).sum(axis=1)
    best, scores = sums.argmax(axis=0), sums.max(axis=0)
    shows = cv2.dilate(padded, np.ones((3, 1), np.uint8)) > _DOTTED * faintest
    shares = shows.take(rows[best, :, np.arange(height)]).mean(axis=1)
    is_peak = scores >= cv2.dilate(scores[None], np.ones((1, 5), np.uint8))[0]
    found = np.flatnonzero(is_peak & (shares >= least_share))
    offsets = np.arange(width) - (width - 1) / 2
    return [row + slopes[best[row]] * offsets for row in found[np.argsort(-scores[found])]]


@lru_cache(maxsize=32)
def _fan(height: int, width: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Slopes a pixel apart at the ends, and for each slope, strip and row the index of a path's
    pixel among the strips, once they are padded by the margin."""
    margin = int(np.ceil(_STEEPEST * width / 2))
    slopes = np.array(sorted(np.linspace(-_STEEPEST, _STEEPEST, 2 * margin + 1), key=abs))
    centres = ((np.arange(_STRIPS) + 0.5) / _STRIPS - 0.5) * width
    shifts = np.round(slopes[:, None] * centres).astype(np.intp) + margin
    rows = shifts[:, :, None] + np.arange(height)
    return slopes, rows * _STRIPS + np.arange(_STRIPS)[:, None], margin


def band(shape: tuple[int, ...], rows: np.ndarray, radius: int) -> tuple[np.ndarray, np.ndarray]:
    """For the 2 × radius + 1 pixels about a path in each column: their flat positions, and
    whether they lie in the picture."""
    near = np.rint(rows).astype(np.intp) + np.arange(-radius, radius + 1)[:, None]
    return near * shape[1] + np.arange(shape[1]), (near >= 0) & (near < shape[0])


def _usual(values: np.ndarray) -> np.ndarray:
    """Along the last axis: above the gaps of a dotted line, and below the strokes that cross it."""
    return np.sort(values)[..., values.shape[-1] * 2 // 3]


def _measure(
    ridge: np.ndarray, strength: np.ndarray, rows: np.ndarray, faintest: float, thickest: int
) -> Line | None:
    """The longest stretch of line on a path. It goes on under the ink that hides it, and over
    gaps no wider than the `thickest` line."""
    places, within = band(ridge.shape, rows, thickest)
    near = ridge.take(places, mode="clip") * within
    along = near[thickest - 1 : thickest + 2].max(axis=0)
    least = max(faintest, _EDGE * _usual(along))
    shows = (along > least).nonzero()[0]
    if len(shows) < 2:
        return None
    bare = (strength.take(places[thickest], mode="clip") <= least).cumsum()[shows]
    breaks = (bare[1:] - bare[:-1] >= thickest).nonzero()[0].tolist()
    stretches = zip([0, *(at + 1 for at in breaks)], [*breaks, -1], strict=True)
    start, end = max(
        ((int(shows[first]), int(shows[last]) + 1) for first, last in stretches),
        key=lambda stretch: stretch[1] - stretch[0],
    )
    return line_between(near, rows, start, end, faintest)


def line_between(
    near: np.ndarray, rows: np.ndarray, start: int, end: int, faintest: float
) -> Line | None:
    """The line that a stretch of a path holds, if it is thin and strong enough. `near` is the
    ridge in a band about the path, whose radius is that of the thickest line."""
    profile, thickest = _usual(near[:, start:end]).tolist(), len(near) // 2
    top = bottom = max(range(thickest - 1, thickest + 2), key=profile.__getitem__)
    if (peak := profile[top]) <= faintest:
        return None
    while top > 0 and profile[top - 1] > _EDGE * peak:
        top -= 1
    while bottom < 2 * thickest and profile[bottom + 1] > _EDGE * peak:
        bottom += 1
    if bottom - top > thickest:
        return None
    shift = (top + bottom) / 2 - thickest
    return Line(rows + shift, start, end, (bottom - top + 1) // 2 + 1, peak)


def straight_lines(
    strength: np.ndarray, faintest: float, thickest: int, least_share: np.ndarray | float
) -> list[Line]:
    """The straight lines of a small picture, strongest first. One must show in `least_share` of
    the width, which may be an array with a share for each row."""
    ridge, lines = ridges(strength, thickest), list[Line]()
    for path in _straight_paths(ridge, faintest, least_share):
        line = _measure(ridge, strength, path, faintest, thickest)
        is_long = line is not None and line.share >= np.min(least_share)
        if line and is_long and not any(meet(other, line) for other in lines):
            lines.append(line)
    return lines


def meet(first: Line, second: Line) -> bool:
    """Whether two lines run into each other, which two printed ones never do."""
    shared = slice(max(first.start, second.start), min(first.end, second.end))
    return bool((np.abs(first.rows[shared] - second.rows[shared]) < first.radius).any())


def without_lines(ink: Ink, across: list[Line], down: list[Line]) -> tuple[Ink, np.ndarray]:
    """The ink less the lines, and a 0/1 mask of where they were."""
    strength, printed = ink.strength.copy(), np.zeros(ink.strength.shape, np.uint8)
    _erase(across, strength, printed)
    if down:
        strength, printed = cv2.transpose(strength), cv2.transpose(printed)
        _erase(down, strength, printed)
        strength, printed = cv2.transpose(strength), cv2.transpose(printed)
    return Ink(strength, ink.grain), printed


def _erase(lines: list[Line], strength: np.ndarray, printed: np.ndarray) -> None:
    """Take lines out of `strength` and mark them in `printed`, in place. What stays is the ink
    that is darker than its line, and the strokes that come out on both sides of it."""
    for line in lines:
        radius = line.radius
        span = slice(max(0, line.start - radius), line.end + radius)
        places, within = (part[:, span] for part in band(strength.shape, line.rows, radius + 1))
        near = strength.take(places, mode="clip") * within
        inside, rims = near[1:-1], near[:: len(near) - 1]
        own = np.minimum(_UNEVENNESS * cv2.dilate(_usual(inside)[:, None], None), _BLACK)
        darker = (np.minimum(inside, _BLACK) - own) / (1 - own)
        above, below = cv2.dilate(rims, np.ones((1, 2 * radius + 1), np.uint8))
        crossing = np.minimum(np.minimum(above, below), np.maximum(*rims))
        left = np.minimum(inside, np.maximum(darker, crossing))
        erased = places[1:-1][within[1:-1]]
        strength.put(erased, left[within[1:-1]])
        printed.put(erased, 1)
