"""A trained model as one object that reads pictures."""

import math
import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np

from dastkhat.core.errors import ModelError, SettingError
from dastkhat.core.files import file_hash
from dastkhat.core.model import Model, short_name
from dastkhat.core.rules import whole
from dastkhat.imaging.glyph import find_glyph
from dastkhat.recognition.explain import save_view
from dastkhat.recognition.inputs import Picture, pictures
from dastkhat.recognition.records import BoxedDigit, Prediction, Reading, Status

_BATCH = 1024


class Recognizer:
    """Preprocessing, features and classifier, as a train stage saved them.

    Wherever it takes `images`, that is one or many of: a path (of a picture, folder, archive, .cdb
    or .mat file), a file's bytes, a Pillow image or an array. What cannot be read gives a record
    with the status `error`, and raises nothing.
    """

    def __init__(self, model: Model, name: str = "") -> None:
        self._model, self._name = model, name

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """From a model file, or an MLflow URI such as `models:/dastkhat-digits@champion`."""
        if str(path).startswith(("models:/", "runs:/")):
            from dastkhat.registry.lookup import model_file

            path = model_file(str(path))
        model = Model.load(Path(path))
        try:
            for role in ("preprocess", "features", "classifier"):
                model.parts[role].estimator  # noqa: B018
        except KeyError:
            raise ModelError(f"{path}: a feature extractor, not a whole model") from None
        except SettingError as error:
            raise ModelError(f"{path}: needs a newer dastkhat, as {error}") from None
        return cls(
            model, short_name(model.about["dataset"], model.about["demo"], file_hash(Path(path)))
        )

    @property
    def name(self) -> str:
        """What its records hold in `model`: its data set, and the start of its file's SHA-256."""
        return self._name

    @property
    def demo(self) -> bool:
        """Whether the model was trained on generated glyphs."""
        return bool(self._model.about["demo"])

    def predict(self, images: Any) -> list[Prediction]:
        """A record for each picture of one glyph, in order."""
        return list(self.iter_predict(images))

    def read(self, images: Any, length: int | None = None) -> list[Reading]:
        """A record for each picture of a row of digits. A row that cannot be split into `length`
        digits is `unsure`."""
        return list(self.iter_read(images, length))

    def iter_predict(self, images: Any, *, explain: Path | None = None) -> Iterator[Prediction]:
        """`predict` in flat memory. `explain` is a folder in which to save what the model saw."""
        found = (
            (n, item.source, item.error, _glyph(item)) for n, item in enumerate(pictures(images), 1)
        )
        while batch := list(islice(found, _BATCH)):
            answers = self._answers([glyph for *_, glyph in batch if glyph is not None])
            for number, source, error, glyph in batch:
                if glyph is None:
                    status: Status = "error" if error else "blank"
                    yield Prediction(source, status=status, error=error, model=self.name)
                    continue
                if explain:
                    save_view(explain, number, source, [glyph], self._model)
                yield Prediction(source, *next(answers), model=self.name)

    def iter_read(
        self, images: Any, length: int | None = None, *, explain: Path | None = None
    ) -> Iterator[Reading]:
        """`read` in flat memory."""
        from dastkhat.imaging.rows import find_row
        from dastkhat.recognition.splitting import split

        model = self._model
        if length is not None:
            whole(1)(length, "length")
        if not all(text.isdecimal() for text in model.texts):
            raise ModelError(
                f"reading rows needs a model of digits, not of {model.about['dataset']}"
            )
        for number, item in enumerate(pictures(images, full_size=True), 1):
            row = None if item.pixels is None else find_row(item.pixels)
            found, trusted = split(row, model, length) if row and row.pieces else ([], False)
            if not (row and found):
                status: Status = "error" if item.error else "blank"
                yield Reading(item.source, status=status, error=item.error, model=self.name)
                continue
            if explain:
                save_view(explain, number, item.source, [digit.glyph for digit in found], model)
            digits = tuple(
                BoxedDigit(
                    model.texts[digit.code or 0],
                    round(digit.confidence, 6),
                    tuple(round(value * row.scale) for value in digit.box),
                )
                for digit in found
            )
            sure = trusted and all(digit.confidence >= model.threshold for digit in found)
            confidence = round(math.prod(digit.confidence for digit in found), 6)
            text = "".join(digit.text for digit in digits)
            status = "ok" if sure else "unsure"
            yield Reading(item.source, text, confidence, status, digits, model=self.name)

    def _answers(self, glyphs: list[np.ndarray]) -> Iterator[tuple[str, str, float, Status]]:
        model = self._model
        answers = model.classify(model.extract(glyphs))
        for code, confidence, sure in zip(*(part.tolist() for part in answers), strict=True):
            yield (
                model.labels[code],
                model.texts[code],
                round(confidence, 6),
                "ok" if sure else "unsure",
            )


def _glyph(picture: Picture) -> np.ndarray | None:
    if picture.pixels is None:
        return None
    if picture.is_glyph:
        return picture.pixels if picture.pixels.any() else None
    return find_glyph(picture.pixels)
