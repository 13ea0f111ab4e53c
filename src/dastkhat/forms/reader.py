"""A template and its models as one object that reads pages."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from dastkhat.core.errors import ModelError
from dastkhat.forms.form import Form
from dastkhat.forms.reading import FormJob
from dastkhat.forms.records import FormReading
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.recognizer import Recognizer
from dastkhat.recognition.workers import in_batches


class FormReader:
    """Reads filled copies of one form, from the same `images` that a `Recognizer` takes.

    A page that cannot be read, or is of another form, gives a record with the status `error`, and
    raises nothing.
    """

    def __init__(self, form: Form, recognizers: Mapping[str, Recognizer]) -> None:
        for kind, recognizer in recognizers.items():
            if {text.isdecimal() for text in recognizer._model.texts} != {kind == "digits"}:
                raise ModelError(f"fields of {kind} need a model of {kind}, not {recognizer.name}")
        self._form, self._recognizers = form, recognizers

    @property
    def fields(self) -> dict[str, str]:
        """The type of each field, by its name and in the template's order."""
        return {field.name: field.type for field in self._form.fields}

    @property
    def demo(self) -> bool:
        """Whether any of its models was trained on generated glyphs."""
        return any(recognizer.demo for recognizer in self._recognizers.values())

    def read(self, images: Any) -> list[FormReading]:
        """A record for each page, in order."""
        return list(self.iter_read(images))

    def iter_read(
        self, images: Any, *, explain: Path | None = None, dask: str | None = None
    ) -> Iterator[FormReading]:
        """`read` in flat memory. `explain` is a folder in which to save a picture of each page,
        and `dask` the address of a scheduler whose workers are to do the reading."""
        job = self._job(explain)
        yield from in_batches(job, pictures(images), job.at_once, dask)

    def _job(self, explain: Path | None) -> FormJob:
        models = {kind: recognizer._model for kind, recognizer in self._recognizers.items()}
        names = {kind: recognizer.name for kind, recognizer in self._recognizers.items()}
        return FormJob(self._form, models, names, explain and Path(explain))
