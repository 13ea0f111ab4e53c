"""What a form's rules and output need to know of it. No picture is in it, so it can be stored."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from dastkhat.forms.field import Field, LookupFile, Rules, Shares
from dastkhat.forms.template import Template
from dastkhat.forms.value_lists import Lookup


@dataclass(frozen=True)
class PageOutline:
    """`number` is that in the blank. Its `fields` have a table's cells in place of the table."""

    number: int
    fields: list[Field]


@dataclass(frozen=True)
class Outline:
    """`lookups` are by the names of the pages' fields."""

    template: Template
    pages: Sequence[PageOutline]
    lookups: dict[str, Lookup]

    @property
    def name(self) -> str:
        return self.template.name


def outline_as_data(form: Outline) -> dict[str, Any]:
    """For JSON. A column's cells share one lookup, which is given once."""
    lookups = {id(lookup): lookup for lookup in form.lookups.values()}
    return {
        "name": form.name,
        "version": form.template.version,
        "fields": [_field_as_data(field) for field in form.template.fields],
        "pages": [
            {"number": page.number, "fields": [_field_as_data(field) for field in page.fields]}
            for page in form.pages
        ],
        "lookups": [
            asdict(lookup) | {"fields": [n for n, own in form.lookups.items() if own is lookup]}
            for lookup in lookups.values()
        ],
    }


def outline_from_data(data: dict[str, Any]) -> Outline:
    fields = [_field_from_data(field) for field in data["fields"]]
    template = Template(Path(), Path(), 0, None, fields, data["version"], data["name"])
    pages = [
        PageOutline(page["number"], [_field_from_data(field) for field in page["fields"]])
        for page in data["pages"]
    ]
    lookups: dict[str, Lookup] = {}
    for own in data["lookups"]:
        rows = {key: tuple(row) for key, row in own["rows"].items()}
        lookups |= dict.fromkeys(own["fields"], Lookup(own["name"], tuple(own["columns"]), rows))
    return Outline(template, pages, lookups)


def _field_as_data(field: Field) -> dict[str, Any]:
    """Without its line and its files' folders, which change no answer."""
    lookup = field.rules.lookup
    files = {"lookup": lookup and [lookup.path.name, lookup.column], "lexicon": None}
    return asdict(field) | {
        "line": 0,
        "columns": [_field_as_data(column) for column in field.columns],
        "rules": asdict(field.rules) | files,
    }


def _field_from_data(data: dict[str, Any]) -> Field:
    rules, lookup = data["rules"], data["rules"]["lookup"]
    file = lookup and LookupFile(Path(lookup[0]), lookup[1])
    own: dict[str, Any] = {
        "box": data["box"] and Shares(*data["box"]),
        "options": {name: Shares(*box) for name, box in data["options"].items()},
        "columns": tuple(map(_field_from_data, data["columns"])),
        "rules": Rules(**rules | {"lookup": file, "sum_of": tuple(rules["sum_of"])}),
    }
    return Field(**data | own)
