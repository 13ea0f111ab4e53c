"""From what a page's fields hold to its record."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.text import ascii_digits
from dastkhat.forms.form import Form
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.rows import Written
from dastkhat.forms.ticks import Tick
from dastkhat.imaging.rows import Row
from dastkhat.models.model import Model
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


@dataclass(frozen=True)
class FormJob:
    """`models` are by the type of field, and `name` is theirs. `explain` is a folder."""

    form: Form
    models: dict[str, Model]
    name: str
    explain: Path | None

    def __call__(self, batch: Batch) -> list[FormReading]:
        return [replace(self._read(*item), model=self.name) for item in batch]

    def _read(self, number: int, picture: Picture) -> FormReading:
        form, fields, written = self.form, {}, {}
        try:
            photo, placement = form.find_in(picture)
        except DataError as error:
            record = FormReading(picture.source, error=str(error))
            if self.explain:
                from dastkhat.forms.explain import save_failure

                save_failure(self.explain, number, picture, record)
            return record
        for field in form.fields:
            if row := form.rows.get(field.name):
                written[field.name] = row.look(photo, placement)
                kind = KINDS[field.check] if field.check else None
                slashes = row.slashes if field.type == "digits" else []
                fields[field.name] = _row(
                    written[field.name], slashes, self.models[field.type], kind
                )
            else:
                boxes = form.choices[field.name].items()
                fields[field.name] = _choice({n: box.look(photo, placement) for n, box in boxes})
        record = FormReading(picture.source, _status(fields), "", fields)
        if self.explain:
            from dastkhat.forms.explain import save_page

            save_page(self.explain, number, form, photo, placement, written, record)
        return record


def _status(fields: dict[str, FieldReading]) -> Status:
    found = {field.status for field in fields.values()}
    return "unsure" if "unsure" in found else "ok" if "ok" in found else "blank"


def _row(
    written: Written, slashes: list[float], model: Model, kind: FieldKind | None
) -> FieldReading:
    if slashes and len(written.row.lines) == 1:
        reading = _in_parts(written.row, slashes, model, kind)
    else:
        reading = read_row(written.row, _AS_FOUND, model, kind=kind)[0]
    if hindrances := list(dict.fromkeys(filter(None, written.hindrances))):
        reason = "; ".join(filter(None, [*hindrances, reading.reason]))
        return FieldReading(reading.text, 0.0, "unsure", reason, reading.corrected_from)
    return FieldReading(
        reading.text, reading.confidence, reading.status, reading.reason, reading.corrected_from
    )


def _in_parts(row: Row, slashes: list[float], model: Model, kind: FieldKind | None) -> Reading:
    """Each stretch between printed slashes is read by itself, and the check sees the whole."""
    pieces = row.lines[0]
    places = np.searchsorted(
        slashes, [row.found.traced_back(p.points)[:, 0].mean() for p in pieces]
    )
    parts = []
    for at in range(len(slashes) + 1):
        own = [piece for piece, place in zip(pieces, places, strict=True) if place == at]
        part_row = Row(row.found, [own] if own else [])
        parts.append(read_row(part_row, _AS_FOUND, model, kind=_PART if kind else None)[0])
    if not row.doubts and all(part.status == "blank" for part in parts):
        return parts[0]
    text = "/".join(part.text for part in parts)
    doubts = [*row.doubts]
    for place, part in enumerate(parts, 1):
        if part.status != "ok":
            doubts.append(f"part {place} from the left: {part.reason or 'it is empty'}")
    if kind and (objection := kind.objection(ascii_digits(text))):
        doubts.append(objection)
    confidence = round(math.prod(part.confidence for part in parts), 6)
    return Reading("", text, confidence, "unsure" if doubts else "ok", reason="; ".join(doubts))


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
