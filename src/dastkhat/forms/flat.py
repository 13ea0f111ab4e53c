"""Documents as the rows of a table: one for each, or one for each filled row of its tables."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dastkhat.forms.field import Field, cell_name
from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading, FormReading


class Column(NamedTuple):
    """A field or a table's column, with the other columns of its lookup."""

    field: Field
    lookup: tuple[str, ...]

    @property
    def lookup_headings(self) -> dict[str, str]:
        return {name: f"{self.field.name}.{name}" for name in self.lookup}


class FlatRow(NamedTuple):
    """`fields` are the document's own, and the cells of the row `number` of one `table`. `notes`
    are their reasons, after the document's."""

    table: str
    number: int | None
    fields: dict[str, FieldReading]
    notes: list[str]


def flat_columns(form: Outline) -> list[Column]:
    """Two tables share the columns that have one name."""
    found: dict[str, Column] = {}
    for field in form.template.fields:
        for item in field.columns or [field]:
            lookup = form.lookups.get(
                cell_name(field.name, 1, item.name) if field.columns else item.name
            )
            earlier = found.get(item.name, Column(item, ()))
            names = dict.fromkeys([*earlier.lookup, *(lookup.columns if lookup else ())])
            found[item.name] = earlier._replace(lookup=tuple(names))
    return list(found.values())


def row_headings(forms: Sequence[Outline]) -> list[str]:
    """The columns that say which row of which table a row is."""
    most = max(sum(bool(field.columns) for field in form.template.fields) for form in forms)
    return ["table"] * (most > 1) + ["row"] * (most > 0)


def flat_rows(record: FormReading) -> Iterator[FlatRow]:
    own = {name: field for name, field in record.fields.items() if not field.rows}
    notes = [record.reason] * bool(record.reason) + _notes(record.fields)
    is_filled = False
    for name, table in record.fields.items():
        for number, cells in enumerate(table.rows, 1):
            if any(cell.status != "blank" for cell in cells.values()):
                is_filled = True
                yield FlatRow(name, number, own | cells, notes + _notes(cells))
    if not is_filled:
        yield FlatRow("", None, own, notes)


def pages_text(record: FormReading) -> str:
    return " | ".join(source or "missing" for source in record.pages)


def _notes(fields: dict[str, FieldReading]) -> list[str]:
    """A missing page is said once, and not for each of its fields."""
    return [
        f"{name}: {field.reason}"
        for name, field in fields.items()
        if field.reason and field.reason_codes != ("page-missing",)
    ]
