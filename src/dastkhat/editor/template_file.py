"""A template as the page holds it, and turning that back into the file's text."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, cast

from dastkhat.core.errors import SettingError
from dastkhat.drafting.yaml_edits import Renamed, edited, plain
from dastkhat.drafting.yaml_text import LISTS, Plain
from dastkhat.forms.template import VERSION, Template, blame
from dastkhat.forms.yaml_nodes import parse_document, read_text

Json = dict[str, Any]


@dataclass(frozen=True)
class TemplateFile:
    """`values` are its keys, all as texts."""

    path: Path
    text: str
    values: dict[str, Plain]

    @classmethod
    def read(cls, path: Path) -> Self:
        with blame(path):
            text = read_text(path)
            return cls(path, text, cast(dict[str, Plain], plain(parse_document(text))))

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()

    def with_changes(self, name: str, fields: list[Json], blank_pages: int) -> tuple[str, Template]:
        """Its new text, and what that says. It gets a later version only if it needs one.
        Raises SettingError."""
        values = {key: value for key, value in self.values.items() if key != "name" or name}
        if name and "name" not in values:
            values = {"version": values["version"], "name": name} | values
        values |= ({"name": name} if name else {}) | {"fields": from_entries(fields)}
        try:
            return self._parsed(values)
        except SettingError:
            if Template.parse(self.text, self.path).version == VERSION:
                raise
        # Version 1 describes one page even if it does not say so.
        later = values | {"version": str(VERSION)}
        if blank_pages > 1 and "page" not in later:
            later |= {"page": "1", "fields": later.pop("fields")}
        return self._parsed(later)

    def _parsed(self, values: dict[str, Plain]) -> tuple[str, Template]:
        return (text := edited(self.text, values)), Template.parse(text, self.path)


def as_entries(values: Any) -> list[Json]:
    """A list, as JavaScript would sort the keys 1, 2 and 3. `was` outlasts a renaming."""
    return [
        {"name": name, "was": name, "value": _with_lists(value, as_entries)}
        for name, value in values.items()
    ]


def from_entries(entries: list[Json]) -> dict[str, Plain]:
    found: dict[str, Plain] = {}
    for entry in entries:
        if (name := entry["name"].strip()) in found:
            raise SettingError(f"{name} is there twice: give one another name")
        found[Renamed(name, entry.get("was") or "")] = _with_lists(entry["value"], from_entries)
    return found


def _with_lists(value: Any, convert: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {key: convert(own) if key in LISTS else own for key, own in value.items()}
