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
from dastkhat.forms.template import Field
from dastkhat.forms.ticks import Tick, TickBox
from dastkhat.imaging.rows import Row
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.status import outcome, overall_status
from dastkhat.recognition.candidates import usual_height
from dastkhat.recognition.evidence import Evidence, Split
from dastkhat.recognition.fields import KINDS, FieldKind
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch
from dastkhat.recognition.reading import read_row
from dastkhat.recognition.records import Reading
from dastkhat.recognition.values import value_of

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
        form, fields, evidence = self.form, {}, {}
        try:
            photo, placement = form.find_in(picture)
        except DataError as error:
            record = FormReading(picture.source, error=str(error), model=self.name)
            if self.explain:
                from dastkhat.forms.explain import save_failure

                save_failure(self.explain, number, picture, record)
            return record, {}
        written = {name: row.look(photo, placement) for name, row in form.rows.items()}
        rows = self._rows(written)
        for field in form.fields:
            if field.name in rows:
                fields[field.name], split = rows[field.name]
                evidence[field.name] = Evidence(written[field.name].fitted.grey, split)
            else:
                boxes = form.choices[field.name]
                ticks = {name: box.look(photo, placement) for name, box in boxes.items()}
                log.debug("%r, boxes of %s: %s", picture.source, field.name, ticks)
                fields[field.name] = _choice(ticks)
                if draws_choices:
                    evidence[field.name] = _choice_evidence(boxes, photo, placement)
            log.debug("%r, field %s: %s", picture.source, field.name, fields[field.name])
        status = overall_status(field.status for field in fields.values())
        codes = tuple(dict.fromkeys(code for f in fields.values() for code in f.reason_codes))
        record = FormReading(picture.source, status, "", fields, self.name, codes)
        if self.explain:
            from dastkhat.forms.explain import save_page

            save_page(self.explain, number, form, photo, placement, written, record)
        return record, evidence

    def _rows(self, written: dict[str, Written]) -> dict[str, tuple[FieldReading, Split]]:
        """Boxes that hold only rings and fives are read again, beside the page's other digits."""
        fields = [field for field in self.form.fields if field.name in written]

        def read(field: Field, writer_height: float | None) -> tuple[FieldReading, Split]:
            slashes = self.form.rows[field.name].slashes if field.type == "digits" else []
            kind = KINDS[field.check] if field.check else None
            return _row(written[field.name], slashes, self.models[field.type], kind, writer_height)

        rows = {field.name: read(field, None) for field in fields}
        splits = [(f, rows[f.name][1]) for f in fields if f.type == "digits"]
        # Every box is drawn equally high, so heights in different fields compare.
        if heights := [split.height for _, split in splits if split.is_boxed and split.height]:
            for field, split in splits:
                if split.is_boxed and not split.height:
                    rows[field.name] = read(field, usual_height(heights))
        return rows


def _row(
    written: Written,
    slashes: list[float],
    model: Model,
    kind: FieldKind | None,
    writer_height: float | None,
) -> tuple[FieldReading, Split]:
    if slashes and len(written.row.lines) == 1:
        reading, split = _in_parts(written.row, slashes, model, kind, writer_height)
    else:
        reading, split = read_row(written.row, _AS_FOUND, model, None, kind, writer_height)
    hindrances = list(filter(None, written.hindrances))
    field = FieldReading(
        reading.text,
        0.0 if hindrances else reading.confidence,
        corrected_from=reading.corrected_from,
        value=reading.value,
        **outcome(reading.text, [*hindrances, *split.doubts]),
    )
    if hindrances:
        partial = [symbol._replace(is_whole=False) for symbol in split.symbols]
        split = replace(split, symbols=partial, is_sure=False)
    return field, split


def _in_parts(
    row: Row,
    slashes: list[float],
    model: Model,
    kind: FieldKind | None,
    writer_height: float | None,
) -> tuple[Reading, Split]:
    """Each stretch between printed slashes is read by itself, and the check sees the whole."""
    pieces = row.lines[0]
    places = np.searchsorted(
        slashes, [row.found.traced_back(p.points)[:, 0].mean() for p in pieces]
    )
    own = [
        [piece for piece, place in zip(pieces, places, strict=True) if place == at]
        for at in range(len(slashes) + 1)
    ]

    def read(at: int, height: float | None) -> tuple[Reading, Split]:
        part = Row(row.found, [own[at]] if own[at] else [])
        return read_row(part, _AS_FOUND, model, None, _PART if kind else None, height)

    found = [read(at, writer_height) for at in range(len(own))]
    height = max((split.height for _, split in found if split.height), default=None)
    found = [
        read(at, height) if height and not pair[1].height else pair for at, pair in enumerate(found)
    ]
    parts, splits = [part for part, _ in found], [split for _, split in found]
    if not row.doubts and all(part.status == "blank" for part in parts):
        return parts[0], Split()
    text, doubts = "/".join(part.text for part in parts), [*row.doubts]
    for place, (part, split) in enumerate(found, 1):
        of_part = [Doubt("empty-part")] if part.status == "blank" else split.doubts
        doubts += [doubt.at("part", place) for doubt in of_part]
    if kind and (objection := kind.objection(ascii_digits(text))):
        doubts.append(objection)
    confidence = round(math.prod(part.confidence for part in parts), 6)
    reading = Reading("", text, confidence, value=value_of(text, kind), **outcome(text, doubts))
    return reading, replace(
        _joined(splits, [p.text for p in parts], row), doubts=doubts, height=height
    )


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
            ticks[name] = Tick(False, tick.weight or 0, Doubt("hidden/mark"))
    marked = [name for name, tick in ticks.items() if tick.is_marked]
    doubts = [tick.doubt.at("option", name) for name, tick in ticks.items() if tick.doubt]
    if len(marked) > 1:
        doubts.insert(0, Doubt.of("several-marked", options=" and ".join(marked)))
    # A mark that is struck out was taken back, so another is the likelier answer.
    inked = marked or [name for name, tick in ticks.items() if tick.amount]
    best = max(inked, key=lambda name: (not ticks[name].doubt, ticks[name].amount), default="")
    text = best if marked or doubts else ""
    return FieldReading(text, float(bool(text) and not doubts), value=text, **outcome(text, doubts))
