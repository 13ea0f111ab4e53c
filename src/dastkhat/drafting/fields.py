"""A first template for a page of a blank. Nothing on a blank tells digits from letters."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.drafting.bubbles import find_bubbles, questions
from dastkhat.drafting.grids import Table, find_tables
from dastkhat.drafting.groups import Group, are_level, chained, group_boxes
from dastkhat.drafting.lines import WritingLine, find_lines
from dastkhat.drafting.print_map import PrintMap
from dastkhat.forms.blank import Blank
from dastkhat.forms.boxes import PrintedBox, find_boxes
from dastkhat.forms.cells import cells_on_blank
from dastkhat.forms.field import Field, Shares
from dastkhat.forms.placement import Area, joined
from dastkhat.forms.tables import table_cells

# As a template has them.
_DECIMALS, _SMALLEST_SHARE = 4, 0.003


@dataclass(frozen=True)
class Printed:
    """All that a page offers to write in. Its `boxes` are those that a reading finds too."""

    blank: Blank
    ink: PrintMap
    boxes: list[PrintedBox]
    bubbles: list[Area]
    lines: list[WritingLine]

    @classmethod
    def on(cls, blank: Blank) -> Self:
        ink, boxes = PrintMap.of(blank), find_boxes(blank)
        bubbles = find_bubbles(ink)
        return cls(
            blank, ink, boxes, bubbles, find_lines(ink, [*(b.area for b in boxes), *bubbles])
        )

    def fields(self, within: Area | None = None) -> list[Field]:
        """From the top down, and from the right. They have no names yet."""

        def is_wanted(area: Area) -> bool:
            is_inside = within is None or bool(within.holds(area.centre))
            return is_inside and not any(code.holds(area.centre) for code in self.ink.codes)

        bubbles = list(filter(is_wanted, self.bubbles))
        centres = np.array([bubble.centre for bubble in bubbles]).reshape(-1, 2)
        boxes = [
            box._replace(printed=1) if box.area.holds(centres).any() else box
            for box in self.boxes
            if is_wanted(box.area) and not box.is_round
        ]
        tables = find_tables(boxes)
        covered = {area for table in tables for area in table.boxes}
        found = [self._table(table) for table in tables]
        lines = [line for line in self.lines if is_wanted(line.area)]
        combs = [line.area for line in lines if line.cells]
        rest = [box for box in boxes if box.area not in covered]
        found += self._of_boxes([b for b in rest if not any(c.holds(b.area.centre) for c in combs)])
        found += [self._choice(group) for group in questions(bubbles, self.ink)]
        for field in (self.row(*line) for line in lines):
            # A line in a box only guides the pen.
            found += [field] * (not self.overlaps(field, found))
        return self.in_order(list(filter(None, map(self.usable, found))))

    def in_order(self, fields: list[Field]) -> list[Field]:
        firsts = [self.blank.area_of(field.boxes[0]) for field in fields]
        lines = chained([[area] for area in sorted(firsts, key=lambda a: a.top)], are_level)
        order = {area: (at, -area.left) for at, line in enumerate(lines) for area in line}
        return [fields[at] for at in sorted(range(len(fields)), key=lambda at: order[firsts[at]])]

    def overlaps(self, field: Field, others: list[Field]) -> bool:
        """Whether the middle of one of its boxes lies in theirs, or the other way round."""
        own, theirs = (
            [self.blank.area_of(box) for f in fields for box in ([f.box] if f.box else f.boxes)]
            for fields in ([field], others)
        )
        return any(a.holds(b.centre) or b.holds(a.centre) for a in own for b in theirs)

    def usable(self, field: Field) -> Field | None:
        """Such that a template which has it can be loaded."""
        if any(min(box[2:]) < _SMALLEST_SHARE for box in field.boxes):
            return None
        try:
            if field.columns:
                for cell in table_cells(field, self.blank):
                    self.cells_of(cell)
            else:
                self.cells_of(field)
        except DataError:
            if not any(own.cells for own in (field, *field.columns)):
                return None
            columns = tuple(replace(column, cells=None) for column in field.columns)
            return self.usable(replace(field, cells=None, columns=columns))
        return field

    def cells_of(self, field: Field) -> list[Area]:
        return (
            cells_on_blank(self.boxes, self.blank.area_of(field.box), field.cells)
            if field.box
            else []
        )

    def row(self, area: Area, cells: int | None = None) -> Field:
        return Field("", "digits", self.shares(area), cells=cells)

    def shares(self, area: Area) -> Shares:
        on_page = Area.around(area.corners.clip(0, self.blank.area[2:]))
        return Shares(*np.round(self.blank.shares_of(on_page), _DECIMALS).tolist())

    def _of_boxes(self, boxes: list[PrintedBox]) -> Iterator[Field]:
        combs, free, choices = group_boxes(boxes)
        yield from (self.row(joined(cells), len(cells)) for cells in combs)
        yield from map(self.row, free)
        yield from map(self._choice, choices)

    def _choice(self, group: Group) -> Field:
        return Field(
            "", "choice", options={f"option{n}": self.shares(a) for n, a in enumerate(group, 1)}
        )

    def _table(self, table: Table) -> Field:
        columns = tuple(
            self.row(joined(cells), len(cells) if len(cells) > 1 else None)
            for cells in table.columns
        )
        named = tuple(replace(own, name=f"column{n}") for n, own in enumerate(columns, 1))
        return Field("", "table", self.shares(table.body), rows=table.rows, columns=named)
