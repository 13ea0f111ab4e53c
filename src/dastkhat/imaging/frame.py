"""The second step for one cell: finding its frame and the paper's ruling."""

from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.glyphs.geometry import scale_to
from dastkhat.imaging.ink import Ink, measure_ink
from dastkhat.imaging.lines import Line, faintest_line, without_lines
from dastkhat.imaging.pen_lines import signs_of_a_pen
from dastkhat.imaging.polarity import SMALLEST_CELL
from dastkhat.imaging.printed import Box, Print
from dastkhat.imaging.straight import straight_lines

# A picture this many times as high as wide is the tight crop of a stroke.
_NARROWEST_CELL = 2.5
# Lines are sought on a copy with sides of at most this many pixels.
_SEARCH_SIDE = 128
# The lines of one print are square to each other within this slope, even in perspective.
_OUT_OF_SQUARE = 0.09
# The sides of one frame are at least this much of one another's length.
_ALIKE = 0.8
# A scanner's print is level within this slope, which few strokes are.
_LEVEL = 0.05

# The rest are shares of the picture's side.
_WIDEST_BLOT, _THICKEST_LINE = 0.75, 0.1
# A cell that was cut from a crooked photo has its frame up to this far in.
_RIM = 0.28
# How long a line must be to be print. No glyph crosses the whole picture, and few are as long as
# a side. One that the edge cuts off may be shorter, and so may the straight part of a rounded one.
_RULING, _SIDE, _CUT_OFF, _SHORT_SIDE = 0.95, 0.68, 0.5, 0.35
# A line that ends this near the edge runs out of the picture.
_RUNS_OUT = 0.03


class _Parallels(NamedTuple):
    """The lines of one direction: near the first edge and near the last, each from the outermost
    on, and in between. `depth` is the picture's size across them."""

    first: list[Line]
    last: list[Line]
    between: list[Line]
    depth: int

    @classmethod
    def of(cls, lines: list[Line], depth: int) -> "_Parallels":
        first, last, between = [], list[Line](), []
        for line in sorted(lines, key=lambda line: line.middle):
            if line.middle < _RIM * depth:
                first.append(line)
            elif line.middle > (1 - _RIM) * depth - 1:
                last.insert(0, line)
            else:
                between.append(line)
        return cls(first, last, between, depth)

    @property
    def lines(self) -> list[Line]:
        return [*self.first, *self.last, *self.between]

    @property
    def room(self) -> float:
        """The share of the picture between two opposite sides, or 1 if there are not two."""
        first, last = ([line for line in near if line.share >= _SIDE] for near in self[:2])
        return (last[0].middle - first[0].middle) / self.depth if first and last else 1.0

    @property
    def inside(self) -> tuple[int, int]:
        """Between the innermost sides. Where one is missing, the picture's edge stands in."""
        start = max(0, round(self.first[-1].middle)) if self.first else 0
        return start, min(self.depth, round(self.last[-1].middle)) if self.last else self.depth


def find_frame(grey: np.ndarray) -> list[Print]:
    """Where the lines that it took for print may be pen, a second version keeps them."""
    height, width = grey.shape
    if min(height, width) < SMALLEST_CELL or height > _NARROWEST_CELL * width:
        return [Print.none(measure_ink(grey, reach=None))]
    ink = measure_ink(grey, _WIDEST_BLOT * min(height, width))
    across, down = _printed(*_candidates(ink.strength, faintest_line(ink)))
    if not across.lines and not down.lines:
        return [Print.none(ink)]
    cleared, lines = without_lines(ink, across.lines, down.lines)
    signs = signs_of_a_pen(ink, lines, across.lines, down.lines, _SIDE)
    if all(signs) or _is_cut_out(ink, across.lines + down.lines):
        return [Print.none(ink)]
    (top, bottom), (left, right) = across.inside, down.inside
    is_framed = across.first or across.last or down.first or down.last
    cells = (Box(left, top, right - left, bottom - top),) if is_framed else ()
    return [Print(cleared, lines, cells)] + [Print.none(ink)] * any(signs)


def _candidates(strength: np.ndarray, faintest: float) -> tuple[_Parallels, _Parallels]:
    """The straight lines across and down that lie parallel or square to the boldest."""
    height, width = strength.shape
    small = scale_to(strength, _SEARCH_SIDE) if max(height, width) > _SEARCH_SIDE else strength
    across = _lines(small, faintest, height, width)
    down = _lines(cv2.transpose(small), faintest, width, height)
    if boldest := max(across + down, key=lambda line: line.share**2 * line.strength, default=None):
        turn = boldest.slope if boldest in across else -boldest.slope
        across = [line for line in across if _is_square(line, turn)]
        down = [line for line in down if _is_square(line, -turn)]
    return _Parallels.of(across, height), _Parallels.of(down, width)


def _is_square(line: Line, slope: float) -> bool:
    """Paper that bends turns the lines of one direction and leaves the others as they were."""
    return min(abs(line.slope - slope), abs(line.slope)) <= _OUT_OF_SQUARE


def _lines(small: np.ndarray, faintest: float, depth: int, span: int) -> list[Line]:
    """Those of a shrunken copy, as they lie in the picture of `depth` rows by `span`."""
    height, width = small.shape
    thickest = max(3, round(_THICKEST_LINE * min(height, width)))
    lines = straight_lines(small, faintest, thickest, _least_shares(height))
    return lines if width == span else [_enlarged(line, depth / height, span) for line in lines]


@lru_cache(maxsize=_SEARCH_SIDE)
def _least_shares(height: int) -> np.ndarray:
    from_middle = np.abs((np.arange(height) + 0.5) / height - 0.5)
    return np.where(from_middle > 0.5 - _RIM, _SHORT_SIDE, _SIDE)


def _enlarged(line: Line, factor: float, span: int) -> Line:
    rows = cv2.resize(((line.rows + 0.5) * factor - 0.5)[None], (span, 1))[0]
    start, end = (round(column * span / len(line.rows)) for column in (line.start, line.end))
    return Line(rows, start, end, round(line.radius * factor), line.strength)


def _printed(across: _Parallels, down: _Parallels) -> tuple[_Parallels, _Parallels]:
    """Without the strokes that happen to be straight."""
    sides = sorted(near[0].share for near in (*across[:2], *down[:2]) if near)

    def is_side(line: Line, is_outermost: bool, room: float) -> bool:
        span = len(line.rows)
        runs_out = min(line.start, span - line.end) <= _RUNS_OUT * span
        is_cut_off = runs_out and line.share >= _CUT_OFF
        is_long = len(sides) >= 2 and line.share >= min(_SIDE, _ALIKE * room)
        is_rounded = len(sides) >= 3 and is_outermost and line.share >= _ALIKE * sides[-2]
        return is_cut_off or is_long or is_rounded

    def kept(found: _Parallels, room: float) -> _Parallels:
        first, last = (
            [line for line in near if is_side(line, line is near[0], room)] for near in found[:2]
        )
        ruling = [line for line in found.between if line.share >= _RULING]
        return _Parallels(first, last, ruling, found.depth)

    return kept(across, down.room), kept(down, across.room)


def _is_cut_out(ink: Ink, lines: list[Line]) -> bool:
    """Data sets hold glyphs that were thresholded and cropped to their ink. One line in such a
    picture is a stroke, and so are two, unless both are level."""
    are_strokes = len(lines) == 1 or (len(lines) == 2 and max(abs(x.slope) for x in lines) > _LEVEL)
    if ink.grain or not are_strokes:
        return False
    mask = (ink.strength > ink.strength.max() / 2).view(np.uint8)
    return cv2.boundingRect(cv2.dilate(mask, None))[2:] == mask.shape[::-1]
