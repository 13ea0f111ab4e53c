"""What is printed between two comb lines: a comb's dividers, or a box's sides."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.imaging.comb_lines import shows
from dastkhat.imaging.dividers import Upright, even_spacing
from dastkhat.imaging.ink import Ink
from dastkhat.imaging.lines import Line, faintest_line
from dastkhat.imaging.straight import straight_lines

# Comb lines that are fewer pixels apart hold no writing.
_SHALLOWEST = 16
# A divider may be this much fainter than other lines, as its pitch confirms it.
_FAINTER = 0.7
# Dividers are parallel within this slope, even in perspective.
_OUT_OF_PARALLEL = 0.14
# An upright that is this many times as dark as the comb lines may be the pen's.
_DARKER = 1.3
# A comb has at least this many uprights that are clearly visible, and this many for each box.
_FEWEST_SEEN, _LEAST_SEEN = 3, 0.5
# A box has a comb line along this share of it; the space between two groups of boxes has none.
_LINED = 0.4
# A tick is at least this many pixels high, and this dark against its comb line.
_SHORTEST_TICK, _PALEST_TICK = 4, 0.4
# Where a comb has no top, its boxes are taken to be this many times as high as wide.
_OPEN_BOX = 1.4

# The rest are shares of the space between the comb lines.
_THICKEST_LINE = 0.1
# The least that is seen of a divider, more than most strokes take up, and all of it.
_GLIMPSED, _SURE, _WHOLE = 0.45, 0.74, 0.95
# Where the longest uprights are shorter than that, as in rounded boxes, this much of them is sure.
_ALIKE = 0.88
# An upright this near a comb line's end is the box's side.
_AT_END = 0.2


@dataclass(frozen=True)
class Space:
    """That between two comb lines. Turned on its side, its uprights are lines that run across."""

    top: Line
    bottom: Line

    @cached_property
    def depth(self) -> float:
        return float((self.bottom.rows - self.top.rows).mean())

    @cached_property
    def _rows(self) -> np.ndarray:
        first, last = self.top.rows + self.top.radius, self.bottom.rows - self.bottom.radius
        count = max(2, round((last - first).mean()))
        return np.linspace(first, last, count, axis=1, dtype=np.float32)

    def of(self, strength: np.ndarray) -> np.ndarray:
        """(the picture's width, about `depth`): the ink in it, on its side."""
        columns = np.indices(self._rows.shape, np.float32)[0]
        return cv2.remap(strength, columns, self._rows, cv2.INTER_LINEAR)

    def upright(self, line: Line, height: int) -> Line:
        """A line of `of` as it runs down the picture. It goes from the top line to the bottom
        one, as its ends may have been too pale to find."""
        first, last = self._rows[int(np.clip(line.middle, 0, len(self._rows) - 1)), [0, -1]]
        along = (np.arange(height) - first) / max(1, last - first)
        start = int(np.clip(first - self.top.radius, 0, height - 1))
        end = int(np.clip(last + self.bottom.radius, start + 1, height))
        columns = line.rows[0] + along * (line.rows[-1] - line.rows[0])
        return Line(columns, start, end, line.radius, line.strength)


class Band(NamedTuple):
    """A space with the print that runs down it, and the left and right of each of its boxes.
    `whole` of its dividers are seen from one comb line to the other."""

    space: Space
    uprights: list[Line]
    boxes: list[tuple[int, int]]
    whole: int = 0


def find_bands(ruled: Ink, unruled: Ink, comb_lines: list[Line]) -> list[Band]:
    """`ruled` is the ink with the comb lines, and `unruled` without."""
    spaces = [Space(*pair) for pair in pairwise(comb_lines)]
    bands = [_band(space, ruled, unruled) for space in spaces if space.depth >= _SHALLOWEST]
    if any(band.boxes for band in bands):
        return bands
    cut_off = [_band(space, ruled, unruled) for space in _by_edges(comb_lines, ruled)]
    if comb_lines:
        return bands + (
            [band for band in cut_off if band.boxes] or _ticked(unruled, comb_lines[-1])
        )
    # With no comb line to confirm them, dividers must run out of the picture at both ends.
    return [band for band in cut_off if band.boxes and band.whole >= _FEWEST_SEEN]


def _by_edges(comb_lines: list[Line], ink: Ink) -> list[Space]:
    """Where the crop has lost a comb line, the picture's edge stands in for it."""
    height, width = ink.strength.shape

    def edge(rows: np.ndarray) -> Line:
        return Line(rows, 0, width, radius=0, strength=0)

    if comb_lines:
        first, last = comb_lines[0], comb_lines[-1]
        above, below = first.rows - first.rows.min(), last.rows + height - 1 - last.rows.max()
        spaces = [Space(edge(above), first), Space(last, edge(below))]
    else:
        spaces = [Space(edge(np.zeros(width)), edge(np.full(width, height - 1.0)))]
    return [space for space in spaces if space.depth >= _SHALLOWEST]


def _band(space: Space, ruled: Ink, unruled: Ink) -> Band:
    top, bottom = space.top, space.bottom
    start, end = min(top.start, bottom.start), max(top.end, bottom.end)
    slack = _AT_END * space.depth
    lines = [line for line in find_uprights(space, unruled) if -slack <= line.middle - start]
    lines = [line for line in lines if line.middle - end <= slack]
    # Ruling runs out of the picture, and a box's comb lines stop at its sides.
    stops = [x for x in (start, end) if 0 < x < len(top.rows)]
    sides = [line for line in lines if any(abs(line.middle - x) <= slack for x in stops)]
    printed, boxes = _dividers(lines, sides, space, start, end)
    whole = [line for line in printed if line.share >= _WHOLE]
    if boxes and top.strength and bottom.strength:
        has_line = shows(top, ruled.strength) | shows(bottom, ruled.strength)
        boxes = [(left, right) for left, right in boxes if has_line[left:right].mean() > _LINED]
    elif not boxes:
        darkest = _DARKER * max(top.strength, bottom.strength)
        printed = [line for line in lines if line.share >= _WHOLE and line.strength <= darkest]
    height = len(ruled.strength)
    uprights = [space.upright(line, height) for line in dict.fromkeys(printed + sides)]
    return Band(space, uprights, boxes, len(whole))


def find_uprights(space: Space, ink: Ink) -> list[Line]:
    """From left to right."""
    inside, faintest = space.of(ink.strength), _FAINTER * faintest_line(ink)
    thickest = max(3, 2 * space.bottom.radius, round(_THICKEST_LINE * space.depth))
    lines = straight_lines(inside, faintest, thickest, np.full(len(inside), _GLIMPSED))
    slope = np.median([line.slope for line in lines if line.share >= _SURE] or [0])
    parallel = [line for line in lines if abs(line.slope - slope) <= _OUT_OF_PARALLEL]
    return sorted(parallel, key=lambda line: line.middle)


def _dividers(
    lines: list[Line], sides: list[Line], space: Space, start: int, end: int
) -> tuple[list[Line], list[tuple[int, int]]]:
    """Those of the lines that divide a comb, and its boxes; or none, if there is no comb."""
    if len(lines) < _FEWEST_SEEN:
        return [], []
    longest = float(np.percentile([line.share for line in lines], 75))
    sure = min(_SURE, _ALIKE * longest) if len(sides) >= 2 else _SURE
    # In perspective, boxes narrow as the square of their height. `even` undoes that.
    columns = np.arange(len(space.top.rows))
    heights = np.polyval(np.polyfit(columns, space.bottom.rows - space.top.rows, 1), columns)
    even = np.cumsum((space.depth / np.maximum(heights, space.depth / 2)) ** 2)
    uprights = [
        Upright(float(np.interp(line.middle, columns, even)), line.share >= sure or line in sides)
        for line in lines
    ]
    first, last = min(uprights[0].x, even[start]), max(uprights[-1].x, even[end - 1])
    spacing = even_spacing([Upright(first, True), *uprights, Upright(last, True)], space.depth)
    if spacing is None or len(spacing.boxes) < 2 or spacing.score <= 0:
        return [], []
    chosen = [index - 1 for index in spacing.chosen[1:-1]]
    seen = sum(uprights[index].sure for index in chosen)
    if seen < max(_FEWEST_SEEN, _LEAST_SEEN * len(spacing.boxes)):
        return [], []
    return [lines[index] for index in chosen], _whole(np.interp(spacing.boxes, even, columns))


def _ticked(ink: Ink, comb_line: Line) -> list[Band]:
    """A comb with no top: a comb line with a tick at both ends, and evenly between."""
    reach = comb_line.radius + max(_SHORTEST_TICK, 2 * comb_line.radius)
    # Without its last row, in which the comb line was erased.
    foot = Space(replace(comb_line, rows=comb_line.rows - reach, radius=0), comb_line).of(
        ink.strength
    )[:, :-1]
    is_tick = foot.min(axis=1) > max(faintest_line(ink), _PALEST_TICK * comb_line.strength)
    edges = np.flatnonzero(np.diff(is_tick, prepend=False, append=False)).reshape(-1, 2)
    places = (edges.sum(axis=1) - 1) / 2
    if (
        len(places) < _FEWEST_SEEN
        or max(places[0] - comb_line.start, comb_line.end - places[-1]) > reach
    ):
        return []
    depth = _OPEN_BOX * float(np.percentile(np.diff(places), 75))
    spacing = even_spacing([Upright(x, True) for x in places.tolist()], depth)
    space = Space(
        replace(comb_line, rows=comb_line.rows - min(depth, comb_line.rows.min()), radius=0),
        comb_line,
    )
    if (
        not spacing
        or not 2 <= len(spacing.boxes) < len(spacing.chosen)
        or space.depth < _SHALLOWEST
    ):
        return []
    ticks = [
        Line(places[[at, at]], 0, 2, int(edges[at, 1] - edges[at, 0]) // 2 + 1, comb_line.strength)
        for at in spacing.chosen
    ]
    inside = space.of(ink.strength)
    uprights = [
        _cut_to_tick(space.upright(tick, len(ink.strength)), inside[round(tick.middle)])
        for tick in ticks
    ]
    return [Band(space, uprights, _whole(np.array(spacing.boxes)))]


def _cut_to_tick(upright: Line, along: np.ndarray) -> Line:
    """`along` is the ink down its path, as far as the comb line."""
    above = np.flatnonzero(along[:-1] < _PALEST_TICK * upright.strength)
    start = upright.start + (int(above[-1]) if len(above) else 0)
    return replace(upright, start=min(start, upright.end - 1))


def _whole(boxes: np.ndarray) -> list[tuple[int, int]]:
    return [(round(left), round(right)) for left, right in boxes.tolist()]
