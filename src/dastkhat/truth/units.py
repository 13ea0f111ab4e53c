"""What one row of the truth is about, and how well the two agree."""

import re
from collections.abc import Collection
from typing import NamedTuple

from dastkhat.forms.field import Field, cell_name
from dastkhat.truth.answers import value_read
from dastkhat.truth.documents import Document
from dastkhat.truth.spelling import UNREADABLE, typed_value
from dastkhat.truth.table import TruthRow


class Unit(NamedTuple):
    """A document, or one row of one of its tables."""

    document: Document
    table: str = ""
    number: int | None = None

    def __str__(self) -> str:
        return self.document.record.source + f", row {self.number}" * bool(self.number)

    @property
    def identity(self) -> str:
        return f"{id(self.document)} {self.table} {self.number}"

    def tables(self) -> list[Field]:
        form = self.document.form
        return [field for field in form.template.fields if field.columns] if form else []

    def fields(self) -> dict[str, tuple[str, Field]]:
        """By heading: the name of its result, and the field. A row has its document's too."""
        found = {}
        for field in self.document.form.template.fields if self.document.form else []:
            if not field.columns:
                found[field.name] = field.name, field
            elif field.name == self.table and self.number:
                for column in field.columns:
                    found[column.name] = cell_name(field.name, self.number, column.name), column
        return found

    def owns(self, heading: str) -> bool:
        """Whether it has that field, and not just as its document's."""
        name, _ = self.fields().get(heading, ("", None))
        return bool(name) and (name != heading) == bool(self.table)


def table_rows(document: Document) -> list[Unit]:
    """Those in which something is written."""
    return [
        Unit(document, name, number)
        for name, table in document.record.fields.items()
        for number, cells in enumerate(table.rows, 1)
        if any(cell.status != "blank" for cell in cells.values())
    ]


class Agreement(NamedTuple):
    """Of so many `characters`, so many are the `same` in the truth and in the reading."""

    same: int
    characters: int

    @property
    def share(self) -> float:
        return self.same / self.characters if self.characters else 1.0


def agreement(row: TruthRow, unit: Unit, only: Collection[str] | None = None) -> Agreement:
    """Over the digits and letters of the fields that both have a value for."""
    same = characters = 0
    for heading, (name, field) in unit.fields().items():
        if field.type in ("digits", "letters", "barcode") and heading in (only or row.cells):
            truth = typed_value(row.cells[heading], field)
            read = value_read(unit.document.results[name])
            if read and truth and truth != UNREADABLE:
                first, second = (re.sub(r"\W", "", text) for text in (read, truth))
                characters += (longer := max(len(first), len(second)))
                same += longer - edit_distance(first, second)
    return Agreement(same, characters)


def edit_distance(first: str, second: str) -> int:
    """Levenshtein's."""
    if first == second:
        return 0
    row = list(range(len(second) + 1))
    for count, character in enumerate(first, 1):
        before, row = row, [count]
        for at, other in enumerate(second):
            row.append(min(before[at] + (character != other), before[at + 1] + 1, row[at] + 1))
    return row[-1]
