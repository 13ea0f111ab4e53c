"""Reading two columns of a CSV file as people and their spreadsheets save it."""

import csv
import io
import re
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from dastkhat.core.errors import DataError
from dastkhat.core.text import canonical, detect_encoding

FORMULA_ERROR = re.compile(r"#(N/A|(REF|VALUE|NUM|NULL|DIV/0)!|NAME\?)")


class CsvRow(NamedTuple):
    line: int
    cells: list[str]


class Pair(NamedTuple):
    """A row that gives `text` to whatever `key` names."""

    line: int
    key: str
    text: str


def read_rows(path: Path) -> list[CsvRow]:
    """The rows that are neither empty nor comments."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise DataError(f"{path}: cannot be read ({error.strerror})") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise DataError(f"{path}: a spreadsheet, not CSV. Save it as CSV UTF-8.")
    try:
        text = data.decode(detect_encoding(data)).rstrip("\x1a")
        delimiter = max(",;\t،؛|", key=text.count)
        reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
        rows = [CsvRow(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise DataError(f"{path}: not readable as CSV ({error})") from None
    for line, cells in rows:
        # It would pass for a comment, and its class would be left out without a word.
        if cells and FORMULA_ERROR.fullmatch(cells[0]):
            raise DataError(f"{path}, line {line}: {cells[0]} is what a failed formula leaves")
    return [row for row in rows if any(row.cells) and not row.cells[0].startswith(("#", "sep="))]


def columns_headed(row: CsvRow, headings: Collection[str]) -> list[int]:
    """`File name`, `file_name` and `filename` are one heading."""
    plain = [re.sub(r"[\s_-]", "", canonical(cell).casefold()) for cell in row.cells]
    return [index for index, heading in enumerate(plain) if heading in headings]


def filled_columns(rows: list[CsvRow]) -> list[int]:
    return sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})


def pairs(path: Path, rows: list[CsvRow], columns: tuple[int, int], expected: str) -> list[Pair]:
    found = []
    for line, cells in rows:
        if len(cells) <= max(columns) or not all(cells[index] for index in columns):
            raise DataError(f"{path}, line {line}: expected {expected}, not {cells}")
        found.append(Pair(line, cells[columns[0]], cells[columns[1]]))
    return found
