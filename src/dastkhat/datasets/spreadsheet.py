"""Reading tables as people and their spreadsheets save them."""

import csv
import io
import re
from collections.abc import Callable, Collection
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from dastkhat.core.errors import DataError
from dastkhat.core.text import canonical, detect_encoding

_XLSX, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DELIMITERS = ",;\t،؛|"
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
    data = _read(path)
    if data.startswith((_XLSX, _XLS)):
        raise DataError(f"{path}: a spreadsheet, not CSV. Save it as CSV UTF-8.")
    rows = _csv_rows(path, data, lambda text: max(_DELIMITERS, key=text.count))
    for line, cells in rows:
        # It would pass for a comment, and its class would be left out without a word.
        if cells and FORMULA_ERROR.fullmatch(cells[0]):
            raise DataError(f"{path}, line {line}: {cells[0]} is what a failed formula leaves")
    return [row for row in rows if any(row.cells) and not row.cells[0].startswith(("#", "sep="))]


def read_sheets(path: Path) -> list[list[CsvRow]]:
    """The rows that are not empty: of a CSV file, or of each sheet of an xlsx file that has any."""
    data = _read(path)
    if data.startswith(_XLS):
        raise DataError(f"{path}: an old or locked spreadsheet. Save it as xlsx, or as CSV UTF-8.")
    if data.startswith(_XLSX):
        from dastkhat.datasets.workbook import workbook_cells

        sheets = [list(starmap(CsvRow, enumerate(s, 1))) for s in workbook_cells(path, data)]
    else:
        rows = _csv_rows(path, data, _steadiest_delimiter)
        sheets = [
            [row for row in rows if row.line > 1 or not "".join(row.cells).startswith("sep=")]
        ]
    sheets = [[row for row in rows if any(row.cells)] for rows in sheets]
    if not any(sheets):
        raise DataError(f"{path}: it is empty")
    return list(filter(None, sheets))


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise DataError(f"{path}: cannot be read ({error.strerror})") from None


def _csv_rows(path: Path, data: bytes, delimiter_of: Callable[[str], str]) -> list[CsvRow]:
    try:
        text = data.decode(detect_encoding(data)).rstrip("\x1a")
        lines = io.StringIO(text, None)
        reader = csv.reader(lines, delimiter=delimiter_of(text), skipinitialspace=True)
        return [CsvRow(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except (UnicodeDecodeError, csv.Error) as error:
        raise DataError(f"{path}: not readable as CSV ({error})") from None


def _steadiest_delimiter(text: str) -> str:
    """That which most lines have outside quotes. A comma loses a tie, as it may be in a number."""
    lines = re.sub(r'"[^"]*"', "", text).splitlines()
    counts = {mark: sum(mark in line for line in lines) for mark in (*"\t;؛|", *",،")}
    return max(counts, key=counts.__getitem__)


def plain_heading(text: str) -> str:
    """`File name`, `file_name` and `filename` are one heading."""
    return re.sub(r"[\s_-]", "", canonical(text).casefold())


def columns_headed(row: CsvRow, headings: Collection[str]) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if plain_heading(cell) in headings]


def filled_columns(rows: list[CsvRow]) -> list[int]:
    return sorted({index for row in rows for index, cell in enumerate(row.cells) if cell})


def pairs(path: Path, rows: list[CsvRow], columns: tuple[int, int], expected: str) -> list[Pair]:
    found = []
    for line, cells in rows:
        if len(cells) <= max(columns) or not all(cells[index] for index in columns):
            raise DataError(f"{path}, line {line}: expected {expected}, not {cells}")
        found.append(Pair(line, cells[columns[0]], cells[columns[1]]))
    return found
