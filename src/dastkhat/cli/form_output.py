"""Writing the records of pages, with columns for each field."""

import json
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace

from dastkhat.cli.output import Format, Notes, csv_cell, record_fields, write_csv_row
from dastkhat.core.errors import notify
from dastkhat.core.progress import progress
from dastkhat.core.text import spreadsheet_safe, visible
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.template import columns

# A table is written as the pages come, so its columns are as wide as most fields.
_STATUS_WIDTH, _FIELD_WIDTH = 6, 11


def write_pages(
    pages: Iterator[FormReading],
    types: dict[str, str],
    output_format: Format,
    in_ascii: bool,
    keep_zeros: bool,
) -> int:
    """Write to stdout, and return how many were errors. `types` are the fields', by name."""
    errors, names, notes = 0, list(types), Notes()
    for index, page in enumerate(progress(pages, "pages read", prints=True)):
        if page.status == "error":
            errors += 1
            notify(visible(f"error: {page.source}: {page.error}"))
        fields = {
            name: FieldReading(**record_fields(field, in_ascii and types[name] != "choice"))
            for name, field in page.fields.items()
        }
        page = replace(page, fields=fields)
        notes.add(page.status, page.source, list(_notes(page)))
        if output_format == "jsonl":
            print(json.dumps(asdict(page), ensure_ascii=False))
        elif output_format == "csv":
            _write_csv(page, names, keep_zeros, index == 0)
        else:
            _write_line(page, names, index == 0)
        sys.stdout.flush()
    if output_format == "table":
        notes.tell()
    return errors


def _write_csv(page: FormReading, names: list[str], keep_zeros: bool, is_first: bool) -> None:
    row = {key: spreadsheet_safe(getattr(page, key)) for key in ("source", "status", "error")}
    for name in names:
        field = page.fields.get(name, FieldReading(status="error"))
        row |= zip(
            columns(name), (csv_cell("text", field.text, keep_zeros), field.status), strict=True
        )
    row |= {"model": page.model, "reason": spreadsheet_safe(" | ".join(_notes(page)))}
    values = {name: page.fields.get(name, FieldReading()).value for name in names}
    cells = {name: csv_cell("value", value, keep_zeros) for name, value in values.items()}
    write_csv_row(with_later_columns(row, page.reason_codes, cells), is_first=is_first)


def with_later_columns(
    row: dict[str, str], codes: Iterable[str], values: dict[str, str]
) -> dict[str, str]:
    """Older templates may have fields of these names, which then keep their columns."""
    later = {"reason_codes": " ".join(codes)} | {f"{name}_value": v for name, v in values.items()}
    return row | {column: cell for column, cell in later.items() if column not in row}


def _write_line(page: FormReading, names: list[str], is_first: bool) -> None:
    def line(status: str, texts: list[str], source: str) -> str:
        cells = [t.ljust(max(_FIELD_WIDTH, len(n))) for t, n in zip(texts, names, strict=True)]
        return visible("  ".join([status.ljust(_STATUS_WIDTH), *cells, source]))

    if is_first:
        if page.model:
            notify(f"model: {page.model}")
        print(line("status", names, "source"))
    fields = [page.fields.get(name, FieldReading()) for name in names]
    texts = [field.text + "?" * (field.status == "unsure") or "-" for field in fields]
    print(line(page.status, texts, page.source), flush=True)


def _notes(page: FormReading) -> Iterator[str]:
    for name, field in page.fields.items():
        if field.reason:
            yield f"{name}: {field.reason}"
