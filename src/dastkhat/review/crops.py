"""A reading job that also returns the crops that the queue stores. Any process can do it."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dastkhat.core.errors import OptionError
from dastkhat.models.model import Model
from dastkhat.recognition.evidence import Evidence, Symbol
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch, PredictJob, ReadJob
from dastkhat.recognition.reading import reads_digits
from dastkhat.review.fields import FieldType, QueueField
from dastkhat.review.pictures import encoded, glyph_picture, lightened
from dastkhat.review.sampling import draw, sample_rate

if TYPE_CHECKING:
    from dastkhat.forms.reading import FormJob

_MOST_GUESSES = 4


class Alternative(NamedTuple):
    """`label` is the likeliest class of those with this text, and `probability` is that of the
    text if the glyph is no scribble."""

    text: str
    label: str
    probability: float


class StoredCrop(NamedTuple):
    """`place` is that of its text within the item's."""

    text: str
    place: int
    confidence: float
    box: list[float]
    guesses: list[Alternative]
    is_whole: bool
    glyph: bytes


@dataclass(frozen=True)
class StoredItem:
    """`answer` is the record, or one of its fields. Only what is to be reviewed has a `picture`,
    and only what is in the random sample a `draw`."""

    answer: Any
    glyphs: int
    draw: float | None = None
    picture: bytes = b""
    about: dict[str, Any] = field(default_factory=dict)
    crops: list[StoredCrop] = field(default_factory=list)


class StoredRecord(NamedTuple):
    """`key` is the same whenever this picture is read in this way. An error has no `items`."""

    record: Any
    key: bytes
    items: list[StoredItem]


@dataclass(frozen=True)
class QueueJob:
    """`models` has one for each of the `fields`. `manner` is all that decides how a picture is
    read, but for the models' versions."""

    job: Any
    verb: str
    fields: list[QueueField]
    models: list[Model | None]
    manner: str
    explain: Path | None

    @classmethod
    def around(cls, job: "PredictJob | ReadJob | FormJob") -> "QueueJob":
        if isinstance(job, PredictJob):
            only = QueueField.read_by(job.model, job.name, "glyph")
            return cls(job, "predict", [only], [job.model], f"predict {only.dataset}", job.explain)
        if isinstance(job, ReadJob):
            holds: FieldType = "digits" if reads_digits(job.model) else "letters"
            only = QueueField.read_by(job.model, job.name, holds, check=job.kind, length=job.length)
            manner = f"read {only.dataset} {job.kind} {job.length}"
            return cls(job, "read", [only], [job.model], manner, job.explain)
        if job.is_pile:
            raise OptionError(
                "--queue takes one template of version 1. For documents, check the cells that "
                "`--format xlsx` tints."
            )
        own = job.forms[0].template.fields
        fields = [_form_field(job, item) for item in own]
        manner = json.dumps([[f.name, f.type, f.check, f.cells, f.box, f.options] for f in own])
        models = [job.models.get(item.type) for item in own]
        return cls(job, "form read", fields, models, manner, job.explain)

    def __call__(self, batch: Batch) -> list[StoredRecord]:
        job = replace(self.job, explain=self.explain)
        if isinstance(job, PredictJob | ReadJob):
            examined: list[Any] = job.examine(batch)
        else:
            from dastkhat.forms.documents import examine_pages

            examined = examine_pages(job, batch)
        return [
            self._stored(number, picture, *found)
            for (number, picture), found in zip(batch, examined, strict=True)
        ]

    def _stored(self, number: int, picture: Picture, record: Any, evidence: Any) -> StoredRecord:
        key, items = picture.digest(self.manner), []
        if record.status == "error":
            return StoredRecord(record, key, [])
        for own, model in zip(self.fields, self.models, strict=True):
            answer, seen = (record, evidence)
            if own.name:
                answer, seen = record.fields[own.name], evidence[own.name]
            item = StoredItem(answer, sum(character.isalnum() for character in answer.text))
            if answer.status == "ok" and (drawn := draw(key, own.name)) < sample_rate(number):
                item = replace(item, draw=drawn)
            if answer.status == "unsure" or item.draw is not None:
                item = _with_pictures(item, seen, model)
            items.append(item)
        return StoredRecord(record, key, items)


def _form_field(job: "FormJob", item: Any) -> QueueField:
    if item.type == "choice":
        return QueueField("choice", item.name, texts=list(item.options))
    model, model_name = job.models[item.type], job.names[item.type]
    return QueueField.read_by(model, model_name, item.type, item.name, check=item.check)


def _with_pictures(item: StoredItem, evidence: Evidence, model: Model | None) -> StoredItem:
    split = evidence.split
    about = {
        "size": evidence.grey.shape[::-1],
        "rivals": split.alternatives,
        "is_split_sure": split.is_sure,
        "is_boxed": split.is_boxed,
        "options": evidence.options,
        "reason_codes": item.answer.reason_codes,
    }
    crops = _crops(item.answer.text, split.symbols, model) if model and split.symbols else []
    return replace(item, picture=encoded(lightened(evidence.grey)), about=about, crops=crops)


def _crops(text: str, symbols: list[Symbol], model: Model) -> list[StoredCrop]:
    crops, end = [], 0
    for symbol, probabilities in zip(symbols, _probabilities(symbols, model), strict=True):
        # The text also has spaces, and the slashes that a form prints.
        place = text.index(symbol.text, end)
        end = place + len(symbol.text)
        box = [round(float(value), 1) for value in symbol.box]
        seen = (symbol.confidence, box, _guesses(probabilities, model), symbol.is_whole)
        crops.append(StoredCrop(symbol.text, place, *seen, glyph_picture(symbol.glyph)))
    return crops


def _probabilities(symbols: list[Symbol], model: Model) -> np.ndarray:
    if symbols[0].probabilities is not None:
        return symbols[0].probabilities[None]
    return model.probabilities(model.extract([symbol.glyph for symbol in symbols]))


def _guesses(probabilities: np.ndarray, model: Model) -> list[Alternative]:
    """Hoda has three classes of ه, which are one key to a person."""
    probabilities = probabilities / (probabilities.sum() or 1)
    found: dict[str, Alternative] = {}
    for code in np.argsort(-probabilities, kind="stable").tolist():
        text = model.texts[code]
        earlier = found.get(text, Alternative(text, model.labels[code], 0.0))
        found[text] = earlier._replace(
            probability=round(earlier.probability + float(probabilities[code]), 4)
        )
    return sorted(found.values(), key=lambda guess: -guess.probability)[:_MOST_GUESSES]
