"""The files that a template names: a lookup of the allowed values, and a lexicon of likely ones."""

import re
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Self

from dastkhat.core.errors import DataError
from dastkhat.core.rules import suggest
from dastkhat.core.text import canonical
from dastkhat.datasets.spreadsheet import CsvRow, plain_heading, read_sheets
from dastkhat.forms.field import Field, LookupFile
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.values import value_of

# A listed value counts this many times as much as another reading. With far more, a list would
# settle real doubts, and so hide a writer's slip.
LISTED_ODDS = 20
# A lexicon's commonest values count up to this many times more than its usual one.
_MOST_FOR_FREQUENCY = 5
# A title may stand above the headings.
_LATEST_HEADINGS = 20
# People write either form of these in a box.
_ALIKE = str.maketrans("آأإةۀؤ", "اااههو", " ")
_SHORTENED = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_COUNT = re.compile(r"[%٪]?(\d+(?:[.,/]\d+)*(?:e-?\d+)?) ?[%٪]?", re.IGNORECASE)


def key_of(text: str, field: Field) -> str:
    """One spelling for a value, whether it was read or typed."""
    plain = canonical(text)
    if field.type == "digits":
        plain = plain.replace(" ", "")
        return value_of(plain, KINDS[field.check] if field.check else None) or plain
    return plain.translate(_ALIKE) if field.type == "letters" else plain


@dataclass(frozen=True)
class Lookup:
    """`rows` has the file's other `columns` for each value. Where several rows have one value,
    only what they agree on is kept."""

    name: str
    columns: tuple[str, ...]
    rows: dict[str, tuple[str, ...]]

    @classmethod
    def load(cls, file: LookupFile, field: Field) -> Self:
        headings, at, rows = _under_heading(file)
        others = [place for place, heading in enumerate(headings) if heading and place != at]
        found: dict[str, tuple[str, ...]] = {}
        for line, cells in rows:
            cells = [*cells, *[""] * (len(headings) - len(cells))]
            if cells[at] and plain_heading(cells[at]) != plain_heading(file.column):
                key = key_of(_whole(cells[at], file.path, line), field)
                own = tuple(cells[place] for place in others)
                found[key] = tuple(
                    a * (a == b) for a, b in zip(own, found.get(key, own), strict=True)
                )
        if not found:
            raise DataError(f"{file.path}: its column {file.column} is empty")
        return cls(file.path.name, tuple(headings[place] for place in others), found)

    def find(self, key: str) -> dict[str, str] | None:
        """A spreadsheet drops a number's leading zeros. The paper must still have them."""
        row = self.rows.get(key, self.rows.get(key.lstrip("0")) if key.isdecimal() else None)
        return None if row is None else dict(zip(self.columns, row, strict=True))


def _under_heading(file: LookupFile) -> tuple[list[str], int, list[CsvRow]]:
    """The headings, the place of the column among them, and the rows below."""
    sheets = read_sheets(file.path)
    for rows in sheets:
        for number, row in enumerate(rows[:_LATEST_HEADINGS], 1):
            plain = [plain_heading(cell) for cell in row.cells]
            if (wanted := plain_heading(file.column)) in plain:
                return row.cells, plain.index(wanted), rows[number:]
    widest = max(sheets[0][:_LATEST_HEADINGS], key=lambda row: sum(map(bool, row.cells)))
    hint = suggest(file.column, filter(None, widest.cells))
    raise DataError(f"{file.path}: it has no column {file.column} ({hint})")


def _whole(text: str, path: Path, line: int) -> str:
    if _SHORTENED.fullmatch(text):
        raise DataError(
            f"{path}, line {line}: a spreadsheet has shortened a number to {text}. "
            "Make its column text, and save the file again."
        )
    # Three zeros after a point are thousands.
    return re.sub(r"^'|\.00?$", "", re.sub(r'^="(.*)"$', r"\1", text))


def read_lexicon(path: Path, field: Field) -> dict[str, float]:
    """How many times as much each value counts as a reading that is not listed. The values are in
    the first column that can hold them, and any frequencies in the next column of numbers."""
    rows = read_sheets(path)[0]
    width = max(len(row.cells) for row in rows)
    table = [[*map(canonical, row.cells), *[""] * (width - len(row.cells))] for row in rows]
    numbers = [sum(_count(row[at]) is not None for row in table) for at in range(width)]
    numeric = [at for at, count in enumerate(numbers) if 2 * count >= len(table)]
    words = [at for at in range(width) if at not in numeric and any(row[at] for row in table)]
    if not (holding := numeric if field.type == "digits" else words):
        raise DataError(f"{path}: it has no column of {field.type}")
    at = holding[0]
    of_counts = next((place for place in numeric if place > at), None)
    counts: dict[str, float] = {}
    for row, cells in zip(rows, table, strict=True):
        if key := key_of(_whole(cells[at], path, row.line), field):
            count = 0 if of_counts is None else _count(cells[of_counts]) or 0
            counts[key] = counts.get(key, 0) + count
    usual = median([count for count in counts.values() if count] or [1])
    return {
        key: LISTED_ODDS * min(_MOST_FOR_FREQUENCY, max(1, count / usual) ** 0.5)
        for key, count in counts.items()
    }


def _count(text: str) -> float | None:
    """A number, whose commas part thousands or stand for the point."""
    if not (found := _COUNT.fullmatch(text)):
        return None
    number = found[1]
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", number):
        number = number.replace(",", "")
    whole, *parts = re.split(r"[.,/]", number)
    return float(".".join([whole, *parts]) if len(parts) < 2 else "".join([whole, *parts]))
