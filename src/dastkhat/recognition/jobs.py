"""What is done to each batch of pictures. A job holds all it needs, so any process can do it."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from dastkhat.core.errors import DataError
from dastkhat.imaging.steps import look_at_cell, look_at_row
from dastkhat.models.model import Model
from dastkhat.recognition.cells import FoundCell, FoundGlyph, read_cells
from dastkhat.recognition.evidence import Evidence
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.records import Prediction, Reading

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
class PredictJob(_Job):
    at_once: ClassVar[int] = 64

    def __call__(self, batch: Batch) -> list[Prediction]:
        return [record for record, _ in self.examine(batch)]

    def examine(self, batch: Batch) -> list[tuple[Prediction, Evidence | None]]:
        found = [self._find(number, picture) for number, picture in batch]
        read = iter(read_cells([cell for cell in found if isinstance(cell, FoundCell)], self.model))
        results = [next(read) if isinstance(cell, FoundCell) else (cell, None) for cell in found]
        return [(replace(record, model=self.name), evidence) for record, evidence in results]

    def _find(self, number: int, picture: Picture) -> FoundCell | Prediction:
        try:
            page = picture.page()
        except DataError as error:
            return Prediction(picture.source, error=str(error))
        explanation = self._explanation(number, picture)
        if picture.is_glyph:
            glyph = page.pixels
            whole = FoundGlyph(glyph, (0, 0, *glyph.shape[::-1])) if glyph.any() else None
            cell = FoundCell(picture.source, 255 - glyph, whole)
        else:
            steps = look_at_cell(page)
            if explanation:
                explanation.save_cell(steps)
            versions = map(FoundGlyph.of, (steps.writing, steps.other))
            cell = FoundCell(picture.source, steps.grey, *versions)
        if cell.first and explanation:
            explanation.save_glyphs([cell.first.glyph], self.model)
        return cell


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
        from dastkhat.recognition.joinings import LineScorer
        from dastkhat.recognition.reading import read_row, reads_digits

        try:
            steps = look_at_row(picture.page(full_size=True))
        except DataError as error:
            return Reading(picture.source, error=str(error), model=self.name), None
        kind = KINDS[self.kind] if self.kind else None
        reading, split = read_row(steps.row, steps.scale, LineScorer(self.model), self.length, kind)
        log.debug(
            "%r: %r at %.4f: %s", picture.source, reading.text, reading.confidence, reading.status
        )
        if explanation := self._explanation(number, picture):
            explanation.save_row(steps)
            from_the_left = sorted(split.symbols, key=lambda symbol: symbol.box[0])
            shown = split.symbols if reads_digits(self.model) else from_the_left
            explanation.save_glyphs([symbol.glyph for symbol in shown], self.model)
        return replace(reading, source=picture.source, model=self.name), Evidence(steps.grey, split)
