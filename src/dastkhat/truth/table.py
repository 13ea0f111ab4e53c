"""The file in which a typist has put what each document holds."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

from dastkhat.core.errors import DataError
from dastkhat.core.text import canonical, listed
from dastkhat.datasets.spreadsheet import FORMULA_ERROR, CsvRow, plain_heading, read_sheets
from dastkhat.forms.form import Form

# A title may stand above the headings.
_LATEST_HEADINGS = 20
# The columns that say whose row it is, by their plain headings. `field` and `truth` are those of a
# file with a row for each field.
_PLACES = {"source": "source", "file": "source", "filename": "source"}
_PLACES |= {name: name for name in ("form", "table", "row", "field", "truth")}
# What `form read` writes beside the fields, so that its corrected output can serve as truth.
_OF_THE_OUTPUT = re.compile(
    r"status|error|model|reason|reason_codes|pages|.*_(status|value|review)"
)
_SHORTENED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)


@dataclass(frozen=True)
class TruthRow:
    """`place` is where the file has it. `cells` are as typed, by the names of fields and of
    tables' columns. `number` is that of a table's row."""

    place: str
    cells: dict[str, str]
    source: str = ""
    form: str = ""
    table: str = ""
    number: int | None = None


class _Headings(NamedTuple):
    """The index of each column that is a field's, and of each of the `_PLACES`."""

    fields: dict[str, int]
    places: dict[str, int]


@dataclass(frozen=True)
class TruthTable:
    """`ignored` are the headings that name no field."""

    path: Path
    rows: list[TruthRow] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path, forms: list[Form]) -> Self:
        """From each sheet that has a field's name among its headings."""
        names, sheets, table = field_names(forms), read_sheets(path), cls(path)
        for number, rows in enumerate(sheets, 1):
            if (at := _heading_row(rows, names)) is not None:
                table._add(rows[at], rows[at + 1 :], names, f"sheet {number}, " * (len(sheets) > 1))
        if not table.rows:
            cause = (
                f"it has no rows under headings that name fields, such as {listed(names.values())}"
            )
            raise DataError(f"{path}: {cause}")
        return table

    def _add(self, top: CsvRow, rows: list[CsvRow], names: dict[str, str], sheet: str) -> None:
        headings, found = self._headings(top, names, sheet), list[TruthRow]()
        for line, cells in (row for row in rows if row.cells != top.cells):
            place = f"{sheet}line {line}"
            if any(cells[len(top.cells) :]):
                cause = "it has more cells than headings. Is a number with commas not in quotes?"
                raise DataError(f"{self.path}, {place}: {cause}")
            cells = [_unwrapped(cell) for cell in cells] + [""] * len(top.cells)
            own = {name: cells[at] for name, at in headings.places.items()}
            values = {name: cells[at] for name, at in headings.fields.items()}
            if "truth" in own and "field" in own:
                if not (name := names.get(plain_heading(own["field"]))):
                    self.ignored.append(own["field"])
                    continue
                values[name] = own["truth"]
            found.append(self._row(place, values, own))
        self.rows.extend(_merged(found) if "truth" in headings.places else found)

    def _headings(self, top: CsvRow, names: dict[str, str], sheet: str) -> _Headings:
        found = _Headings({}, {})
        for at, heading in enumerate(top.cells):
            plain = plain_heading(heading)
            own, name = found.fields, names.get(plain)
            if name is None:
                own, name = found.places, _PLACES.get(plain)
            if name in own:
                raise DataError(f"{self.path}, {sheet}line {top.line}: two columns are {name}")
            if name:
                own[name] = at
            elif heading and not _OF_THE_OUTPUT.fullmatch(heading):
                self.ignored.append(heading)
        return found

    def _row(self, place: str, values: dict[str, str], own: dict[str, str]) -> TruthRow:
        for text in values.values():
            if _SHORTENED.fullmatch(text):
                cause = f"a spreadsheet has shortened a number to {text}. Make its column text"
                raise DataError(f"{self.path}, {place}: {cause}, and save the file again.")
            if FORMULA_ERROR.fullmatch(text):
                raise DataError(f"{self.path}, {place}: {text} is what a failed formula leaves")
        number = re.sub(r"\.0+$", "", canonical(own.get("row", "")))
        if number and not re.fullmatch("[0-9]{1,9}", number):
            raise DataError(f"{self.path}, {place}: row must be a number, not {own['row']!r}")
        source, form, table = (own.get(key, "") for key in ("source", "form", "table"))
        return TruthRow(place, values, source, form, table, int(number) if number else None)


def field_names(forms: list[Form]) -> dict[str, str]:
    """By their plain headings. A table's column may also be headed TABLE.COLUMN."""
    names = {}
    for item in (item for form in forms for item in form.template.fields):
        for own in item.columns or [item]:
            names[plain_heading(own.name)] = own.name
            if item.columns:
                names[plain_heading(f"{item.name}.{own.name}")] = own.name
    return names


def _heading_row(rows: list[CsvRow], names: Collection[str]) -> int | None:
    def known(row: CsvRow) -> int:
        plain = set(map(plain_heading, row.cells))
        return len(plain.intersection(names)) + (plain >= {"field", "truth"})

    counts = [known(row) for row in rows[:_LATEST_HEADINGS]]
    return counts.index(max(counts)) if any(counts) else None


def _unwrapped(cell: str) -> str:
    """Without what keeps a spreadsheet from changing it."""
    return re.sub(r"^'", "", re.sub(r'^="(.*)"$', r"\1", cell))


def _merged(rows: list[TruthRow]) -> Iterator[TruthRow]:
    """One row for each document or table's row, from a row for each field."""
    first: dict[object, TruthRow] = {}
    for row in rows:
        own = first.setdefault((row.source or row.place, row.table, row.number), row)
        if own is row or own.cells.keys() & row.cells.keys():
            yield row
        else:
            own.cells.update(row.cells)
