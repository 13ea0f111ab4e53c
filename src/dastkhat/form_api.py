"""The public `FormReader`, which joins the registry to forms."""

import os
from pathlib import Path
from typing import Self

from dastkhat.api import Recognizer
from dastkhat.forms import reader
from dastkhat.forms.form import Form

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
        """From a template's file. `digits` and `letters` are each a `Recognizer` or what it can
        load, and by default the project's champion. One that no field needs is not loaded."""
        form = Form.load(Path(template))
        needed = {field.type for field in form.fields}
        given = {"digits": digits, "letters": letters}
        return cls(form, {kind: _recognizer(kind, given[kind]) for kind in given if kind in needed})


def _recognizer(dataset: str, source: ModelSource) -> Recognizer:
    if isinstance(source, Recognizer):
        return source
    if source is None:
        from dastkhat.registry.lookup import champion_file

        source = champion_file(dataset)
    return Recognizer.load(source)
