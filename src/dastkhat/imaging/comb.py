"""The second step for a row: finding its comb, box or ruling, and straightening it by that."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.imaging.dividers import Upright, even_spacing
from dastkhat.imaging.ink import measure_ink
from dastkhat.imaging.lines import Line, faintest_line, ridges, without_lines
from dastkhat.imaging.polarity import SMALLEST_CELL
from dastkhat.imaging.printed import Box, Print
from dastkhat.imaging.rails import find_rails, print_tilt, shows
from dastkhat.imaging.straight import straight_lines

# As shares of the picture's height, or of a third of its width if that is less.
_WIDEST_BLOT, _THICKEST_LINE = 0.75, 0.1
# A gentler slope is left to the tracing, since turning blurs the picture.
_LEVEL = 0.03
# Rails that are fewer pixels apart hold no writing.
_SHALLOWEST = 16
# As shares of the space between two rails: the least that is seen of a divider, more than most
# strokes take up, and all of it.
_GLIMPSED, _SURE, _WHOLE = 0.45, 0.74, 0.95
# A divider may be this much fainter than other lines, as its pitch vouches for it.
_FAINTER = 0.7
# Dividers are parallel within this slope, even in perspective.
_OUT_OF_PARALLEL = 0.14
# Where the longest uprights are shorter, as in rounded boxes, this share of them is sure.
_ALIKE = 0.88
# An upright this near a rail's end, as a share of the space between the rails, is the box's side.
_AT_END = 0.2
# An upright that is this many times as dark as the rails may be the pen's.
_DARKER = 1.3
# A comb has at least this many uprights in plain sight, and this many for each box.
_FEWEST_SEEN, _LEAST_SEEN = 3, 0.5
# A box has a rail along this share of it; the space between two groups of boxes has none.
_RAILED = 0.4
# More rows of boxes than this are squared paper, on which people write across the lines.
_MOST_COMBS = 2
# Ticks are this high, as a share of the picture and in pixels, and this dark against their rail.
_TICK, _SHORTEST_TICK, _PALEST_TICK = 0.05, 3, 0.4
# Fewer strokes may stand evenly on a line by chance.
_FEWEST_TICKS = 4
# Where a comb has no top, its boxes are taken to be this many times as high as wide.
_OPEN_BOX = 1.4


class _Band(NamedTuple):
    """The space between two rails, with its upright print and each box's left and right."""

    top: Line
    bottom: Line
    uprights: list[Line]
    boxes: list[tuple[float, float]]


def find_comb(grey: np.ndarray) -> Print:
    side = min(len(grey), grey.shape[1] / 3) if grey.shape[1] > 3 * len(grey) else min(grey.shape)
    ink = measure_ink(grey, _WIDEST_BLOT * side if side >= SMALLEST_CELL else None)
    plain = Print.none(ink)
    faintest, thickest = faintest_line(ink), max(3, round(_THICKEST_LINE * side))
    tilt = print_tilt(ridges(ink.strength, thickest), faintest)
    level = plain.turned(tilt) if abs(tilt) > _LEVEL else plain
    rails = find_rails(level.ink.strength, faintest, thickest)
    if not rails:
        return plain
    cleared, lines = without_lines(level.ink, rails, [])
    unruled = replace(level, ink=cleared, lines=lines)
    bands = [
        _band(unruled, level, *pair) for pair in pairwise(rails) if _depth(*pair) >= _SHALLOWEST
    ]
    if not any(band.boxes for band in bands):
        bands += _cut_off_combs(unruled, level, rails) or _open_comb(unruled, rails[-1], side)
    for band in bands:
        unruled = _without_uprights(unruled, band)
    combs = [band for band in bands if band.boxes]
    if not 0 < len(combs) <= _MOST_COMBS:
        longest = max(rails, key=lambda rail: rail.share)
        return _straightened(unruled, longest, longest)
    comb = max(combs, key=lambda band: _ink_within(unruled, band))
    top, depth = round(comb.top.rows.mean()), round(_depth(comb.top, comb.bottom))
    straight = _straightened(unruled, comb.top, comb.bottom)
    top, bottom = max(0, top), min(top + depth, len(straight.lines))
    cells = (
        Box(round(left), top, round(right) - round(left), bottom - top)
        for left, right in comb.boxes
    )
    return replace(straight, cells=tuple(cells))


def _depth(top: Line, bottom: Line) -> float:
    return float((bottom.rows - top.rows).mean())


def _between(strength: np.ndarray, top: Line, bottom: Line) -> tuple[np.ndarray, np.ndarray]:
    """The space between two rails, turned on its side, and the row that each of its pixels had."""
    first, last = top.rows + top.radius, bottom.rows - bottom.radius
    rows = np.linspace(first, last, max(2, round((last - first).mean())), axis=1, dtype=np.float32)
    columns = np.broadcast_to(np.arange(len(rows), dtype=np.float32)[:, None], rows.shape)
    return cv2.remap(strength, np.dstack([columns, rows]), None, cv2.INTER_LINEAR), rows


def _band(unruled: Print, ruled: Print, top: Line, bottom: Line) -> _Band:
    inside, _ = _between(unruled.ink.strength, top, bottom)
    depth = inside.shape[1]
    thickest = max(3, 2 * bottom.radius, round(_THICKEST_LINE * depth))
    start, end, slack = min(top.start, bottom.start), max(top.end, bottom.end), _AT_END * depth
    faintest = _FAINTER * faintest_line(unruled.ink)
    lines = _parallel(straight_lines(inside, faintest, thickest, np.full(len(inside), _GLIMPSED)))
    lines = [line for line in lines if start - slack <= line.middle <= end + slack]
    lines.sort(key=lambda line: line.middle)
    # Ruling runs out of the picture, and a box's rails stop at its sides.
    stops = [x for x in (start, end) if 0 < x < len(top.rows)]
    sides = [line for line in lines if any(abs(line.middle - x) <= slack for x in stops)]
    if comb := _dividers(lines, sides, top, bottom):
        dividers, boxes = comb
        printed = shows(bottom, ruled.ink.strength) | shows(top, ruled.ink.strength)
        boxes = [box for box in boxes if printed[round(box[0]) : round(box[1])].mean() > _RAILED]
        return _Band(top, bottom, [*dividers, *(s for s in sides if s not in dividers)], boxes)
    darkest = _DARKER * max(top.strength, bottom.strength)
    whole = [line for line in lines if line.share >= _WHOLE and line.strength <= darkest]
    return _Band(top, bottom, [*whole, *(side for side in sides if side not in whole)], [])


def _parallel(lines: list[Line]) -> list[Line]:
    slopes = [line.slope for line in lines if line.share >= _SURE]
    usual = float(np.median(slopes)) if slopes else 0.0
    return [line for line in lines if abs(line.slope - usual) <= _OUT_OF_PARALLEL]


def _dividers(
    lines: list[Line], sides: list[Line], top: Line, bottom: Line
) -> tuple[list[Line], list[tuple[float, float]]] | None:
    """Those of the lines that divide a comb, and its boxes; or None if there is no comb."""
    if not lines:
        return None
    usual = float(np.percentile([line.share for line in lines], 75))
    sure = min(_SURE, _ALIKE * usual) if len(sides) >= 2 else _SURE
    # In perspective, boxes narrow as the square of their height. `even` undoes that.
    depth, columns = _depth(top, bottom), np.arange(len(top.rows))
    heights = np.polyval(np.polyfit(columns, bottom.rows - top.rows, 1), columns)
    even = np.cumsum((depth / np.maximum(heights, depth / 2)) ** 2)
    places = np.interp([line.middle for line in lines], columns, even).tolist()
    uprights = [
        Upright(place, line.share >= sure or line in sides)
        for place, line in zip(places, lines, strict=True)
    ]
    first = min(places[0], even[min(top.start, bottom.start)])
    last = max(places[-1], even[max(top.end, bottom.end) - 1])
    spacing = even_spacing([Upright(first, True), *uprights, Upright(last, True)], depth)
    if spacing is None or len(spacing.boxes) < 2 or spacing.score <= 0:
        return None
    chosen = [index - 1 for index in spacing.chosen[1:-1]]
    seen = sum(uprights[index].sure for index in chosen)
    if seen < max(_FEWEST_SEEN, _LEAST_SEEN * len(spacing.boxes)):
        return None
    return [lines[index] for index in chosen], np.interp(spacing.boxes, even, columns).tolist()


def _cut_off_combs(unruled: Print, ruled: Print, rails: list[Line]) -> list[_Band]:
    """Where the crop has lost a rail, the picture's edge stands in for it."""
    first, last = rails[0], rails[-1]
    above = replace(first, rows=first.rows - first.rows.min(), radius=0)
    below = replace(last, rows=last.rows + len(ruled.lines) - 1 - last.rows.max(), radius=0)
    pairs = [pair for pair in ((above, first), (last, below)) if _depth(*pair) >= _SHALLOWEST]
    return [band for pair in pairs if (band := _band(unruled, ruled, *pair)).boxes]


def _open_comb(unruled: Print, rail: Line, side: float) -> list[_Band]:
    """A comb with no top: a rail with a tick at both ends, and evenly between."""
    reach = rail.radius + max(_SHORTEST_TICK, round(_TICK * side))
    strip, _ = _between(unruled.ink.strength, replace(rail, rows=rail.rows - reach, radius=0), rail)
    is_tick = strip.min(axis=1) > max(faintest_line(unruled.ink), _PALEST_TICK * rail.strength)
    edges = np.flatnonzero(np.diff(is_tick, prepend=False, append=False)).reshape(-1, 2)
    places = (edges.sum(axis=1) - 1) / 2
    if len(places) < _FEWEST_TICKS or max(places[0] - rail.start, rail.end - places[-1]) > reach:
        return []
    depth = _OPEN_BOX * float(np.percentile(np.diff(places), 75))
    spacing = even_spacing([Upright(x, True) for x in places.tolist()], depth)
    if not spacing or not _FEWEST_TICKS <= len(spacing.boxes) < len(spacing.chosen):
        return []
    top = replace(rail, rows=rail.rows - min(depth, rail.rows.min()), radius=0)
    length, ticks = _between(unruled.ink.strength, top, rail)[0].shape[1], []
    for index in spacing.chosen:
        radius = int(np.diff(edges[index])[0]) // 2 + 1
        ticks.append(Line(np.full(length, places[index]), 0, length, radius, rail.strength))
    return [_Band(top, rail, ticks, spacing.boxes)]


def _without_uprights(found: Print, band: _Band) -> Print:
    """Each is erased from rail to rail, as its ends may have been too pale to find."""
    _, rows = _between(found.ink.strength, band.top, band.bottom)
    height, down = len(found.lines), []
    for line in band.uprights:
        own = rows[int(np.clip(line.middle, 0, len(rows) - 1))]
        columns = (np.arange(height) - own[0]) * (len(own) - 1) / (own[-1] - own[0]) * line.slope
        start, end = max(0, int(own[0]) - band.top.radius), int(own[-1]) + band.bottom.radius
        down.append(
            Line(columns + line.rows[0], start, min(height, end), line.radius, line.strength)
        )
    cleared, lines = without_lines(found.ink, [], [line for line in down if line.end > line.start])
    return replace(found, ink=cleared, lines=lines | found.lines)


def _ink_within(found: Print, band: _Band) -> float:
    return float(np.square(_between(found.ink.strength, band.top, band.bottom)[0]).sum())


def _straightened(found: Print, top: Line, bottom: Line) -> Print:
    """Each column is moved and stretched so that both rails lie level, at their mean rows."""
    height, width = found.lines.shape
    shifts = [rail.rows - rail.rows.mean() for rail in (top, bottom)]
    if np.abs(shifts).max() < _LEVEL * height:
        return found
    rows = np.arange(height)[:, None]
    lower = np.clip((rows - top.rows.mean()) / max(1, _depth(top, bottom)), 0, 1)
    moved = rows + (1 - lower) * shifts[0] + lower * shifts[1]
    columns = np.broadcast_to(np.arange(width), moved.shape)
    return found.warped(np.dstack([columns, moved]).astype(np.float32))
