"""One template while it is being edited."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DataError, SettingError
from dastkhat.core.files import write_text
from dastkhat.drafting.fields import Printed
from dastkhat.editor.template_file import Json, TemplateFile, as_entries
from dastkhat.forms.blank import Blank
from dastkhat.forms.field import Field
from dastkhat.forms.field_keys import KEYS
from dastkhat.forms.form import Form
from dastkhat.forms.tables import table_cells
from dastkhat.forms.template import Template, blame
from dastkhat.recognition.fields import KINDS
from dastkhat.web.messages import Language, Refusal
from dastkhat.web.reasons import check_title


class EditingSession:
    def __init__(self, path: Path) -> None:
        self._file = TemplateFile.read(path)
        self._template = template = Template.parse(self._file.text, path)
        with blame(path, template.blank_line):
            self.blanks = Blank.load_pages(template.blank, template.page)
        self.printed = cache(lambda number: Printed.on(self.blanks[number]))

    def opened(self, language: Language) -> Json:
        """As the file is now."""
        self._file = file = TemplateFile.read(self._file.path)
        Template.parse(file.text, file.path)
        return {
            "file": file.path.name,
            "digest": file.digest,
            "name": file.values.get("name", ""),
            "pages": list(self.blanks),
            "fields": as_entries(file.values["fields"]),
            "keys": {kind: [*needed, *optional] for kind, (needed, optional) in KEYS.items()},
            "checks": {kind: check_title(kind, language) for kind in KINDS},
        }

    def check(self, name: str, fields: list[Json]) -> Json:
        """The first `mistake`, and for each field the `cells` that a reading would look at."""
        cells: dict[str, list[Any]] = {}
        try:
            template = self._changed(name, fields)[1]
            for field in template.fields:
                with blame(template.path, field.line, field.name):
                    cells[field.name] = self._cells(field, field.page or template.page or 1)
        except SettingError as error:
            return {"mistake": self._without_place(error), "cells": cells}
        return {"mistake": "", "cells": cells}

    def form(self, name: str, fields: list[Json]) -> tuple[str, Form]:
        """With its text. Raises SettingError."""
        try:
            text, template = self._changed(name, fields)
            return text, Form.of(template)
        except SettingError as error:
            raise SettingError(self._without_place(error)) from None

    def save(self, name: str, fields: list[Json], digest: str) -> None:
        """Only a template that can be read by, and only over the file that the page was given."""
        if not digest == self._file.digest == TemplateFile.read(self._file.path).digest:
            raise Refusal("file-changed")
        write_text(self._file.path.resolve(), self.form(name, fields)[0])

    def _changed(self, name: str, fields: list[Json]) -> tuple[str, Template]:
        return self._file.with_changes(name.strip(), fields, next(iter(self.blanks.values())).pages)

    def _cells(self, field: Field, number: int) -> list[Any]:
        if number not in self.blanks:
            raise DataError(f"the blank has no page {number}")
        page, found = self.printed(number), []
        for own in table_cells(field, page.blank) if field.columns else [field]:
            comb = page.cells_of(own) if own.type in ("digits", "letters") else []
            found += list(map(page.blank.shares_of, comb)) or own.boxes * bool(field.columns)
        return found

    def _without_place(self, error: SettingError) -> str:
        """The page has no lines."""
        return re.sub(rf"^{re.escape(str(self._file.path))}(, line \d+)?: ", "", str(error))
