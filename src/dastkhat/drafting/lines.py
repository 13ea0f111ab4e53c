"""Lines to write on: dotted or solid, a dash for each character, or a comb that is open above."""

from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.drafting.groups import WIDEST_CELL, Group, chained
from dastkhat.drafting.print_map import ZOOM, PrintMap
from dastkhat.forms.pattern import long_lines
from dastkhat.forms.placement import Area, joined
from dastkhat.imaging.lines import kernel

# Lengths are in units. A line is this long and no thicker than this, and its dots this near.
_SHORTEST, _THICKEST, _DOT_GAP = 32, 3.5, 6
# A scan's line may lean by this much.
_SLOPE = 0.015
# Writing needs the first height above its line, and gets the second. It reaches this far below.
_LEAST_ROOM, _ROOM, _BELOW = 11, 34, 4
# A solid line is only a rule or an ornament, unless words stand this near one of its ends.
_TO_LABEL = 30
# The stretches of a date are parted by no more than this.
_SLASH = 14
# A cell is at least this wide, and its tooth this high. Cells differ by less than this share.
_NARROWEST_CELL, _TOOTH, _UNEVEN = 11, 4, 0.2
# With more than this share of its columns inked, a strip above a line is no room to write in.
_CROWDED = 0.15


class WritingLine(NamedTuple):
    """`area` is where the writing goes."""

    area: Area
    cells: int | None = None


def find_lines(printed: PrintMap, boxes: list[Area]) -> list[WritingLine]:
    """The sides of the `boxes` are none."""
    mask = printed.mask.copy()
    for box in boxes:
        outer = np.zeros_like(mask[window := printed.canvas.window(box.grown(_THICKEST))])
        rim = round(2 * _THICKEST * ZOOM)
        outer[rim:-rim, rim:-rim] = 1
        mask[window] &= outer
    combs = [*_partly_closed(printed, boxes), *_open_combs(mask, printed)]
    for comb in combs:
        mask[printed.canvas.window(comb.area.grown(_THICKEST))] = 0
    return [*combs, *_plain_lines(mask, printed)]


def _partly_closed(printed: PrintMap, boxes: list[Area]) -> Iterator[WritingLine]:
    """The dots of a comb may close some of its cells, and leave others open at a corner."""
    for area, cells in _open_combs(printed.mask, printed):
        own = [
            box for box in boxes if area.holds(box.centre) and box.width < WIDEST_CELL * box.height
        ]
        if (
            cells
            and 0 < len(own) < cells
            and _are_even(np.array([area.width / cells, *(b.width for b in own)]))
        ):
            yield WritingLine(area._replace(top=own[0].top, height=own[0].height), cells)


def _parts(mask: np.ndarray) -> tuple[np.ndarray, list[Area], np.ndarray]:
    """Its labels from 1, and the area and the amount of ink of each connected part."""
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    return labels, [Area(*box) for box in (stats[1:, :4] / ZOOM).tolist()], stats[1:, 4] / ZOOM**2


def _plain_lines(mask: np.ndarray, printed: PrintMap) -> Iterator[WritingLine]:
    labels, parts, amounts = _parts(mask)
    is_flat = [
        part.height <= _THICKEST + _SLOPE * part.width and amount <= _THICKEST * part.width
        for part, amount in zip(parts, amounts, strict=True)
    ]
    flat = np.array([False, *is_flat])[labels].view(np.uint8)
    runs = cv2.morphologyEx(flat, cv2.MORPH_CLOSE, kernel(1, _DOT_GAP * ZOOM + 1))
    stretches = [[run] for run in sorted(_parts(runs)[1]) if run.width >= _NARROWEST_CELL]
    for line in map(joined, chained(stretches, _goes_on)):
        if line.width < _SHORTEST or (area := _room_above(line, printed)) is None:
            continue
        inked = flat[printed.canvas.window(line)].any(axis=0)
        dashes = np.flatnonzero(np.diff(inked, prepend=False, append=False)).reshape(-1, 2) / ZOOM
        lengths = np.diff(dashes).ravel()
        if (
            len(dashes) > 2
            and lengths.min() >= _NARROWEST_CELL
            and _are_even(np.diff(dashes[:, 0]))
        ):
            yield WritingLine(area, len(dashes))
        elif len(dashes) > line.width / _NARROWEST_CELL or _has_label(area, printed):
            yield WritingLine(area)


def _goes_on(first: Group, second: Group) -> bool:
    is_level = abs(first[-1].bottom - second[0].bottom) < _THICKEST
    return is_level and second[0].left - first[-1].right < _SLASH


def _are_even(widths: np.ndarray) -> bool:
    return bool(np.ptp(widths) < _UNEVEN * widths.max())


def _room_above(line: Area, printed: PrintMap) -> Area | None:
    strip = Area(line.left, line.top - 1 - _ROOM, line.width, _ROOM)
    upwards = printed.mask[printed.canvas.window(strip)][::-1]
    crowding = np.maximum.accumulate(upwards, axis=0).mean(axis=1)
    room = int((crowding <= _CROWDED).sum()) / ZOOM
    if room < _LEAST_ROOM:
        return None
    return Area(line.left, line.top - room, line.width, room + _BELOW)


def _has_label(area: Area, printed: PrintMap) -> bool:
    starts = (area.left - 2 - _TO_LABEL, area.right + 2)
    beside = (
        Area(left, area.bottom - _BELOW - _LEAST_ROOM, _TO_LABEL, _LEAST_ROOM) for left in starts
    )
    return any(printed.share(side) > _CROWDED / 5 for side in beside)


def _open_combs(mask: np.ndarray, printed: PrintMap) -> Iterator[WritingLine]:
    """A line with evenly spaced teeth, from one end to the other. Either may be dotted."""
    gap = _DOT_GAP * ZOOM
    teeth = long_lines(mask.T, _TOOTH * ZOOM, gap).T
    for line in _parts(long_lines(mask, _SHORTEST * ZOOM, gap))[1]:
        if line.height > _THICKEST + _SLOPE * line.width:
            continue
        strip = Area(line.left - _DOT_GAP, line.top - _TOOTH, line.width + 2 * _DOT_GAP, _TOOTH - 1)
        if not (above := teeth[printed.canvas.window(strip)]).size:
            continue
        edges = np.flatnonzero(np.diff(above.all(axis=0), prepend=False, append=False))
        spans = edges.reshape(-1, 2) / ZOOM + max(0, strip.left)
        widths = np.diff(places := spans.mean(axis=1))
        if len(widths) < 2 or np.diff(spans).max() > _THICKEST or not _are_even(widths):
            continue
        if widths.min() >= _NARROWEST_CELL and widths.sum() > line.width - widths.min():
            height = float(min(_ROOM, 1.2 * widths.mean()))
            area = Area(float(places[0]), line.bottom - height, float(widths.sum()), height)
            yield WritingLine(area, len(widths))
