"""The second step for a row: finding its comb, box or ruling, and straightening it by that."""

from dataclasses import replace

import numpy as np

from dastkhat.imaging.bands import Band, find_bands
from dastkhat.imaging.comb_lines import find_comb_lines, print_tilt
from dastkhat.imaging.glyph import PALE
from dastkhat.imaging.ink import measure_ink
from dastkhat.imaging.lines import Line, faintest_line, ridges, without_lines
from dastkhat.imaging.polarity import SMALLEST_CELL
from dastkhat.imaging.printed import Box, Print

# As shares of the picture's shorter side.
_WIDEST_BLOT, _THICKEST_LINE = 0.75, 0.1
# A gentler slope is not worth the blur that straightening brings.
_LEVEL = 0.03
# More rows than this, of one depth within this share, are squared paper.
_MOST_COMBS, _ALIKE = 2, 0.15
# This share of a box at each side holds less than this share of the ink; heedless writing puts
# 0.3 there.
_RIM, _MOST_ON_RIMS = 0.15, 0.2
# Less ink than a stroke from comb line to comb line and back says nothing.
_LEAST_INK = 2


def find_comb(grey: np.ndarray) -> Print:
    side = min(grey.shape)
    plain = Print.none(measure_ink(grey, _WIDEST_BLOT * side if side >= SMALLEST_CELL else None))
    faintest, thickest = faintest_line(plain.ink), max(3, round(_THICKEST_LINE * side))
    tilt = print_tilt(ridges(plain.ink.strength, thickest), faintest)
    level = plain.turned(tilt) if abs(tilt) > _LEVEL else plain
    if not (comb_lines := find_comb_lines(level.ink.strength, faintest, thickest)):
        level = plain
    cleared = _without(level, comb_lines, [])
    bands = find_bands(level.ink, cleared.ink, comb_lines)
    combs = [band for band in bands if band.boxes]
    comb = max(combs, key=lambda band: _ink_by_column(band, cleared).sum(), default=None)
    uprights = [line for band in bands for line in band.uprights]
    written = _without(cleared, [], uprights)
    if comb and not _is_squared(comb, comb_lines) and _keeps_to_boxes(comb, written):
        straight = _straightened(written, comb.space.top, comb.space.bottom)
        return replace(straight, cells=_cells(comb, len(straight.lines)))
    if combs:  # squared paper, whose lines run on past the comb lines
        clearest = max(combs, key=lambda band: len(band.uprights))
        ruling = [replace(line, start=0, end=len(line.rows)) for line in clearest.uprights]
        written = _without(cleared, [], ruling)
    longest = max(comb_lines, key=lambda comb_line: comb_line.share, default=None)
    return _straightened(written, longest, longest) if longest else plain


def _is_squared(comb: Band, comb_lines: list[Line]) -> bool:
    depths = np.diff([comb_line.rows.mean() for comb_line in comb_lines]) / comb.space.depth
    return bool(np.count_nonzero(np.abs(depths - 1) < _ALIKE) > _MOST_COMBS)


def _ink_by_column(band: Band, found: Print) -> np.ndarray:
    """The pixels that are surely written, between the band's lines and clear of its corners."""
    strength = band.space.of(found.ink.strength)
    rim = int(_RIM * strength.shape[1])
    strength = strength[:, rim : strength.shape[1] - rim]
    return (strength > max(PALE, strength.max() / 2)).sum(axis=1)


def _keeps_to_boxes(comb: Band, found: Print) -> bool:
    """In a comb the ink thins out towards the dividers. On squared paper it takes no heed."""
    ink = _ink_by_column(comb, found)
    rims = middles = 0.0
    for left, right in comb.boxes:
        rim = round(_RIM * (right - left))
        middles += (middle := ink[left + rim : right - rim].sum())
        rims += ink[left:right].sum() - middle
    return rims <= _MOST_ON_RIMS * (rims + middles) or rims < _LEAST_INK * comb.space.depth


def _without(found: Print, across: list[Line], down: list[Line]) -> Print:
    ink, lines = without_lines(found.ink, across, down)
    return replace(found, ink=ink, lines=lines | found.lines)


def _straightened(found: Print, top: Line, bottom: Line) -> Print:
    """Each column is moved and stretched so that both comb lines lie level, at their mean rows."""
    height, width = found.lines.shape
    shifts = [comb_line.rows - comb_line.rows.mean() for comb_line in (top, bottom)]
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
