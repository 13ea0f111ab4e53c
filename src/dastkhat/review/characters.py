"""By character: the crops that were read alike, side by side, and answering them."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from dastkhat.labels.similarity import oddness
from dastkhat.recognition.separators import SEPARATORS
from dastkhat.review.actions import Action, Overtaken
from dastkhat.review.database import Database
from dastkhat.review.fields import NotAnAnswer
from dastkhat.review.items import Item, settle
from dastkhat.review.pictures import decoded

# A crop is held back from the rest if the model has it at less than two to one against the others.
_LIKELY = 2 / 3
# Or if its shape is this many times as far from the screen's usual one as most are.
_ODD_SHAPE = 2.0
_IN_BATCH = "(:batch IS NULL OR (SELECT batch FROM items WHERE id = item) = :batch)"


def groups(db: Database, batch: int | None) -> list[dict[str, Any]]:
    rows = db.execute(
        f"""SELECT dataset, text, count(*) AS count FROM crops WHERE is_waiting AND {_IN_BATCH}
        GROUP BY dataset, text ORDER BY dataset, text""",
        {"batch": batch},
    )
    return [dict(row) for row in rows]


def screen(
    db: Database, dataset: str, text: str, batch: int | None, start: int, count: int
) -> dict[str, Any]:
    """The waiting crops from the id `start` on, the odd ones first."""
    rows = db.execute(
        f"""SELECT * FROM crops WHERE is_waiting AND dataset = :dataset AND text = :text
        AND id >= :start AND {_IN_BATCH} ORDER BY id LIMIT :count""",
        {"dataset": dataset, "text": text, "batch": batch, "start": start, "count": count},
    ).fetchall()
    if not rows:
        return {"crops": [], "field": None}
    shapes = oddness([255 - decoded(row["glyph"]) for row in rows])
    confidences = np.array([_probability(row) for row in rows])
    is_whole = np.array([row["is_whole"] for row in rows], bool)
    is_odd = (confidences < _LIKELY) | (shapes > _ODD_SHAPE) | ~is_whole
    crops = [
        {"id": rows[at]["id"], "item": rows[at]["item"], "is_odd": bool(is_odd[at])}
        for at in np.lexsort((-shapes, ~is_odd)).tolist()
    ]
    return {"crops": crops, "field": asdict(Item.load(db, rows[0]["item"]).field)}


def _probability(crop: sqlite3.Row) -> float:
    """No model knows a separator, so that has only its confidence."""
    probabilities = {text: probability for text, _, probability in json.loads(crop["guesses"])}
    return float(probabilities.get(crop["text"], crop["confidence"]))


def answer_crops(action: Action, numbers: Sequence[int], typed: str | None) -> int:
    """An empty text is blank, and None unreadable. Crops that have an answer keep it, and do not
    count in the number returned."""
    answered = []
    for number in dict.fromkeys(numbers):
        query = "SELECT * FROM crops WHERE id = ? AND is_waiting"
        if crop := action.db.execute(query, [number]).fetchone():
            _answer_crop(action, crop, typed)
            answered.append(crop)
    if not answered:
        raise Overtaken("That was answered in another tab, and that answer stands.")
    first = answered[0]
    start = min(crop["id"] for crop in answered)
    action.save(view="characters", dataset=first["dataset"], text=first["text"], id=start)
    return len(answered)


def _answer_crop(action: Action, crop: sqlite3.Row, typed: str | None) -> None:
    item = Item.load(action.db, crop["item"])
    is_separator = typed in list(SEPARATORS)
    if is_separator and item.field.type != "digits":
        raise NotAnAnswer(f"only a row of digits can hold {typed}")
    text = item.field.character(typed) if typed and not is_separator else typed
    action.set("crops", crop["id"], is_waiting=0, answer=text, lesson=item.class_folder(crop, text))
    item = Item.load(action.db, crop["item"])
    if item.field.type == "glyph":
        settle(action, item, text)
    elif _is_settled_by_its_crops(item):
        settle(action, item, item.draft)


def _is_settled_by_its_crops(item: Item) -> bool:
    """Crops cannot show a symbol that was missed. So a row is seen whole if its split is in doubt,
    and if it is a spot check, which must find every kind of error."""
    return (
        all(crop["answer"] for crop in item.crops)
        and item.about["is_split_sure"]
        and item.row["draw"] is None
        and not item.field.objection(item.draft)
    )
