"""The steps from a page to its writing, for one cell and for a row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dastkhat.imaging.frame import find_frame
from dastkhat.imaging.glyph import Writing, find_glyph
from dastkhat.imaging.page import Page
from dastkhat.imaging.printed import Print
from dastkhat.imaging.rows import Row

# Larger pictures are shrunk to these sides, at which a pen's stroke is still a pixel or two wide.
_CELL_SIDE, _ROW_SIDE = 400, 1600
# A glyph of fewer pixels is looked at again, if the page has at least twice the detail.
_ENOUGH_DETAIL = 28
# A row of fewer widths to its height may be one empty cell, whose sides are too short to trace.
_WIDEST_CELL = 1.5


class CellSteps(NamedTuple):
    """Where lines may be print or pen, `other` is the writing with them."""

    grey: np.ndarray
    found: Print
    writing: Writing | None
    other: Writing | None = None


class RowSteps(NamedTuple):
    """`scale` takes an x and a y of `grey` to those of the page."""

    grey: np.ndarray
    row: Row
    scale: np.ndarray


def look_at_cell(page: Page) -> CellSteps:
    grey = page.grey(_CELL_SIDE)
    found, *others = find_frame(grey)
    writing = find_glyph(found)
    steps = CellSteps(grey, found, writing, *map(find_glyph, others))
    if (
        writing
        and page.pixels.shape[1] > 2 * grey.shape[1]
        and max(writing.box[2:]) < _ENOUGH_DETAIL
    ):
        return _closer(page, steps, writing)
    return steps


def _closer(page: Page, steps: CellSteps, writing: Writing) -> CellSteps:
    left, top, width, height = writing.box
    margin = max(width, height, _ENOUGH_DETAIL // 2)
    x, y = _scale(page, steps.grey)
    rows = slice(int(max(0, top - margin) * y), int((top + height + margin) * y))
    columns = slice(int(max(0, left - margin) * x), int((left + width + margin) * x))
    grey = Page(page.pixels[rows, columns], page.stretch).grey(_CELL_SIDE)
    found = find_frame(grey)[0]
    if (closer := find_glyph(found)) is None:
        return steps
    return CellSteps(grey, found, replace(closer, size=writing.size, doubt=writing.doubt))


def look_at_row(page: Page) -> RowSteps:
    from dastkhat.imaging.boxed_writing import find_boxed_writing
    from dastkhat.imaging.comb import find_comb
    from dastkhat.imaging.free_writing import find_free_writing

    grey = page.grey(_ROW_SIDE)
    if grey.shape[1] < _WIDEST_CELL * len(grey):
        cell = look_at_cell(page)
        if cell.found.cells and cell.writing is None:
            return RowSteps(cell.grey, Row(cell.found), _scale(page, cell.grey))
    found = find_comb(grey)
    row = find_boxed_writing(found) if found.cells else find_free_writing(found)
    return RowSteps(grey, row, _scale(page, grey))


def _scale(page: Page, grey: np.ndarray) -> np.ndarray:
    return np.array(page.pixels.shape[1::-1]) / grey.shape[::-1]
