"""The public `FormReader`, which joins the registry to forms."""

import os
from pathlib import Path
from typing import Self

from dastkhat.api import Recognizer
from dastkhat.forms import reader
from dastkhat.forms.form import Form, load_forms

ModelSource = Recognizer | str | os.PathLike[str] | None


class FormReader(reader.FormReader):
    __doc__ = reader.FormReader.__doc__

    @classmethod
    def load(
        cls,
        template: str | os.PathLike[str],
        *,
        digits: ModelSource = None,
        letters: ModelSource = None,
    ) -> Self:
        """From a template's file, or a folder of them. `digits` and `letters` are each a
        `Recognizer` or what it can load, and by default the project's champion. One that no field
        needs is not loaded."""
        path = Path(template)
        forms = load_forms(path) if path.is_dir() else [Form.load(path)]
        needed = {field.type for form in forms for page in form.pages for field in page.fields}
        given = {"digits": digits, "letters": letters}
        models = {kind: _recognizer(kind, given[kind]) for kind in given if kind in needed}
        return cls(forms if path.is_dir() else forms[0], models)


def _recognizer(dataset: str, source: ModelSource) -> Recognizer:
    if isinstance(source, Recognizer):
        return source
    if source is None:
        from dastkhat.registry.lookup import champion_file

        source = champion_file(dataset)
    return Recognizer.load(source)
