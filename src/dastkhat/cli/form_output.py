"""Writing the records of documents, with columns for each field."""

import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict, replace
from pathlib import Path
from typing import NamedTuple, Self

from dastkhat.cli.output import Notes, write_csv_row
from dastkhat.core.errors import DataError, OptionError, notify
from dastkhat.core.files import atomic
from dastkhat.core.progress import progress
from dastkhat.core.text import ascii_digits, printable, visible
from dastkhat.forms.csv_layout import CsvLayout
from dastkhat.forms.field import Field
from dastkhat.forms.flat import flat_columns, flat_rows, row_headings
from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading, FormReading

# A table is written as the documents come, so its columns are as wide as most fields.
_STATUS_WIDTH, _FIELD_WIDTH = 6, 11


class Style(NamedTuple):
    format: str
    in_ascii: bool
    keep_zeros: bool

    @classmethod
    def of(
        cls,
        given: str | None,
        output: Path | None,
        in_ascii: bool,
        keep_zeros: bool,
        usual: str = "table",
    ) -> Self:
        suffix = output.suffix.lower().lstrip(".") if output else ""
        chosen = given or (suffix if suffix in ("csv", "jsonl", "xlsx") else usual)
        if chosen == "xlsx" and not output:
            raise OptionError("--format xlsx needs --output FILE")
        if output and output.is_dir():
            raise DataError(f"{printable(str(output))}: a folder, where --output needs a file")
        return cls(chosen, in_ascii, keep_zeros)


class EmptyPages:
    """Counts those that are passed over."""

    def __init__(self) -> None:
        self._count, self._first = 0, ""

    def add(self, source: str) -> None:
        self._count, self._first = self._count + 1, self._first or source

    def tell(self) -> None:
        if self._count:
            notify(visible(f"Empty pages passed over: {self._count:,}, such as {self._first}."))


def write_documents(
    records: Iterator[FormReading], forms: Sequence[Outline], style: Style, output: Path | None
) -> int:
    """Write to the file or to stdout, and return how many were errors."""
    errors, by_name = 0, {form.name: form for form in forms}

    def told() -> Iterator[FormReading]:
        nonlocal errors
        for record in progress(records, "documents read", prints=output is None):
            if record.status == "error":
                errors += 1
                notify(visible(f"error: {record.source}: {record.error}"))
            yield in_style(record, by_name.get(record.form), style)

    write_records(told(), forms, style, output)
    return errors


def in_style(record: FormReading, form: Outline | None, style: Style) -> FormReading:
    if form and record.fields and style.in_ascii:
        return replace(record, fields=_in_ascii(record.fields, form.template.fields))
    return record


def write_records(
    records: Iterator[FormReading], forms: Sequence[Outline], style: Style, output: Path | None
) -> None:
    if style.format == "xlsx" and output:
        from dastkhat.forms.xlsx import write_xlsx

        write_xlsx(records, forms, output)
        return
    with printing_to(output):
        if style.format == "jsonl":
            for record in records:
                print(json.dumps(asdict(record), ensure_ascii=False), flush=True)
        elif style.format == "csv":
            _write_csv(records, forms, style.keep_zeros)
        else:
            _write_table(records, forms)


@contextmanager
def printing_to(output: Path | None) -> Iterator[None]:
    if output is None:
        yield
        return
    with (
        atomic(output) as scratch,
        scratch.open("w", encoding="utf-8", newline="") as file,
        redirect_stdout(file),
    ):
        yield


def _in_ascii(
    readings: dict[str, FieldReading], fields: Iterable[Field]
) -> dict[str, FieldReading]:
    """An option's name and a code's text stay as they are."""
    found = dict(readings)
    for field in (field for field in fields if field.type not in ("choice", "barcode")):
        own = readings[field.name]
        found[field.name] = replace(
            own,
            text=ascii_digits(own.text),
            reason=ascii_digits(own.reason),
            corrected_from=ascii_digits(own.corrected_from),
            rows=tuple(_in_ascii(row, field.columns) for row in own.rows),
        )
    return found


def _write_csv(records: Iterator[FormReading], forms: Sequence[Outline], keep_zeros: bool) -> None:
    layout = CsvLayout.of(forms, keep_zeros)
    rows = (layout.row(record, flat) for record in records for flat in flat_rows(record))
    for index, row in enumerate(rows):
        write_csv_row(row, is_first=index == 0)
        sys.stdout.flush()


def _write_table(records: Iterator[FormReading], forms: Sequence[Outline]) -> None:
    """The headings come again whenever the form changes."""
    notes, by_name, form = Notes(), {form.name: form for form in forms}, None
    for index, record in enumerate(records):
        if index == 0 and record.model:
            notify(f"model: {record.model}")
        form, before = by_name.get(record.form, form or forms[0]), form
        of_row, names = row_headings([form]), [c.field.name for c in flat_columns(form)]
        if form is not before:
            if len(forms) > 1:
                print("\n" * bool(index) + form.name)
            print(_line("status", [*of_row, *names], [*of_row, *names], "source"))
        rows = list(flat_rows(record))
        for row in rows:
            place = {"table": row.table, "row": str(row.number or "-")}
            fields = [row.fields.get(name, FieldReading()) for name in names]
            texts = [field.text + "?" * (field.status == "unsure") or "-" for field in fields]
            cells = [*(place[key] for key in of_row), *texts]
            print(_line(record.status, cells, [*of_row, *names], record.source), flush=True)
        notes.add(
            record.status, record.source, list(dict.fromkeys(n for r in rows for n in r.notes))
        )
    notes.tell()


def _line(status: str, texts: list[str], names: list[str], source: str) -> str:
    cells = [t.ljust(max(_FIELD_WIDTH, len(n))) for t, n in zip(texts, names, strict=True)]
    return visible("  ".join([status.ljust(_STATUS_WIDTH), *cells, source]))
