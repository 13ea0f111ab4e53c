"""Writing a reviewed batch."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from dastkhat.cli.form_output import Style, in_style, printing_to, write_records
from dastkhat.cli.output import write_csv_row
from dastkhat.core.errors import OptionError
from dastkhat.core.text import ascii_digits, spreadsheet_safe
from dastkhat.forms.csv_layout import CsvLayout
from dastkhat.forms.field import cell_name
from dastkhat.forms.flat import flat_rows
from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FormReading
from dastkhat.recognition.csv_cells import csv_cell
from dastkhat.review.export import Corrected


def write_batch(
    records: Iterator[Corrected], forms: Sequence[Outline], style: Style, output: Path | None
) -> None:
    """A batch of cells or rows has no `forms`."""
    if style.format == "csv":
        rows = (
            _form_rows(records, forms, style) if forms else (_plain_row(r, style) for r in records)
        )
        with printing_to(output):
            for index, row in enumerate(rows):
                write_csv_row(row, is_first=index == 0)
    elif forms:
        write_records((_styled(own, style) for own in records), forms, style, output)
    else:
        raise OptionError("a batch of `predict` or `read` is exported only as CSV")


def _styled(corrected: Corrected, style: Style) -> FormReading:
    return in_style(corrected.record, corrected.document.form, style)


def _plain_row(corrected: Corrected, style: Style) -> dict[str, str]:
    def spell(text: str) -> str:
        return str(
            csv_cell("text", ascii_digits(text) if style.in_ascii else text, style.keep_zeros)
        )

    value, document = corrected.value, corrected.document
    return {
        "source": spreadsheet_safe(corrected.source),
        "text": spell(value.text),
        "status": value.status,
        "review": corrected.review("") or corrected.own_review,
        "read_as": spell(document.items[""]["text"] if document.items else ""),
        "error": spreadsheet_safe(document.row["error"]),
        "model": spreadsheet_safe(document.model),
        "reason": spreadsheet_safe(value.reason),
        "reason_codes": " ".join(value.reason_codes),
        "value": spell(value.value),
    } | _who_and_when(corrected)


def _form_rows(
    records: Iterator[Corrected], forms: Sequence[Outline], style: Style
) -> Iterator[dict[str, str]]:
    layout = CsvLayout.of(forms, style.keep_zeros)
    for corrected in records:
        record = _styled(corrected, style)
        for flat in flat_rows(record):
            reviews = {
                name: corrected.review(
                    name if name in record.fields else cell_name(flat.table, flat.number or 0, name)
                )
                for name in flat.fields
            }
            row = layout.row(record, flat, reviews)
            later = {"review": corrected.own_review} | _who_and_when(corrected)
            yield row | {heading: cell for heading, cell in later.items() if heading not in row}


def _who_and_when(corrected: Corrected) -> dict[str, str]:
    names = dict.fromkeys(filter(None, (item["answered_by"] for item in corrected.answered)))
    return {
        "reviewed_by": spreadsheet_safe(" | ".join(names)),
        "reviewed_at": max((item["answered_at"] for item in corrected.answered), default=""),
    }
