"""What is done to each batch of pictures. A job holds all it needs, so any process can do it."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.imaging.glyph import CROWD
from dastkhat.imaging.steps import look_at_cell, look_at_row
from dastkhat.models.model import Model
from dastkhat.recognition.evidence import Evidence, Split, Symbol
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.records import Prediction, Reading, Status
from dastkhat.recognition.sizes import by_size_in_box

if TYPE_CHECKING:
    from dastkhat.recognition.explain import Explanation

# Each picture comes with its number in the stream.
Batch = list[tuple[int, Picture]]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Job:
    """`name` is the model's, and `explain` a folder in which to save each step's picture.
    `at_once` pictures are about an eighth of a second's work."""

    model: Model
    name: str
    explain: Path | None

    def _explanation(self, number: int, picture: Picture) -> "Explanation | None":
        if self.explain is None:
            return None
        from dastkhat.recognition.explain import Explanation

        return Explanation(self.explain, number, picture.source)


@dataclass(frozen=True)
class _FoundGlyph:
    """A glyph that waits for the model, from a `box` of the `grey` picture. Its `size` against
    its frame is NaN without one."""

    source: str
    glyph: np.ndarray
    grey: np.ndarray
    box: tuple[int, ...]
    size: float = np.nan
    doubt: str = ""


@dataclass(frozen=True)
class PredictJob(_Job):
    at_once: ClassVar[int] = 64

    def __call__(self, batch: Batch) -> list[Prediction]:
        return [record for record, _ in self.examine(batch)]

    def examine(self, batch: Batch) -> list[tuple[Prediction, Evidence | None]]:
        results = [self._find(number, picture) for number, picture in batch]
        answers = iter(
            self._answers([found for found in results if isinstance(found, _FoundGlyph)])
        )
        return [
            next(answers) if isinstance(found, _FoundGlyph) else (found, None) for found in results
        ]

    def _find(self, number: int, picture: Picture) -> _FoundGlyph | Prediction:
        try:
            page = picture.page()
        except DataError as error:
            return Prediction(picture.source, error=str(error), model=self.name)
        explanation, found = self._explanation(number, picture), None
        if picture.is_glyph:
            if (glyph := page.pixels).any():
                found = _FoundGlyph(picture.source, glyph, 255 - glyph, (0, 0, *glyph.shape[::-1]))
        else:
            steps = look_at_cell(page)
            if explanation:
                explanation.save_cell(steps)
            if writing := steps.writing:
                seen = (writing.glyph, steps.grey, writing.box, writing.size or np.nan)
                found = _FoundGlyph(picture.source, *seen, writing.doubt)
        if found and explanation:
            explanation.save_glyphs([found.glyph], self.model)
        if not found:
            log.debug("%r: no writing was found, so it is blank", picture.source)
        return found or Prediction(picture.source, status="blank", model=self.name)

    def _answers(self, glyphs: list[_FoundGlyph]) -> list[tuple[Prediction, Evidence]]:
        if not glyphs:
            return []
        model = self.model
        probabilities = model.probabilities(model.extract([found.glyph for found in glyphs]))
        probabilities = by_size_in_box(
            probabilities, model.texts, np.array([found.size for found in glyphs])
        )
        answers, records = model.decide(probabilities), []
        for at, (found, code) in enumerate(zip(glyphs, answers.codes.tolist(), strict=True)):
            reason = found.doubt or ("" if answers.sure[at] else self._doubt(probabilities[at]))
            confidence = round(float(answers.confidence[at]), 6)
            answer = (model.labels[code], model.texts[code], confidence)
            status: Status = "unsure" if reason else "ok"
            record = Prediction(found.source, *answer, status, "", self.name, reason)
            log.debug(
                "%r: %s at %.4f, with a threshold of %.4f: %s",
                *(found.source, record.text, confidence, model.threshold, status),
            )
            seen = (found.box, found.glyph, found.doubt != CROWD, probabilities[at])
            symbol = Symbol(record.text, confidence, *seen)
            records.append((record, Evidence(found.grey, Split([symbol], is_sure=True))))
        return records

    def _doubt(self, probabilities: np.ndarray) -> str:
        second, first = np.argsort(probabilities)[-2:]
        alternative = self.model.texts[second]
        if probabilities[second] < 1 - probabilities.sum():
            return "it is hard to read"
        is_same_letter = alternative == self.model.texts[first]
        return f"it may be {'another form of ' * is_same_letter}{alternative}"


@dataclass(frozen=True)
class ReadJob(_Job):
    length: int | None
    kind: str | None
    at_once: ClassVar[int] = 4

    def __call__(self, batch: Batch) -> list[Reading]:
        return [record for record, _ in self.examine(batch)]

    def examine(self, batch: Batch) -> list[tuple[Reading, Evidence | None]]:
        return [self._read(number, picture) for number, picture in batch]

    def _read(self, number: int, picture: Picture) -> tuple[Reading, Evidence | None]:
        from dastkhat.recognition.fields import KINDS
        from dastkhat.recognition.reading import read_row, reads_digits

        try:
            steps = look_at_row(picture.page(full_size=True))
        except DataError as error:
            return Reading(picture.source, error=str(error), model=self.name), None
        kind = KINDS[self.kind] if self.kind else None
        reading, split = read_row(steps.row, steps.scale, self.model, self.length, kind)
        log.debug(
            "%r: %r at %.4f: %s", picture.source, reading.text, reading.confidence, reading.status
        )
        if explanation := self._explanation(number, picture):
            explanation.save_row(steps)
            from_the_left = sorted(split.symbols, key=lambda symbol: symbol.box[0])
            shown = split.symbols if reads_digits(self.model) else from_the_left
            explanation.save_glyphs([symbol.glyph for symbol in shown], self.model)
        return replace(reading, source=picture.source, model=self.name), Evidence(steps.grey, split)
