"""By character: the crops that were read alike, side by side, and answering them."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import asdict
from itertools import chain, islice
from typing import Any

import numpy as np

from dastkhat.labels.similarity import oddness
from dastkhat.recognition.separators import SEPARATORS
from dastkhat.review.actions import Action
from dastkhat.review.answering import settle
from dastkhat.review.database import Database
from dastkhat.review.fields import UNREADABLE, QueueField
from dastkhat.review.items import Item
from dastkhat.review.leases import Clerk, Leases, Work, lease
from dastkhat.review.pictures import decoded
from dastkhat.review.turns import IN_BATCH
from dastkhat.web.messages import Refusal

# A crop is held back from the rest if the model has it at less than two to one against the others.
_LIKELY = 2 / 3
# Or if its shape is this many times as far from the screen's usual one as most are.
_ODD_SHAPE = 2.0
# These doubts are about what lies beside the crops or under something, or about the whole.
_NOT_IN_CROPS = (
    "ink-outside",
    "ink-unread",
    "faint-ink",
    "hidden",
    "cut-off",
    "print-differs",
    "review-always",
)
_WAITING = """SELECT crops.*, reading, field FROM crops JOIN items ON items.id = item
    WHERE is_waiting"""


def groups(db: Database, batch: int | None) -> list[dict[str, Any]]:
    rows = db.execute(
        f"""SELECT dataset, text, count(*) AS count FROM crops WHERE is_waiting
        AND (:batch IS NULL OR EXISTS (SELECT 1 FROM items WHERE id = item AND {IN_BATCH}))
        GROUP BY dataset, text ORDER BY dataset, text""",
        {"batch": batch},
    )
    return [dict(row) for row in rows]


def take_screen(
    db: Database, clerk: Clerk, group: dict[str, Any], count: int, first: Sequence[int] = ()
) -> list[sqlite3.Row]:
    """Lease the waiting crops of a `group`: its dataset, text and batch, and the id to start at.
    Those to come `first` may be of any batch."""
    others = Leases.of_others(db, clerk)
    alike = f"{_WAITING} AND dataset = :dataset AND crops.text = :text"
    among = "crops.id IN (SELECT value FROM json_each(:first))"
    values = group | {"first": json.dumps(first)}
    rows = chain(
        db.execute(f"{alike} AND {among}", values) if first else [],
        db.execute(
            f"{alike} AND NOT {among} AND crops.id >= :start AND {IN_BATCH} ORDER BY crops.id",
            values,
        ),
    )
    found = list(islice((row for row in rows if others.holder(_work(row)) is None), count))
    lease(db, clerk, map(_work, found))
    return found


def _work(crop: sqlite3.Row) -> Work:
    return Work(crop["reading"], crop["item"], crop["id"])


def screen(db: Database, rows: list[sqlite3.Row]) -> dict[str, Any]:
    """The odd ones first."""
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
    return {"crops": crops, "field": asdict(QueueField.load(db, rows[0]["field"]))}


def _probability(crop: sqlite3.Row) -> float:
    """No model knows a separator, so that has only its confidence."""
    probabilities = {text: probability for text, _, probability in json.loads(crop["guesses"])}
    return float(probabilities.get(crop["text"], crop["confidence"]))


def answer_crops(action: Action, numbers: Sequence[int], typed: str | None) -> int:
    """An empty text is blank, and None unreadable. Crops that have an answer, or are another
    person's by now, are left alone and do not count in the number returned."""
    answered = []
    for number in dict.fromkeys(numbers):
        crop = action.db.execute(f"{_WAITING} AND crops.id = ?", [number]).fetchone()
        if crop and action.others.holder(_work(crop)) is None:
            action.claim(_work(crop))
            _answer_crop(action, crop, typed)
            answered.append(crop)
    if not answered:
        raise Refusal("answered")
    group = {key: answered[0][key] for key in ("dataset", "text")}
    work = [_work(crop) for crop in answered]
    crops = [crop["id"] for crop in answered]
    action.save(work, view="characters", **group, crops=crops, typed=typed)
    return len(answered)


def _answer_crop(action: Action, crop: sqlite3.Row, typed: str | None) -> None:
    item = Item.load(action.db, crop["item"])
    is_separator = typed in list(SEPARATORS) and item.field.type == "digits"
    text = item.field.character(typed) if typed and not is_separator else typed
    stored = {
        "answer": UNREADABLE if text is None else text,
        "lesson": item.class_folder(crop, text),
    }
    action.set("crops", crop["id"], is_waiting=0, **stored)
    if item.field.type == "glyph":
        settle(action, item, text)
        return
    action.log("crop", crop["item"], text)
    if _is_settled_by_its_crops(item := Item.load(action.db, crop["item"])):
        settle(action, item, item.draft)


def _is_settled_by_its_crops(item: Item) -> bool:
    """Crops cannot show a symbol that was missed. So a row is seen whole if its split is in doubt,
    if it is a spot check, which must find every kind of error, and if it breaks a rule."""
    name = item.field.name
    return (
        all(crop["answer"] not in (None, "", UNREADABLE) for crop in item.crops)
        and item.about["is_split_sure"]
        and item.row["draw"] is None
        and not item.document.with_answer(name, item.draft).results[name].doubts
        and not any(d.code in _NOT_IN_CROPS for d in item.document.results[name].doubts)
    )
