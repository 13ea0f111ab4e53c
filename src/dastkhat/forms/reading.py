"""From what a page's fields hold to its record."""

import logging
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.text import ascii_digits
from dastkhat.forms.form import Form
from dastkhat.forms.placement import Canvas, Photo, Placement, joined
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.rows import Written
from dastkhat.forms.ticks import Tick, TickBox
from dastkhat.imaging.rows import Row
from dastkhat.models.model import Model
from dastkhat.recognition.evidence import Evidence, Split
from dastkhat.recognition.fields import KINDS, FieldKind
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch
from dastkhat.recognition.reading import read_row
from dastkhat.recognition.records import Reading, Status

_AS_FOUND = np.ones(2)
# Where the form prints a checked field's separators, the writer adds none.
_PART = FieldKind("part", r"\d+", "digits alone", has_fixed_length=False)
# Empty boxes that were printed and photographed together differ in weight by less than this factor.
_HEAVIER = 1.15
# A choice is shown with this many boxes' sides all round it, which take in its options' words, and
# at this many pixels to a unit.
_AROUND_CHOICE, _CHOICE_ZOOM = 5, 1.5

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FormJob:
    """`models` and their `names` are by the type of field. `explain` is a folder."""

    form: Form
    models: dict[str, Model]
    names: dict[str, str]
    explain: Path | None
    at_once: ClassVar[int] = 1

    @property
    def name(self) -> str:
        return " ".join(self.names.values())

    def __call__(self, batch: Batch) -> list[FormReading]:
        return [self._read(*item, draws_choices=False)[0] for item in batch]

    def examine(self, batch: Batch) -> list[tuple[FormReading, dict[str, Evidence]]]:
        """The evidence is by the fields' names."""
        return [self._read(*item, draws_choices=True) for item in batch]

    def _read(
        self, number: int, picture: Picture, *, draws_choices: bool
    ) -> tuple[FormReading, dict[str, Evidence]]:
        form, fields, written, evidence = self.form, {}, {}, {}
        try:
            photo, placement = form.find_in(picture)
        except DataError as error:
            record = FormReading(picture.source, error=str(error), model=self.name)
            if self.explain:
                from dastkhat.forms.explain import save_failure

                save_failure(self.explain, number, picture, record)
            return record, {}
        for field in form.fields:
            if row := form.rows.get(field.name):
                written[field.name] = row.look(photo, placement)
                kind = KINDS[field.check] if field.check else None
                slashes = row.slashes if field.type == "digits" else []
                fields[field.name], split = _row(
                    written[field.name], slashes, self.models[field.type], kind
                )
                evidence[field.name] = Evidence(written[field.name].fitted.grey, split)
            else:
                boxes = form.choices[field.name]
                ticks = {name: box.look(photo, placement) for name, box in boxes.items()}
                log.debug("%r, boxes of %s: %s", picture.source, field.name, ticks)
                fields[field.name] = _choice(ticks)
                if draws_choices:
                    evidence[field.name] = _choice_evidence(boxes, photo, placement)
            log.debug("%r, field %s: %s", picture.source, field.name, fields[field.name])
        record = FormReading(picture.source, _status(fields), "", fields, self.name)
        if self.explain:
            from dastkhat.forms.explain import save_page

            save_page(self.explain, number, form, photo, placement, written, record)
        return record, evidence


def _status(fields: dict[str, FieldReading]) -> Status:
    found = {field.status for field in fields.values()}
    return "unsure" if "unsure" in found else "ok" if "ok" in found else "blank"


def _row(
    written: Written, slashes: list[float], model: Model, kind: FieldKind | None
) -> tuple[FieldReading, Split]:
    if slashes and len(written.row.lines) == 1:
        reading, split = _in_parts(written.row, slashes, model, kind)
    else:
        reading, split = read_row(written.row, _AS_FOUND, model, kind=kind)
    if hindrances := list(dict.fromkeys(filter(None, written.hindrances))):
        reason = "; ".join(filter(None, [*hindrances, reading.reason]))
        reading = replace(reading, confidence=0.0, status="unsure", reason=reason)
        partial = [symbol._replace(is_whole=False) for symbol in split.symbols]
        split = replace(split, symbols=partial, is_sure=False)
    answer = (reading.text, reading.confidence, reading.status, reading.reason)
    return FieldReading(*answer, reading.corrected_from), split


def _in_parts(
    row: Row, slashes: list[float], model: Model, kind: FieldKind | None
) -> tuple[Reading, Split]:
    """Each stretch between printed slashes is read by itself, and the check sees the whole."""
    pieces = row.lines[0]
    places = np.searchsorted(
        slashes, [row.found.traced_back(p.points)[:, 0].mean() for p in pieces]
    )
    parts, splits = [], []
    for at in range(len(slashes) + 1):
        own = [piece for piece, place in zip(pieces, places, strict=True) if place == at]
        part_row = Row(row.found, [own] if own else [])
        part, split = read_row(part_row, _AS_FOUND, model, kind=_PART if kind else None)
        parts.append(part)
        splits.append(split)
    if not row.doubts and all(part.status == "blank" for part in parts):
        return parts[0], Split()
    text = "/".join(part.text for part in parts)
    doubts = [*row.doubts]
    for place, part in enumerate(parts, 1):
        if part.status != "ok":
            doubts.append(f"part {place} from the left: {part.reason or 'it is empty'}")
    if kind and (objection := kind.objection(ascii_digits(text))):
        doubts.append(objection)
    confidence = round(math.prod(part.confidence for part in parts), 6)
    reading = Reading("", text, confidence, "unsure" if doubts else "ok", reason="; ".join(doubts))
    return reading, _joined(splits, [part.text for part in parts], row)


def _joined(splits: list[Split], texts: list[str], row: Row) -> Split:
    """The alternatives are those of the least sure part."""
    sureness = [math.prod(symbol.confidence for symbol in split.symbols) for split in splits]
    at = int(np.argmin(sureness))
    return Split(
        [symbol for split in splits for symbol in split.symbols],
        [
            "/".join([*texts[:at], alternative, *texts[at + 1 :]])
            for alternative in splits[at].alternatives
        ],
        not row.doubts and all(split.is_sure for split in splits),
        bool(row.found.cells),
    )


def _choice_evidence(boxes: dict[str, TickBox], photo: Photo, placement: Placement) -> Evidence:
    areas = [box.area for box in boxes.values()]
    canvas = Canvas(joined(areas).grown(_AROUND_CHOICE * min(areas[0][2:])), _CHOICE_ZOOM)
    corners = [canvas.to_pixels(area.corners[::2]) for area in areas]
    places = [(*low.tolist(), *(high - low).tolist()) for low, high in corners]
    return Evidence(photo.view(placement, canvas, outside=255), options=places)


def _choice(ticks: dict[str, Tick]) -> FieldReading:
    """No model has a say, so the confidence is 1 or 0."""
    lightest = min((tick.weight for tick in ticks.values() if tick.weight), default=math.inf)
    for name, tick in ticks.items():
        if not (tick.is_marked or tick.doubt) and (tick.weight or 0) > _HEAVIER * lightest:
            ticks[name] = Tick(False, tick.weight or 0, "its print may hide a mark")
    marked = [name for name, tick in ticks.items() if tick.is_marked]
    doubts = [f"{name}: {tick.doubt}" for name, tick in ticks.items() if tick.doubt]
    if len(marked) > 1:
        doubts.insert(0, f"{' and '.join(marked)} are marked")
    # A mark that is struck out was taken back, so another is the likelier answer.
    inked = marked or [name for name, tick in ticks.items() if tick.amount]
    best = max(inked, key=lambda name: (not ticks[name].doubt, ticks[name].amount), default="")
    if doubts:
        return FieldReading(best, 0.0, "unsure", "; ".join(doubts))
    return FieldReading(best, 1.0, "ok") if marked else FieldReading()
