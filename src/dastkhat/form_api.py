"""The public `FormReader`, which joins the registry to forms."""

import os
from pathlib import Path
from typing import Any, Self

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
        """Load a template's file, or a folder of them.

        `digits` and `letters` are the models: each is a `Recognizer`, a model file or an MLflow
        URI. By default they are the project's champions. A model that no field needs is not loaded.
        """
        path = Path(template)
        forms = load_forms(path) if path.is_dir() else [Form.load(path)]
        needed = {field.type for form in forms for page in form.pages for field in page.fields}
        given = {"digits": digits, "letters": letters}
        models = {kind: recognizer_for(kind, given[kind]) for kind in given if kind in needed}
        return cls(forms if path.is_dir() else forms[0], models)

    def evaluate(
        self,
        images: Any,
        truth: str | os.PathLike[str],
        *,
        key: str | None = None,
        target_error: float = 0.01,
        report: str | os.PathLike[str] | None = None,
        dask: str | None = None,
    ) -> dict[str, Any]:
        """Read a pile and compare it with its typed `truth`, a CSV or xlsx file. It returns what
        `form evaluate --format json` prints. `report` is an HTML file to write."""
        from dastkhat.truth.evaluation import evaluate

        page = Path(report) if report else None
        return evaluate(self._job(None), images, Path(truth), key, target_error, page, dask)


def recognizer_for(dataset: str, source: ModelSource) -> Recognizer:
    if isinstance(source, Recognizer):
        return source
    if source is None:
        from dastkhat.registry.lookup import champion_file

        source = champion_file(dataset)
    return Recognizer.load(source)
