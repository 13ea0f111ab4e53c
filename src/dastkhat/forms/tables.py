"""A table's cells: its columns, repeated in each row that the blank has ruled."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.blank import Blank
from dastkhat.forms.field import Field, Shares, cell_name
from dastkhat.forms.pattern import long_lines, thin_ink
from dastkhat.forms.placement import Area, Canvas, joined
from dastkhat.imaging.lines import kernel

# A row's top and bottom, in units.
Span = tuple[float, float]

_ZOOM, _PALEST_LINE = 2, 0.08
# In units: a line runs this long, over gaps of this much, and a scan's strays this far from level.
_SHORTEST_RUN, _DOT_GAP, _OUT_OF_LEVEL = 14, 3, 2
# A line crosses this share of the columns' width, as no line of words does.
_CROSSES = 0.75
# As shares of a row's height: a box is typed this near its line, and even rows differ by less.
_NEAR, _EVEN = 0.3, 0.15


def table_cells(table: Field, blank: Blank) -> list[Field]:
    """Row by row. Raises DataError."""
    first = joined([blank.area_of(box) for box in table.boxes])
    body = blank.area_of(table.box) if table.box else None
    spans = _spans(_lines(blank, first), first, body, table.rows)
    if spans[-1][1] > blank.area.bottom:
        raise DataError(f"its {table.rows} rows run off the page")
    shares = np.divide(spans, blank.area.height).tolist()
    return [
        _moved(column, cell_name(table.name, row, column.name), shares[0], span)
        for row, span in enumerate(shares, 1)
        for column in table.columns
    ]


def _moved(column: Field, name: str, first: Span, row: Span) -> Field:
    """A higher row has more room for free writing. Its combs and tick boxes keep their size."""
    scale = (row[1] - row[0]) / (first[1] - first[0])

    def moved(box: Shares, growth: float) -> Shares:
        middle = row[0] + (box.top + box.height / 2 - first[0]) * scale
        return box._replace(top=middle - growth * box.height / 2, height=growth * box.height)

    return replace(
        column,
        name=name,
        box=column.box and moved(column.box, 1 if column.cells else scale),
        options={option: moved(box, 1) for option, box in column.options.items()},
    )


def _lines(blank: Blank, columns: Area) -> np.ndarray:
    """The height on the page of each line that crosses the columns, from the top."""
    canvas = Canvas(Area(columns.left, 0, columns.width, blank.area.height), _ZOOM)
    inked = (thin_ink(blank.view(canvas)) > _PALEST_LINE).view(np.uint8)
    runs = long_lines(inked, _SHORTEST_RUN * _ZOOM, _DOT_GAP * _ZOOM)
    runs = cv2.dilate(runs, kernel(2 * _OUT_OF_LEVEL * _ZOOM + 1, 1))
    edges = np.flatnonzero(np.diff(runs.mean(axis=1) > _CROSSES, prepend=False, append=False))
    return np.asarray(edges.reshape(-1, 2).mean(axis=1) / _ZOOM)


def _spans(lines: np.ndarray, first: Area, body: Area | None, count: int) -> list[Span]:
    """`first` is around the first row's boxes, and `body` around all the rows if it is given."""
    near = _NEAR * first.height
    above = lines[lines < first.top + near]
    top = body.top - near if body else above[-1] if len(above) else first.top
    lines = lines[(lines >= top) & (lines <= (body.bottom + near if body else np.inf))]
    if len(lines) and lines[0] > first.top + near:  # as where each row is a line to write on
        lines = np.insert(lines, 0, first.top)
    ruled = list(pairwise(lines.tolist()))
    # Where each row has a frame of its own, or a line is double, a low strip lies between two.
    ruled = [(top, bottom) for top, bottom in ruled if bottom - top > first.height - near]
    is_first = bool(ruled) and ruled[0][0] < first.centre[1] < ruled[0][1]
    if is_first and (len(ruled) == count or (len(ruled) > count and not body)):
        return ruled[:count]
    if is_first and len(ruled) == 2 * count - 1:  # the strips are as high as the rows
        return ruled[::2]
    if body is None:
        if count == 1:
            return [(first.top, first.bottom)]
        raise DataError(f"the blank has no lines for {count} rows there: give the table a `box`")
    heights = np.diff(ruled).ravel()
    if is_first and count % len(ruled) and np.ptp(heights) < _EVEN * heights.max():
        raise DataError(f"the blank has {len(ruled)} rows there, not {count}")
    return list(pairwise(np.linspace(body.top, body.bottom, count + 1).tolist()))
