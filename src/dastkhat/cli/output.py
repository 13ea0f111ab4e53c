"""Writing records as a table, CSV or JSON lines."""

import csv
import json
import sys
import time
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, Literal

from dastkhat.core.errors import notify
from dastkhat.core.text import ascii_digits, spreadsheet_safe, visible

Format = Literal["table", "csv", "jsonl"]

_WIDTHS = {"status": 6, "label": 5, "confidence": 10, "text": 4}


def write_records(
    records: Iterator[Any], output_format: Format, in_ascii: bool, keep_zeros: bool
) -> int:
    """Write to stdout as the records come, and return how many were errors."""
    errors = 0
    for index, record in enumerate(_with_progress(records)):
        row = record_fields(record, in_ascii)
        if record.status == "error":
            errors += 1
            notify(f"error: {visible(record.source)}: {record.error}")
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
            for note in _notes(row):
                notify(visible(note))
            for digit in row.get("digits", []):
                print(
                    f"{'':8}{digit['confidence']:<12.3f}{digit['text']}  at {tuple(digit['box'])}"
                )
    return errors


def _with_progress(records: Iterator[Any]) -> Iterator[Any]:
    """tqdm is imported only once the work proves long."""
    start = time.monotonic()
    for count, record in enumerate(records, 1):
        yield record
        if time.monotonic() > start + 1:
            from tqdm import tqdm

            interval = 0.2 if sys.stderr.isatty() else 10
            yield from tqdm(
                records, unit=" images", initial=count, mininterval=interval, leave=False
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


def csv_cell(key: str, value: Any, keep_zeros: bool) -> Any:
    if key == "digits":
        return json.dumps(value, ensure_ascii=False)
    if key in ("text", "corrected_from") and keep_zeros and value.isdecimal():
        return f'="{value}"'
    return spreadsheet_safe(value) if isinstance(value, str) else value


def local_time(time: str) -> str:
    return f"{datetime.fromisoformat(time).astimezone():%Y-%m-%d %H:%M %Z}"


def aligned(table: Sequence[Sequence[str]], sides: str) -> Iterator[str]:
    """`sides` has < or > for each column."""
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        cells = zip(row, sides, widths, strict=True)
        yield "  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip()


def _notes(row: dict[str, Any]) -> list[str]:
    """What a table has no room for. It goes to stderr, as programs count the table's lines."""
    first = row.get("corrected_from")
    notes = [row["reason"], first and f"chosen over {first}, which fails the check"]
    return [f"{row['status']}: {row['source']}: {note}" for note in notes if note]


def _table_line(row: dict[str, Any]) -> str:
    cells = [f"{row[key]:<{width}}" for key, width in _WIDTHS.items() if key in row]
    return visible("  ".join([*cells, row["source"]]))
