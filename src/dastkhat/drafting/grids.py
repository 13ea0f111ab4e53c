"""Tables: rows of boxes that touch, and are parted alike."""

from typing import NamedTuple

import numpy as np

from dastkhat.drafting.groups import WIDEST_CELL, Group, are_alike, are_level, chained
from dastkhat.forms.boxes import PrintedBox
from dastkhat.forms.placement import Area, joined

# In units: boxes that share a line, or a double one, are nearer than this.
_TOUCH = 5
_FEWEST_ROWS = 3
# With more of its inside printed on, a cell has a heading, a row's number or a name in it.
_HAS_WORDS = 0.004
# So many narrow cells of one width are a comb.
_SHORTEST_COMB = 3


class Table(NamedTuple):
    """`columns` has the first row's cells for each column that is left empty, from the right.
    `boxes` are all that it covers, with its headings."""

    body: Area
    rows: int
    columns: list[Group]
    boxes: list[Area]


def find_tables(boxes: list[PrintedBox]) -> list[Table]:
    by_area = {box.area: box for box in boxes if not box.is_round}
    rows = chained([[area] for area in sorted(by_area)], _are_beside)
    stacks = list[list[Group]]()
    for row in sorted(rows, key=lambda row: row[0].top):
        if stack := next((own for own in stacks if _is_under(own[-1], row)), None):
            stack.append(row)
        else:
            stacks.append([row])
    return [table for stack in stacks if (table := _table(stack, by_area))]


def _are_beside(first: Group, second: Group) -> bool:
    is_as_high = abs(first[-1].height - second[0].height) < _TOUCH
    return (
        is_as_high and abs(second[0].left - first[-1].right) < _TOUCH and are_level(first, second)
    )


def _is_under(above: Group, below: Group) -> bool:
    return (
        abs(below[0].top - above[0].bottom) < _TOUCH
        and len(above) == len(below)
        and all(abs(a.left - b.left) < _TOUCH for a, b in zip(above, below, strict=True))
    )


def _table(stack: list[Group], by_area: dict[Area, PrintedBox]) -> Table | None:
    has_words = np.array([[by_area[area].printed > _HAS_WORDS for area in row] for row in stack])
    is_empty = has_words.mean(axis=0) < 0.5
    # Headings and totals have words where the rows between them have none.
    body = np.flatnonzero(~has_words[:, is_empty].any(axis=1))
    if not is_empty.any() or len(body) < _FEWEST_ROWS:
        return None
    rows = stack[body[0] : body[-1] + 1]
    empty = [area for area, is_free in zip(rows[0], is_empty, strict=True) if is_free]
    runs = chained([[area] for area in empty], _are_cells_of_a_comb)
    columns = [
        column
        for run in runs
        for column in ([run] if len(run) >= _SHORTEST_COMB else [[area] for area in run])
    ]
    # Combs that lie on one another, with no headings, are each a field.
    if body[0] == 0 and len(columns) == 1 and len(columns[0]) > 1:
        return None
    return Table(
        joined([area for row in rows for area in row]),
        len(rows),
        columns[::-1],
        [area for row in stack for area in row],
    )


def _are_cells_of_a_comb(first: Group, second: Group) -> bool:
    is_narrow = second[0].width < WIDEST_CELL * second[0].height
    return is_narrow and _are_beside(first, second) and are_alike(first[-1], second[0])
