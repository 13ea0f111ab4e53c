"""The second step for one cell: finding its frame and the paper's ruling."""

import cv2
import numpy as np

from dastkhat.core.glyphs import scale_to
from dastkhat.imaging.ink import measure_ink
from dastkhat.imaging.lines import Line, faintest_line, straight_lines, without_lines
from dastkhat.imaging.polarity import SMALLEST_CELL, border
from dastkhat.imaging.printed import Box, Print

# The rest are shares of the picture's side.
_WIDEST_BLOT = 0.75
_THICKEST_LINE = 0.1
# A cell that was cut from a crooked photo has its frame up to this far in.
_RIM = 0.28
# The lines of one print are square to each other within this slope, even in perspective.
_OUT_OF_SQUARE = 0.09
# How long a line must be to be print. No glyph crosses the whole picture, and few are as long as
# a side. One that the edge cuts off may be shorter, and so may the straight part of a rounded one.
_RULING, _SIDE, _CUT_OFF, _SHORT_SIDE = 0.95, 0.68, 0.5, 0.35
# The sides of one frame are at least this much of one another's length.
_ALIKE = 0.8
# A line that ends this near the edge runs out of the picture.
_RUNS_OUT = 0.03
# A tight crop has at least this share of ink besides its straight strokes.
_LEAST_GLYPH = 0.04
# Lines are sought on a copy with sides of at most this many pixels.
_SEARCH_SIDE = 128
# A picture this many times as high as wide is the tight crop of a stroke.
_NARROWEST_CELL = 2.5


def find_frame(grey: np.ndarray) -> Print:
    height, width = grey.shape
    nothing = np.zeros(grey.shape, np.uint8)
    if min(height, width) < SMALLEST_CELL or height > _NARROWEST_CELL * width:
        return Print(measure_ink(grey, reach=None), nothing)
    ink = measure_ink(grey, _WIDEST_BLOT * min(height, width))
    small = ink.strength
    if max(height, width) > _SEARCH_SIDE:
        small = scale_to(small, _SEARCH_SIDE)
    across = _candidates(small, faintest_line(ink), height, width)
    down = _candidates(cv2.transpose(small), faintest_line(ink), width, height)
    across, down = _square(across, down)
    sides = [near[0].share for near in (*_by_edge(across, height), *_by_edge(down, width)) if near]
    inner_height, inner_width = _between(across, height), _between(down, width)
    across, down = (
        _printed(across, height, inner_width, sides),
        _printed(down, width, inner_height, sides),
    )
    if not across and not down:
        return Print(ink, nothing)
    cleared, lines = without_lines(ink, across, down)
    if _is_tight_crop(ink.strength, lines):
        return Print(ink, nothing)
    return Print(cleared, lines, _inside(across, down, height, width))


def _candidates(strength: np.ndarray, faintest: float, depth: int, span: int) -> list[Line]:
    """The lines of a shrunken copy, as they lie in the picture of `depth` rows by `span`."""
    height, width = strength.shape
    thickest = max(3, round(_THICKEST_LINE * min(height, width)))
    from_middle = np.abs((np.arange(height) + 0.5) / height - 0.5)
    least_share = np.where(from_middle > 0.5 - _RIM, _SHORT_SIDE, _SIDE)
    lines = straight_lines(strength, faintest, thickest, least_share)
    return lines if width == span else [_enlarged(line, depth / height, span) for line in lines]


def _enlarged(line: Line, factor: float, span: int) -> Line:
    rows = cv2.resize(((line.rows + 0.5) * factor - 0.5)[None], (span, 1))[0]
    start, end = (round(column * span / len(line.rows)) for column in (line.start, line.end))
    return Line(rows, start, end, round(line.radius * factor), line.strength)


def _square(across: list[Line], down: list[Line]) -> tuple[list[Line], list[Line]]:
    """Those that lie parallel or square to the boldest."""
    turns = [(line, line.slope) for line in across] + [(line, -line.slope) for line in down]
    if not turns:
        return [], []
    turn = max(turns, key=lambda pair: pair[0].share ** 2 * pair[0].strength)[1]
    return (
        [line for line in across if abs(line.slope - turn) <= _OUT_OF_SQUARE],
        [line for line in down if abs(line.slope + turn) <= _OUT_OF_SQUARE],
    )


def _by_edge(lines: list[Line], depth: int) -> tuple[list[Line], list[Line]]:
    """The lines near the first edge and near the last, each from the outermost on."""
    ordered = sorted(lines, key=lambda line: line.middle)
    first = [line for line in ordered if line.middle < _RIM * depth]
    return first, [line for line in ordered[::-1] if line.middle > (1 - _RIM) * depth - 1]


def _between(lines: list[Line], depth: int) -> float:
    """The share of the picture between two opposite sides, or 1 if there are not two."""
    first, last = _by_edge([line for line in lines if line.share >= _SIDE], depth)
    return (last[0].middle - first[0].middle) / depth if first and last else 1.0


def _printed(lines: list[Line], depth: int, room: float, sides: list[float]) -> list[Line]:
    """`room` is the share of the picture that the frame leaves for such a line, and `sides` holds
    the share of the outermost line at each edge that has one."""
    found = [line for line in lines if line.share >= _RULING]
    for near_edge in _by_edge(lines, depth):
        for place, line in enumerate(near_edge):
            span = len(line.rows)
            runs_out = (
                min(line.start, span - line.end) <= _RUNS_OUT * span and line.share >= _CUT_OFF
            )
            is_side = len(sides) >= 2 and line.share >= min(_SIDE, _ALIKE * room)
            is_rounded = len(sides) >= 3 and place == 0 and line.share >= _ALIKE * sorted(sides)[-2]
            if line.share < _RULING and (runs_out or is_side or is_rounded):
                found.append(line)
    return found


def _inside(across: list[Line], down: list[Line], height: int, width: int) -> tuple[Box, ...]:
    """The cell within the innermost sides. Where one is missing, the picture's edge stands in."""
    (above, below), (before, after) = _by_edge(across, height), _by_edge(down, width)
    if not (above or below or before or after):
        return ()
    top, left = (max(0, round(near[-1].middle)) if near else 0 for near in (above, before))
    bottom = min(height, round(below[-1].middle)) if below else height
    right = min(width, round(after[-1].middle)) if after else width
    return (Box(left, top, right - left, bottom - top),)


def _is_tight_crop(strength: np.ndarray, lines: np.ndarray) -> bool:
    """Whether the lines are the glyph's own strokes: the ink reaches every edge, and much that
    is off the lines reaches an edge too, and hangs on one of them."""
    mask = (strength > 0.5 * strength.max()).view(np.uint8)
    rest = mask & (1 - lines)
    if cv2.countNonZero(rest) < _LEAST_GLYPH * mask.size or not _reaches_all_edges(mask):
        return False
    _, parts, stats, _ = cv2.connectedComponentsWithStats(rest)
    hanging = np.unique(parts[cv2.dilate(mask & lines, None) > 0])
    at_edge = np.intersect1d(hanging, border(parts))
    return bool(stats[at_edge[at_edge > 0], cv2.CC_STAT_AREA].sum() >= _LEAST_GLYPH * mask.size / 2)


def _reaches_all_edges(mask: np.ndarray) -> bool:
    return cv2.boundingRect(cv2.dilate(mask, None))[2:] == mask.shape[::-1]
