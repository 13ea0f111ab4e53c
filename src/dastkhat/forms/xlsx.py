"""Writing documents as a spreadsheet, with a sheet for each form."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from dastkhat.core.files import atomic
from dastkhat.core.text import visible
from dastkhat.forms.field import Field
from dastkhat.forms.flat import flat_columns, flat_rows, pages_text, row_headings
from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.recognition.values import as_number

_TINT, _BOLD = PatternFill("solid", fgColor="FFE699"), Font(bold=True)
# A spreadsheet's own limits: the digits that a number keeps, and the letters of a sheet's name.
_MOST_DIGITS, _LONGEST_NAME = 15, 31
# In characters. The rows are written as they come, so widths are chosen beforehand.
_WIDTH, _WIDTHS = 14, {"source": 34, "status": 9, "row": 6, "reason": 70, "error": 70, "pages": 40}
_NOTE_SIZE = 110, 320


def write_xlsx(
    records: Iterable[FormReading],
    forms: Sequence[Outline],
    path: Path,
    last_columns: Mapping[str, str] | None = None,
) -> None:
    """Forms that the pile lacks get no sheet. Pages that are errors get one of their own. Each of
    the `last_columns` has one text for all rows."""
    book, sheets = Workbook(write_only=True), dict[str, _FormSheet]()
    by_name, errors = {form.name: form for form in forms}, None
    with atomic(path) as scratch, scratch.open("wb") as file:
        for record in records:
            if record.status == "error":
                errors = errors or _new_sheet(book, "errors", ["source", "error"])
                errors.append([_text(errors, record.source), _text(errors, record.error)])
                continue
            if record.form not in sheets:
                sheets[record.form] = _FormSheet(book, by_name[record.form], last_columns or {})
            sheets[record.form].add(record)
        if not book.sheetnames:
            _FormSheet(book, forms[0], {})
        if errors:
            book.move_sheet(errors.title, len(book.sheetnames))
        book.save(file)


class _FormSheet:
    def __init__(self, book: Any, form: Outline, last_columns: Mapping[str, str]) -> None:
        self._last = last_columns
        self._columns, self._of_row = flat_columns(form), row_headings([form])
        headings = ["source", "status", *self._of_row]
        for column in self._columns:
            headings += [column.field.name, *column.lookup_headings.values()]
        self._sheet = _new_sheet(
            book, form.name, [*headings, "reason", "pages", "model", *last_columns]
        )
        self._summed = {
            name.rpartition(".")[2]
            for column in self._columns
            for name in column.field.rules.sum_of
        }

    def add(self, record: FormReading) -> None:
        sheet = self._sheet
        for row in flat_rows(record):
            status = _text(sheet, record.status)
            if record.reason:
                _tint(status, record.reason)
            place = {"table": _text(sheet, row.table), "row": row.number}
            cells = [_text(sheet, record.source), status, *(place[key] for key in self._of_row)]
            for field, lookup in self._columns:
                reading = row.fields.get(field.name, FieldReading())
                cells.append(self._value(field, reading))
                cells += [_text(sheet, reading.lookup.get(name, "")) for name in lookup]
            rest = " | ".join(row.notes), pages_text(record), record.model, *self._last.values()
            sheet.append([*cells, *(_text(sheet, text) for text in rest)])

    def _value(self, field: Field, reading: FieldReading) -> Any:
        """A quantity is a number. An id or a Jalali date is text, and so keeps its zeros."""
        number = as_number(reading.value) if self._is_quantity(field) else None
        if number is None or len(number.as_tuple().digits) > _MOST_DIGITS:
            cell = _text(self._sheet, reading.value or reading.text)
        else:
            cell = WriteOnlyCell(self._sheet, _plain(number))
            cell.number_format = "#,##0" if field.check == "amount" else "General"
        if reading.status == "unsure":
            _tint(cell, reading.reason)
        return cell

    def _is_quantity(self, field: Field) -> bool:
        rules = field.rules
        is_counted = rules.min or rules.max or rules.sum_of or field.name in self._summed
        return field.check in ("amount", "decimal") or bool(is_counted and not field.check)


def _plain(number: Decimal) -> int | float:
    return int(number) if number == int(number) else float(number)


def _new_sheet(book: Any, name: str, headings: list[str]) -> Any:
    """openpyxl adds a number to a name that is taken."""
    title = re.sub(r"[][\\/:*?']", "_", name)
    taken = {other.casefold() for other in book.sheetnames}
    is_free = len(title) <= _LONGEST_NAME and title.casefold() not in taken
    sheet = book.create_sheet(title if is_free else title[: _LONGEST_NAME - len("999")])
    sheet.freeze_panes = "B2"
    for number, heading in enumerate(headings, 1):
        width = _WIDTHS.get(heading, max(_WIDTH, len(heading) + 2))
        sheet.column_dimensions[get_column_letter(number)].width = width
    cells = [_text(sheet, heading) for heading in headings]
    for cell in cells:
        cell.font = _BOLD
    sheet.append(cells)
    return sheet


def _text(sheet: Any, text: str) -> Any:
    """It stays text whatever it starts with, also when a person types over it."""
    cell = WriteOnlyCell(sheet, _for_xml(text) or None)
    cell.data_type, cell.number_format = "s" if text else "n", "@"
    return cell


def _for_xml(text: str) -> str:
    return re.sub("[\ud800-\udfff\ufffe\uffff]", "\ufffd", visible(text))


def _tint(cell: Any, reason: str) -> None:
    cell.fill, cell.comment = _TINT, Comment(_for_xml(reason), "dastkhat", *_NOTE_SIZE)
