"""A revision as rows of a database: one for the document, and one for each row of its tables."""

import hashlib
from collections.abc import Iterable
from typing import Any, NamedTuple

from dastkhat.forms.field import Field, cell_name
from dastkhat.forms.flat import pages_text
from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading
from dastkhat.review.outbox import Revision

DOCUMENT, ROW, REVISION = "document_id", "row", "revision"
_ABOUT = (REVISION, "status", "source", "reason", "model", "received", "revised", "file_sha256")
# PostgreSQL cuts a name at this many bytes, and a Persian letter takes two.
_LONGEST_NAME, _HASH_LENGTH = 63, 8


class Rows(NamedTuple):
    """All that one table has of one document. Each of the `rows` has all the `columns`."""

    table: str
    keys: list[str]
    columns: list[str]
    rows: list[dict[str, Any]]


def rows_of(revision: Revision) -> list[Rows]:
    """The document's own come first."""
    data, record, form = revision.data, revision.record, revision.form
    about = {key: data[key] or None for key in (DOCUMENT, *_ABOUT)}
    about["pages"] = pages_text(record) or None
    plain = [field for field in form.template.fields if not field.columns]
    row = _with_cells(about, _cells(form, plain, record.fields))
    found = [Rows(_fitting(form.name), [DOCUMENT], list(row), [row])]
    for table in (field for field in form.template.fields if field.columns):
        read = record.fields.get(table.name, FieldReading()).rows
        empty, *filled = (
            _with_cells(
                {DOCUMENT: data[DOCUMENT], ROW: at}, _cells(form, table.columns, own, table)
            )
            for at, own in enumerate([{}, *read])
            if not at or any(cell.status != "blank" for cell in own.values())
        )
        name = _fitting(f"{form.name}_{table.name}")
        found.append(Rows(name, [DOCUMENT, ROW], list(empty), filled))
    return found


def _cells(
    form: Outline,
    fields: Iterable[Field],
    readings: dict[str, FieldReading],
    table: Field | None = None,
) -> list[tuple[str, str | None]]:
    cells: list[tuple[str, str | None]] = []
    for name in (field.name for field in fields):
        own = readings.get(name)
        cells.append((name, (own.value or own.text or None) if own else None))
        cells.append((f"{name}_status", own.status if own else None))
        lookup = form.lookups.get(cell_name(table.name, 1, name) if table else name)
        for column in lookup.columns if lookup else ():
            cells.append((f"{name}_{column}", (own.lookup.get(column) or None) if own else None))
    return cells


def _with_cells(row: dict[str, Any], cells: list[tuple[str, str | None]]) -> dict[str, Any]:
    """Most databases take names that differ only in case for the same."""
    row, taken = dict(row), {name.casefold() for name in row}
    for name, value in cells:
        while _fitting(name).casefold() in taken:
            name += "_"
        taken.add(_fitting(name).casefold())
        row[_fitting(name)] = value
    return row


def _fitting(name: str) -> str:
    if len(data := name.encode()) <= _LONGEST_NAME:
        return name
    start = data[: _LONGEST_NAME - _HASH_LENGTH - 1].decode(errors="ignore")
    return f"{start}_{hashlib.sha256(data).hexdigest()[:_HASH_LENGTH]}"
