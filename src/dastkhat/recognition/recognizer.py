"""A trained model as one object that reads pictures."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Self

from dastkhat.core.errors import DastkhatError, ModelError, SettingError
from dastkhat.core.files import file_hash
from dastkhat.core.rules import whole
from dastkhat.models.model import Model, short_name
from dastkhat.models.network import load_graph
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.jobs import PredictJob, ReadJob
from dastkhat.recognition.records import Prediction, Reading
from dastkhat.recognition.workers import in_batches


class Recognizer:
    """A trained model that reads single characters and rows.

    `images` is always one or many of these: a path (of a picture, folder, archive, .cdb
    or .mat file), a file's bytes, a Pillow image or an array. What cannot be read gives a record
    with the status `error`, and raises nothing.
    """

    def __init__(self, model: Model, name: str = "") -> None:
        self._model, self._name = model, name

    @classmethod
    def load(
        cls, path: str | os.PathLike[str], *, methods: str | os.PathLike[str] | None = None
    ) -> Self:
        """From a model file. `methods` is a folder with any module of your own that it needs."""
        model = Model.load(Path(path))
        try:
            for code in model.own_code(Path(methods) if methods else None):
                code.load()
        except DastkhatError as error:
            raise ModelError(f"{path}: {error}") from None
        try:
            for role in ("preprocess", "features", "classifier"):
                model.parts[role].estimator  # noqa: B018
        except KeyError:
            raise ModelError(f"{path}: a feature extractor, not a whole model") from None
        except SettingError as error:
            raise ModelError(f"{path}: needs a newer dastkhat, as {error}") from None
        if model.vote:
            try:
                load_graph(model.vote.onnx)
            except ModelError as error:
                raise ModelError(f"{path}: {error}") from None
        return cls(
            model, short_name(model.about["dataset"], model.about["demo"], file_hash(Path(path)))
        )

    @property
    def name(self) -> str:
        """The model's name in its records: its data set, and the start of its file's SHA-256."""
        return self._name

    @property
    def demo(self) -> bool:
        """Whether the model was trained on generated glyphs."""
        return bool(self._model.about["demo"])

    def predict(self, images: Any) -> list[Prediction]:
        """A record for each picture of one glyph, in order."""
        return list(self.iter_predict(images))

    def read(
        self, images: Any, length: int | None = None, *, kind: str | None = None
    ) -> list[Reading]:
        """A record for each picture of a row of digits, or of a comb of letters.

        A row is `unsure` if it cannot be split into `length` digits or letters, or if it fails the
        check of its `kind`. That is one of the kinds of `dastkhat read --as`, such as `date`.
        """
        return list(self.iter_read(images, length, kind=kind))

    def iter_predict(
        self, images: Any, *, explain: Path | None = None, dask: str | None = None
    ) -> Iterator[Prediction]:
        """Like `predict`, but it gives the records one by one, so a long run needs no more memory.

        `explain` is a folder in which to save a picture of each step. `dask` is the address of a
        Dask cluster to read on.
        """
        job = self._predict_job(explain)
        yield from in_batches(job, pictures(images), job.at_once, dask)

    def iter_read(
        self,
        images: Any,
        length: int | None = None,
        *,
        explain: Path | None = None,
        kind: str | None = None,
        dask: str | None = None,
    ) -> Iterator[Reading]:
        """Like `read`, but it gives the records one by one, as `iter_predict` does."""
        job = self._read_job(explain, length, kind)
        yield from in_batches(job, pictures(images), job.at_once, dask)

    def _predict_job(self, explain: Path | None) -> PredictJob:
        return PredictJob(self._model, self.name, explain and Path(explain))

    def _read_job(self, explain: Path | None, length: int | None, kind: str | None) -> ReadJob:
        from dastkhat.recognition.fields import field_kind

        if length is not None:
            whole(1)(length, "length")
        are_digits = {text.isdecimal() for text in self._model.texts}
        dataset = self._model.about["dataset"]
        if len(are_digits) > 1:
            raise ModelError(
                f"reading rows needs a model of digits or of letters, not of {dataset}"
            )
        if kind is not None and (title := field_kind(kind).title) and are_digits != {True}:
            raise ModelError(f"a {title} is read by a model of digits, not of {dataset}")
        return ReadJob(self._model, self.name, explain and Path(explain), length, kind)
