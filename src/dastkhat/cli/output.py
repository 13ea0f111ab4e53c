"""Writing records as a table, CSV or JSON lines."""

import csv
import json
import logging
import sys
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, Literal

from dastkhat.core.errors import notify
from dastkhat.core.progress import progress
from dastkhat.core.text import ascii_digits, spreadsheet_safe, visible
from dastkhat.recognition.csv_cells import csv_cell

Format = Literal["table", "csv", "jsonl"]

_WIDTHS = {"status": 6, "label": 5, "confidence": 10, "text": 4}

log = logging.getLogger(__name__)


def write_records(
    records: Iterator[Any], output_format: Format, in_ascii: bool, keep_zeros: bool
) -> int:
    """Write to stdout as the records come, and return how many were errors."""
    errors, notes = 0, Notes()
    for index, record in enumerate(progress(records, "images read", prints=True)):
        row = record_fields(record, in_ascii)
        if record.status == "error":
            errors += 1
            notify(f"error: {visible(record.source)}: {record.error}")
        notes.add(record.status, record.source, [row["reason"]] if row["reason"] else [])
        if output_format == "jsonl":
            print(json.dumps(row, ensure_ascii=False))
        elif output_format == "csv":
            cells = {key: csv_cell(key, value, keep_zeros) for key, value in row.items()}
            write_csv_row(cells, is_first=index == 0)
        else:
            if index == 0:
                notify(f"model: {record.model}")  # once, as `source` must end each line
                print(_table_line({key: key for key in row}))
            print(_table_line({**row, "confidence": f"{record.confidence:.3f}"}))
            for digit in row.get("digits", []):
                print(
                    f"{'':8}{digit['confidence']:<12.3f}{digit['text']}  at {tuple(digit['box'])}"
                )
    if output_format == "table":
        notes.tell()
    return errors


class Notes:
    """The reasons that a table has no room for. One line on stderr sums them up at the end, as
    programs count the table's lines, and a line for each would bury the errors."""

    def __init__(self) -> None:
        self._count, self._first = 0, ""

    def add(self, status: str, source: str, notes: Sequence[str]) -> None:
        for note in notes:
            log.debug("%s", visible(f"{status}: {source}: {note}"))
        if notes:
            self._count += 1
            self._first = self._first or visible(f"{source}: {notes[0]}")

    def tell(self) -> None:
        if self._count:
            notify(
                f"Records with a reason: {self._count:,}, such as {self._first}. "
                "`--format csv` or `--verbose` shows them all."
            )


def record_fields(record: Any, in_ascii: bool) -> dict[str, Any]:
    row = dict(vars(record))
    if in_ascii:
        for key in row.keys() & {"text", "reason", "corrected_from"}:
            row[key] = ascii_digits(row[key])
    if "digits" in row:
        row["digits"] = [record_fields(digit, in_ascii) for digit in row["digits"]]
    return row


def write_csv_row(cells: dict[str, Any], *, is_first: bool) -> None:
    """The first comes with the columns' names. The cells must be safe already."""
    writer = csv.writer(sys.stdout)
    if is_first:
        sys.stdout.write("\ufeff")  # without it Excel misreads UTF-8
        writer.writerow(map(spreadsheet_safe, cells))
    writer.writerow(cells.values())


def local_time(time: str) -> str:
    return f"{datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M %Z}"


def aligned(table: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    """`sides` has < or > for each column."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = zip(row, sides, widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()


def _table_line(row: dict[str, Any]) -> str:
    cells = [f"{row[key]:<{width}}" for key, width in _WIDTHS.items() if key in row]
    return visible("  ".join([*cells, row["source"]]))
