"""One value at a time: which comes next, what the page shows of it, and answering it."""

import json
import sqlite3
from dataclasses import asdict, dataclass
from typing import Any, Self

from dastkhat.datasets.reviewed import class_folder
from dastkhat.recognition.fields import KINDS
from dastkhat.review.actions import Action, Overtaken
from dastkhat.review.alignment import characters_by_place
from dastkhat.review.database import Database
from dastkhat.review.fields import NotAnAnswer, QueueField


@dataclass(frozen=True)
class Item:
    """A value that is or was to be reviewed. `about` is that of its picture."""

    row: sqlite3.Row
    field: QueueField
    about: dict[str, Any]
    crops: list[sqlite3.Row]

    @classmethod
    def load(cls, db: Database, number: int) -> Self:
        row = db.execute(
            """SELECT items.*, about, (SELECT source FROM records WHERE reading = items.reading)
            AS source FROM items JOIN pictures ON item = id WHERE id = ?""",
            [number],
        ).fetchone()
        if row is None:
            raise Overtaken("That is no longer in the queue.")
        crops = db.execute("SELECT * FROM crops WHERE item = ? ORDER BY id", [number]).fetchall()
        return cls(row, QueueField.load(db, row["field"]), json.loads(row["about"]), crops)

    @property
    def draft(self) -> str:
        """What was read, with the corrections that were made by character."""
        text = str(self.row["text"])
        for crop in reversed(self.crops):
            if crop["answer"] is not None:
                end = crop["place"] + len(crop["text"])
                text = text[: crop["place"]] + crop["answer"] + text[end:]
        return text

    def characters(self, text: str) -> list[str | None]:
        """For each crop, the character that it would be learned as if the item held this text."""
        if self.field.type == "glyph":
            by_place = {0: text}
        elif self.about["is_split_sure"]:
            read = self.row["text"]
            by_place = characters_by_place(read, text, is_boxed=self.about["is_boxed"])
        else:
            by_place = {}
        found = [by_place.get(crop["place"]) if crop["is_whole"] else None for crop in self.crops]
        return [character if character in self.field.texts else None for character in found]

    def class_folder(self, crop: sqlite3.Row, character: str | None) -> str | None:
        """The folder of the likeliest class that has this character."""
        if not (character and crop["is_whole"] and character in self.field.texts):
            return None
        guessed = {text: label for text, label, _ in json.loads(crop["guesses"])}
        first = self.field.labels[self.field.texts.index(character)]
        return class_folder(guessed.get(character, first), character)

    def shown(self) -> dict[str, Any]:
        keys = ("id", "batch", "source", "text", "status", "reason", "corrected_from")
        check = self.field.check and KINDS[self.field.check].title
        return {
            **{key: self.row[key] for key in keys},
            **self.about,
            "field": {**asdict(self.field), "check": check},
            "draft": self.draft,
            "crops": [
                {key: crop[key] for key in ("id", "text", "place", "confidence", "is_waiting")}
                | {key: json.loads(crop[key]) for key in ("box", "guesses")}
                for crop in self.crops
            ],
        }

    def preview(self, typed: str) -> dict[str, Any]:
        """What answering would do."""
        try:
            text = self.field.spelled(typed)
        except NotAnAnswer as error:
            return {"refusal": str(error), "objection": "", "characters": self.characters("")}
        objection = str(self.field.objection(text) or "")
        return {"refusal": "", "objection": objection, "characters": self.characters(text)}


def waiting_items(
    db: Database,
    batch: int | None,
    count: int,
    *,
    start: int | None = None,
    after: int | None = None,
) -> list[int]:
    """The newest batch first, each in its own order. With an item to `start` at or to go on
    `after`, from there round to the beginning."""
    batches = [
        row["id"]
        for row in db.execute("SELECT id FROM batches WHERE waiting > 0 ORDER BY id DESC")
        if batch in (None, row["id"])
    ]
    stretches = [(number, 0) for number in batches]
    known = db.execute("SELECT id, batch FROM items WHERE id = ?", [start or after]).fetchone()
    # Undo may start at an item of another batch, which must then be seen.
    if known and (start or batch in (None, known["batch"])):
        older = [(number, 0) for number in batches if number < known["batch"]]
        stretches = [(known["batch"], start or known["id"] + 1), *older, *stretches]
    found: dict[int, None] = {}
    for stretch in stretches:
        rows = db.execute(
            """SELECT id FROM items WHERE review = 'waiting' AND batch = ? AND id >= ?
            ORDER BY id LIMIT ?""",
            [*stretch, count],
        )
        found |= dict.fromkeys(row["id"] for row in rows)
        if len(found) >= count:
            break
    return list(found)[:count]


def answer_item(action: Action, number: int, typed: str | None, *, despite_check: bool) -> None:
    """An empty text is blank, and None unreadable."""
    item = Item.load(action.db, number)
    if item.row["review"] != "waiting":
        raise Overtaken("That was answered in another tab, and that answer stands.")
    text = None if typed is None else item.field.spelled(typed)
    if text and not despite_check and (objection := item.field.objection(text)):
        raise NotAnAnswer(str(objection))
    settle(action, item, text)
    for crop, character in zip(item.crops, item.characters(text or ""), strict=True):
        action.set("crops", crop["id"], is_waiting=0, lesson=item.class_folder(crop, character))
    action.save(view="items", id=number)


def settle(action: Action, item: Item, text: str | None) -> None:
    review = "confirmed" if text == item.row["text"] else "corrected"
    action.set(
        "items", item.row["id"], review="unreadable" if text is None else review, answer=text
    )
