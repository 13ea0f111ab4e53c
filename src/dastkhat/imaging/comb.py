"""The second step for a row: finding its comb, box or ruling, and straightening it by that."""

from dataclasses import replace

import numpy as np

from dastkhat.imaging.bands import Band, find_bands
from dastkhat.imaging.ink import measure_ink
from dastkhat.imaging.lines import Line, faintest_line, ridges, without_lines
from dastkhat.imaging.polarity import SMALLEST_CELL
from dastkhat.imaging.printed import Box, Print
from dastkhat.imaging.rails import find_rails, print_tilt

# As shares of the picture's shorter side.
_WIDEST_BLOT, _THICKEST_LINE = 0.75, 0.1
# A gentler slope is not worth the blur that straightening brings.
_LEVEL = 0.03
# More rows of boxes than this are squared paper, on which people write across the lines.
_MOST_COMBS = 2


def find_comb(grey: np.ndarray) -> Print:
    side = min(grey.shape)
    plain = Print.none(measure_ink(grey, _WIDEST_BLOT * side if side >= SMALLEST_CELL else None))
    faintest, thickest = faintest_line(plain.ink), max(3, round(_THICKEST_LINE * side))
    tilt = print_tilt(ridges(plain.ink.strength, thickest), faintest)
    level = plain.turned(tilt) if abs(tilt) > _LEVEL else plain
    if not (rails := find_rails(level.ink.strength, faintest, thickest)):
        return plain
    cleared = _without(level, rails, [])
    bands = find_bands(level.ink, cleared.ink, rails)
    cleared = _without(cleared, [], [line for band in bands for line in band.uprights])
    combs = [band for band in bands if band.boxes]
    if not 0 < len(combs) <= _MOST_COMBS:
        longest = max(rails, key=lambda rail: rail.share)
        return _straightened(cleared, longest, longest)
    comb = max(combs, key=lambda band: np.square(band.space.of(cleared.ink.strength)).sum())
    straight = _straightened(cleared, comb.space.top, comb.space.bottom)
    return replace(straight, cells=_cells(comb, len(straight.lines)))


def _without(found: Print, across: list[Line], down: list[Line]) -> Print:
    ink, lines = without_lines(found.ink, across, down)
    return replace(found, ink=ink, lines=lines | found.lines)


def _straightened(found: Print, top: Line, bottom: Line) -> Print:
    """Each column is moved and stretched so that both rails lie level, at their mean rows."""
    height, width = found.lines.shape
    shifts = [rail.rows - rail.rows.mean() for rail in (top, bottom)]
    if np.abs(shifts).max() < _LEVEL * height:
        return found
    rows = np.arange(height)[:, None]
    lower = np.clip((rows - top.rows.mean()) / max(1, (bottom.rows - top.rows).mean()), 0, 1)
    moved = rows + (1 - lower) * shifts[0] + lower * shifts[1]
    columns = np.broadcast_to(np.arange(width), moved.shape)
    return found.warped(np.dstack([columns, moved]).astype(np.float32))


def _cells(comb: Band, height: int) -> tuple[Box, ...]:
    top = max(0, round(comb.space.top.rows.mean()))
    bottom = min(height, round(comb.space.bottom.rows.mean()))
    return tuple(Box(left, top, right - left, bottom - top) for left, right in comb.boxes)
