"""The columns of documents in a CSV file."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from dastkhat.core.text import spreadsheet_safe
from dastkhat.forms.flat import Column, FlatRow, flat_columns, pages_text, row_headings
from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.template import review_columns
from dastkhat.recognition.csv_cells import csv_cell


class CsvLayout(NamedTuple):
    """Forms share the columns that have one name."""

    columns: list[Column]
    of_row: list[str]
    keep_zeros: bool

    @classmethod
    def of(cls, forms: Sequence[Outline], keep_zeros: bool) -> Self:
        own = [column for form in forms for column in flat_columns(form)]
        return cls(own, row_headings(forms), keep_zeros)

    def row(
        self, record: FormReading, flat: FlatRow, reviews: dict[str, str] | None = None
    ) -> dict[str, str]:
        """With `reviews`, each field has a column for its own."""
        row = {key: spreadsheet_safe(getattr(record, key)) for key in ("source", "status", "error")}
        values, looked_up = {}, {}
        for column in self.columns:
            field = flat.fields.get(name := column.field.name, FieldReading())
            text_column, status_column, review_column = review_columns(name)
            row[text_column] = csv_cell("text", field.text, self.keep_zeros)
            row[status_column] = (
                field.status if name in flat.fields else "error" * bool(record.error)
            )
            if reviews is not None:
                row[review_column] = reviews.get(name, "")
            values[f"{name}_value"] = csv_cell("value", field.value, self.keep_zeros)
            for key, heading in column.lookup_headings.items():
                looked_up[heading] = csv_cell("value", field.lookup.get(key, ""), self.keep_zeros)
        row |= {"model": record.model, "reason": spreadsheet_safe(" | ".join(flat.notes))}
        place = {"table": flat.table, "row": str(flat.number or "")}
        named = {"form": record.form, "pages": pages_text(record)} | {
            k: place[k] for k in self.of_row
        }
        later = {"reason_codes": " ".join(record.reason_codes)} | values
        later |= {key: spreadsheet_safe(text) for key, text in named.items()} | looked_up
        # Older templates may have fields of these names, which then keep their columns.
        return row | {heading: cell for heading, cell in later.items() if heading not in row}
