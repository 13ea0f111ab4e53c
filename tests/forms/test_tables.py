"""Where a table's rows lie."""

import numpy as np
import pytest

from dastkhat import DastkhatError
from dastkhat.forms.blank import Blank
from dastkhat.forms.field import Field, Shares
from dastkhat.forms.placement import Photo
from dastkhat.forms.tables import table_cells

BODY = Shares(0.1, 0.1, 0.8, 0.2)


def rows(lines, count, body=BODY, first=(100, 150)):
    """Each one's top and bottom, on a page of 1,000 pixels."""
    page = np.full((1000, 1000), 255, np.uint8)
    for line in lines:
        page[line - 1 : line + 1, 100:900] = 0
    column = Field("c", "digits", Shares(0.2, first[0] / 1000, 0.3, (first[1] - first[0]) / 1000))
    cells = table_cells(
        Field("t", "table", body, rows=count, columns=(column,)), Blank(Photo(page))
    )
    return [(round(1000 * c.box.top), round(1000 * (c.box.top + c.box.height))) for c in cells]


@pytest.mark.parametrize("body", [BODY, None])
def test_rows_follow_uneven_lines(body):
    assert rows([60, 100, 150, 240, 300, 700], 3, body) == [(100, 150), (150, 240), (240, 300)]


def test_rows_may_be_frames_with_room_between_them():
    lines = [100, 150, 175, 225, 250, 300]
    assert rows(lines, 3) == [(100, 150), (175, 225), (250, 300)]


@pytest.mark.parametrize("lines", [[], [100, 300], [100, 200, 300], [150, 200, 250, 300]])
def test_rows_with_fewer_lines_are_even(lines):
    assert rows(lines, 4) == [(100, 150), (150, 200), (200, 250), (250, 300)]


def test_a_wrong_number_of_rows_is_refused():
    with pytest.raises(DastkhatError, match="has 4 rows there, not 3"):
        rows(range(100, 301, 50), 3)
    with pytest.raises(DastkhatError, match="give the table a `box`"):
        rows([], 3, None)
