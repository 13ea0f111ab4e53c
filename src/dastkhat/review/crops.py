"""An item as the queue stores it, with the picture and crops that a person needs."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from dastkhat.forms.results import FieldResult
from dastkhat.models.model import Model
from dastkhat.recognition.evidence import Evidence, Symbol
from dastkhat.review.pictures import encoded, glyph_picture, lightened
from dastkhat.review.sampling import sample_rate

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
    """Only what is to be reviewed has a `picture`, and only what is in the random sample a
    `draw`."""

    result: FieldResult
    draw: float | None = None
    picture: bytes = b""
    about: dict[str, Any] = field(default_factory=dict)
    crops: list[StoredCrop] = field(default_factory=list)


def stored_item(
    result: FieldResult, evidence: Evidence | None, model: Model | None, draw: float, number: int
) -> StoredItem:
    """`draw` is its random number, and `number` that of its picture in the batch."""
    is_drawn = bool(result.text) and not result.doubts and draw < sample_rate(number)
    item = StoredItem(result, draw if is_drawn else None)
    return (
        _with_pictures(item, evidence, model) if evidence and (is_drawn or result.doubts) else item
    )


def _with_pictures(item: StoredItem, evidence: Evidence, model: Model | None) -> StoredItem:
    split = evidence.split
    about = {
        "size": evidence.grey.shape[::-1],
        "rivals": split.alternatives,
        "is_split_sure": split.is_sure,
        "is_boxed": split.is_boxed,
        "options": evidence.options,
    }
    crops = _crops(item.result.text, split.symbols, model) if model and split.symbols else []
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
