"""Templates and their models as one object that reads a pile."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from dastkhat.core.errors import ModelError
from dastkhat.forms.documents import documents
from dastkhat.forms.form import Form
from dastkhat.forms.reading import FormJob
from dastkhat.forms.records import FormReading
from dastkhat.forms.sorting import Sorter
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.recognizer import Recognizer
from dastkhat.recognition.workers import in_batches


class FormReader:
    """Sorts a pile into documents and reads them, from the same `images` that a `Recognizer` takes.

    A page that cannot be read, or is of no known form, gives a record with the status `error`, and
    raises nothing. One template of version 1 gives one record for each page, even an empty one.
    """

    def __init__(self, form: Form | list[Form], recognizers: Mapping[str, Recognizer]) -> None:
        for kind, recognizer in recognizers.items():
            if {text.isdecimal() for text in recognizer._model.texts} != {kind == "digits"}:
                raise ModelError(f"fields of {kind} need a model of {kind}, not {recognizer.name}")
        self._recognizers = recognizers
        self._sorter = Sorter(form if isinstance(form, list) else [form])
        self._is_pile = isinstance(form, list) or form.template.version > 1

    @property
    def forms(self) -> dict[str, dict[str, str]]:
        """For each form's name, the type of each of its fields, in the template's order."""
        templates = [form.template for form in self._sorter.forms]
        return {t.name: {field.name: field.type for field in t.fields} for t in templates}

    @property
    def fields(self) -> dict[str, str]:
        """The type of each field of all the forms, by its name."""
        return {name: kind for fields in self.forms.values() for name, kind in fields.items()}

    @property
    def demo(self) -> bool:
        """Whether any of its models was trained on generated glyphs."""
        return any(recognizer.demo for recognizer in self._recognizers.values())

    def read(self, images: Any) -> list[FormReading]:
        """A record for each document, in order."""
        return list(self.iter_read(images))

    def iter_read(
        self,
        images: Any,
        *,
        explain: Path | None = None,
        dask: str | None = None,
        on_empty: Callable[[str], None] | None = None,
    ) -> Iterator[FormReading]:
        """Like `read`, but it gives the records one by one, so a long run needs no more memory.

        `explain` is a folder in which to save a picture of each page. `dask` is the address of a
        Dask cluster to read on. `on_empty` is called with the source of each empty page.
        """
        job = self._job(explain)
        job.sorter.prepare()
        pages = in_batches(job, pictures(images), job.at_once, dask)
        yield from documents(job, pages, on_empty or (lambda source: None))

    def _job(self, explain: Path | None) -> FormJob:
        models = {kind: recognizer._model for kind, recognizer in self._recognizers.items()}
        names = {kind: recognizer.name for kind, recognizer in self._recognizers.items()}
        return FormJob(self._sorter, models, names, self._is_pile, explain and Path(explain))
