"""One queued value, with its document and its crops."""

import json
import sqlite3
from dataclasses import dataclass
from typing import Any, Self

from dastkhat.datasets.reviewed import class_folder
from dastkhat.review.alignment import characters_by_place
from dastkhat.review.database import Database
from dastkhat.review.documents import Document, Row
from dastkhat.review.fields import DOCUMENT, QueueField
from dastkhat.review.leases import Work
from dastkhat.web.messages import Refusal


@dataclass(frozen=True)
class Item:
    """`about` is that of its picture, and is empty if it has none."""

    row: Row
    field: QueueField
    about: dict[str, Any]
    crops: list[sqlite3.Row]
    document: Document

    @classmethod
    def load(cls, db: Database, number: int) -> Self:
        found = db.execute("SELECT reading FROM items WHERE id = ?", [number]).fetchone()
        if found is None:
            raise Refusal("gone")
        document = Document.load(db, found["reading"])
        if document.own and document.own["id"] == number:
            return cls(document.own, DOCUMENT, {}, [], document)
        name, row = next(pair for pair in document.items.items() if pair[1]["id"] == number)
        crops = db.execute("SELECT * FROM crops WHERE item = ? ORDER BY id", [number]).fetchall()
        return cls(row, document.fields[name], json.loads(row["about"] or "{}"), crops, document)

    @property
    def work(self) -> Work:
        return Work(self.row["reading"], self.row["id"])

    @property
    def draft(self) -> str:
        """What was read, with the answers that were given by character."""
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
        elif self.about.get("is_split_sure"):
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
