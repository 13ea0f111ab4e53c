"""Printed lines: long and thin, whether solid, dotted or beaded, dark or pale.

All is written for lines that run across. For those that run down, transpose the picture.
"""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from dastkhat.imaging.ink import Ink

# A line shows if it is this many grains strong, and at least so strong. A paler one does no harm.
_GRAINS, _FAINTEST = 3, 0.05
# A line's edge is where it has fallen to this share of its middle.
EDGE = 0.3
# Ink over a line must be this much stronger than the line usually is, which varies along it.
_UNEVENNESS = 1.25
# A line that is nearly everywhere this much of its usual strength is solid.
_SOLID = 0.7
# With no ink this strong beside the lines, there is no stroke to mend.
_TOUCHING = 0.15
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
        return (self.rows.item(-1) - self.rows.item(0)) / len(self.rows)

    @property
    def middle(self) -> float:
        return self.rows.item((self.start + self.end - 1) // 2)

    @property
    def span(self) -> slice:
        """Its columns, with its blurred ends."""
        return slice(max(0, self.start - self.radius), self.end + self.radius)

    def meets(self, other: "Line") -> bool:
        """Whether the two run into each other, which two printed lines never do."""
        shared = slice(max(self.start, other.start), min(self.end, other.end))
        return bool(np.count_nonzero(abs(self.rows[shared] - other.rows[shared]) < self.radius))


def faintest_line(ink: Ink) -> float:
    return max(_FAINTEST, _GRAINS * ink.grain)


def ridges(strength: np.ndarray, thickest: int) -> np.ndarray:
    """The ink that is at most `thickest` pixels high."""
    column, inked = kernel(thickest + 1 | 1, 1), cv2.max(strength, 0.0)
    return cv2.morphologyEx(
        inked, cv2.MORPH_TOPHAT, column, borderType=cv2.BORDER_CONSTANT, borderValue=0
    )


@lru_cache(maxsize=256)
def kernel(height: int, width: int) -> np.ndarray:
    return np.ones((height, width), np.uint8)


def band(image: np.ndarray, rows: np.ndarray, radius: int) -> np.ndarray:
    """(2 × radius + 1, width): the image along a path, and 0 where that is outside it."""
    columns, offsets = _grid(radius, len(rows))
    return cv2.remap(image, columns, offsets + np.float32(rows.round()), cv2.INTER_NEAREST)


@lru_cache(maxsize=256)
def _grid(radius: int, width: int) -> tuple[np.ndarray, np.ndarray]:
    offsets, columns = np.indices((2 * radius + 1, width), np.float32)
    return columns, offsets - radius


def usual(values: np.ndarray) -> np.ndarray:
    """Along the last axis: above the gaps of a dotted line, and below the strokes that cross it."""
    return _sorted(values)[..., values.shape[-1] * 2 // 3]


def median(values: np.ndarray) -> float:
    """As NumPy's, which takes several times as long over a few thousand values."""
    ordered = np.sort(values, axis=None, kind="stable" if values.dtype == np.uint8 else None)
    return (ordered.item(len(ordered) // 2) + ordered.item((len(ordered) - 1) // 2)) / 2


def _profile(near: np.ndarray) -> np.ndarray:
    """A line's usual strength in each row of its band. A solid one has no gaps to rise above, so
    a stroke may lie along more of it."""
    ordered, count = _sorted(near), near.shape[1]
    middle = ordered[:, count * 2 // 5]
    is_solid = max(ordered[:, count // 8].tolist()) > _SOLID * max(middle.tolist())
    return middle if is_solid else ordered[:, count * 2 // 3]


def _sorted(values: np.ndarray) -> np.ndarray:
    ordered = values.copy()
    ordered.sort()
    return ordered


def line_between(
    near: np.ndarray, rows: np.ndarray, start: int, end: int, faintest: float
) -> Line | None:
    """The line that a stretch of a path holds, if it is thin and strong enough. `near` is the
    ridge in a band about the path, whose radius is that of the thickest line."""
    profile, thickest = usual(near[:, start:end]).tolist(), len(near) // 2
    top = bottom = max(range(thickest - 1, thickest + 2), key=profile.__getitem__)
    if (peak := profile[top]) <= faintest:
        return None
    while top > 0 and profile[top - 1] > EDGE * peak:
        top -= 1
    while bottom < 2 * thickest and profile[bottom + 1] > EDGE * peak:
        bottom += 1
    if bottom - top > thickest:
        return None
    shift = (top + bottom) / 2 - thickest
    return Line(rows + shift, start, end, (bottom - top + 1) // 2 + 1, peak)


def without_lines(ink: Ink, across: list[Line], down: list[Line]) -> tuple[Ink, np.ndarray]:
    """The ink less the lines, and a 0/1 mask of where they were."""
    height, width = ink.strength.shape
    printed = _bands(across, height, width) | _bands(down, width, height).T
    beside = cv2.dilate(printed, None) - printed
    if cv2.minMaxLoc(ink.strength, beside)[1] < _TOUCHING:
        return Ink(ink.strength * (1 - printed), ink.grain), printed
    strength = _erased(across, ink.strength)
    if down:
        strength = cv2.transpose(_erased(down, cv2.transpose(strength)))
    return Ink(strength, ink.grain), printed


def _bands(lines: list[Line], height: int, width: int) -> np.ndarray:
    mask = np.zeros((height + 2, width), np.uint8)
    for line in lines:
        mask.put(_places(line), 1, mode="clip")
    return mask[1:-1]


def _erased(lines: list[Line], strength: np.ndarray) -> np.ndarray:
    """What stays is the ink that is darker than its line, and the strokes that cross it."""
    strength = cv2.copyMakeBorder(strength, 1, 1, 0, 0, cv2.BORDER_CONSTANT)
    for line in lines:
        near = band(strength[1:-1], line.rows, line.radius + 1)[:, line.span]
        inside = near[1:-1]
        own = np.minimum(_UNEVENNESS * cv2.dilate(_profile(inside)[:, None], None), _BLACK)
        darker = (np.minimum(inside, _BLACK) - own) / (1 - own)
        # A stroke that crosses at a slant comes out a little to the side.
        rims = cv2.dilate(near[:: len(near) - 1], kernel(1, 2 * line.radius + 1))
        crossing = np.minimum(np.minimum(rims[0], rims[1]), np.maximum(near[0], near[-1]))
        strength.put(_places(line), np.minimum(inside, np.maximum(darker, crossing)), mode="clip")
    return strength[1:-1]


def _places(line: Line) -> np.ndarray:
    """The flat positions of its band, in a picture with a spare row above and below, which take
    what falls outside."""
    width = len(line.rows)
    level = np.arange((1 - line.radius) * width, (line.radius + 2) * width).reshape(-1, width)
    return (level + line.rows.round().astype(np.intp) * width)[:, line.span]
