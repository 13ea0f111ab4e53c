"""What is done to each batch of pictures. A job holds all it needs, so any process can do it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.imaging.steps import look_at_cell, look_at_row
from dastkhat.models.model import Model
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.records import Prediction, Reading, Status
from dastkhat.recognition.sizes import by_size_in_box

if TYPE_CHECKING:
    from dastkhat.recognition.explain import Explanation

# Each picture comes with its number in the stream.
Batch = list[tuple[int, Picture]]


@dataclass(frozen=True)
class _Job:
    """`name` is the model's, and `explain` a folder in which to save each step's picture."""

    model: Model
    name: str
    explain: Path | None

    def _explanation(self, number: int, picture: Picture) -> "Explanation | None":
        if self.explain is None:
            return None
        from dastkhat.recognition.explain import Explanation

        return Explanation(self.explain, number, picture.source)


@dataclass(frozen=True)
class _Found:
    """A glyph that waits for the model. Its `size` against its frame is NaN without one."""

    source: str
    glyph: np.ndarray
    size: float = np.nan
    doubt: str = ""


@dataclass(frozen=True)
class PredictJob(_Job):
    def __call__(self, batch: Batch) -> list[Prediction]:
        results = [self._find(number, picture) for number, picture in batch]
        answers = iter(self._answers([found for found in results if isinstance(found, _Found)]))
        return [next(answers) if isinstance(found, _Found) else found for found in results]

    def _find(self, number: int, picture: Picture) -> _Found | Prediction:
        try:
            page = picture.page()
        except DataError as error:
            return Prediction(picture.source, error=str(error), model=self.name)
        explanation, found = self._explanation(number, picture), None
        if picture.is_glyph:
            found = _Found(picture.source, page.pixels) if page.pixels.any() else None
        else:
            steps = look_at_cell(page)
            if explanation:
                explanation.save_cell(steps)
            if writing := steps.writing:
                found = _Found(picture.source, writing.glyph, writing.size or np.nan, writing.doubt)
        if found and explanation:
            explanation.save_glyphs([found.glyph], self.model)
        return found or Prediction(picture.source, status="blank", model=self.name)

    def _answers(self, glyphs: list[_Found]) -> list[Prediction]:
        if not glyphs:
            return []
        model = self.model
        chances = model.probabilities(model.extract([found.glyph for found in glyphs]))
        chances = by_size_in_box(chances, model.texts, np.array([found.size for found in glyphs]))
        answers, records = model.decide(chances), []
        for at, (found, code) in enumerate(zip(glyphs, answers.codes.tolist(), strict=True)):
            reason = found.doubt or ("" if answers.sure[at] else self._doubt(chances[at]))
            confidence = round(float(answers.confidence[at]), 6)
            answer = (model.labels[code], model.texts[code], confidence)
            status: Status = "unsure" if reason else "ok"
            records.append(Prediction(found.source, *answer, status, "", self.name, reason))
        return records

    def _doubt(self, chances: np.ndarray) -> str:
        second, first = np.argsort(chances)[-2:]
        rival = self.model.texts[second]
        if chances[second] < 1 - chances.sum():
            return "it is hard to read"
        return f"it may be {'another form of ' * (rival == self.model.texts[first])}{rival}"


@dataclass(frozen=True)
class ReadJob(_Job):
    length: int | None
    kind: str | None

    def __call__(self, batch: Batch) -> list[Reading]:
        return [
            replace(self._read(number, picture), source=picture.source, model=self.name)
            for number, picture in batch
        ]

    def _read(self, number: int, picture: Picture) -> Reading:
        from dastkhat.recognition.fields import KINDS
        from dastkhat.recognition.reading import read_row

        try:
            steps = look_at_row(picture.page(full_size=True))
        except DataError as error:
            return Reading("", error=str(error))
        kind = KINDS[self.kind] if self.kind else None
        reading, glyphs = read_row(steps.row, steps.scale, self.model, self.length, kind)
        if explanation := self._explanation(number, picture):
            explanation.save_row(steps)
            explanation.save_glyphs(glyphs, self.model)
        return reading
