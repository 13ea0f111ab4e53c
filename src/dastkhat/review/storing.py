"""Adding the rows of one reading to the queue."""

import hashlib
from pathlib import Path
from typing import Any

from dastkhat.forms.outline import PageOutline
from dastkhat.forms.results import FieldResult
from dastkhat.reasons.doubt import Doubt
from dastkhat.review.crops import StoredItem
from dastkhat.review.database import Database, as_json, insert
from dastkhat.review.fields import DOCUMENT, QueueField
from dastkhat.review.jobs import StoredPage
from dastkhat.review.page_files import store_page
from dastkhat.review.stored_doubts import doubts_as_json


class ItemWriter:
    """Adds the items of one reading. `fields` has the id of each field of its form, by name."""

    def __init__(self, db: Database, reading: int, batch: int, fields: dict[str, int]) -> None:
        self._db, self._fields, self._own = db, fields, {"reading": reading, "batch": batch}

    def add_own_item(self) -> None:
        """That of the document as a whole. It comes before the others."""
        insert(self._db, "items", **self._own, field=DOCUMENT.save(self._db), doubts="[]")

    def add_item(self, name: str, item: StoredItem, final: FieldResult, crop_name: str) -> None:
        """`final` is its result after the rules across fields."""
        reading = final.reading()
        number = insert(
            self._db,
            "items",
            **self._own,
            field=self._fields[name],
            text=reading.text,
            confidence=reading.confidence,
            status=reading.status,
            reason=reading.reason,
            corrected_from=reading.corrected_from,
            doubts=doubts_as_json(item.result.doubts),
            glyphs=sum(character.isalnum() for character in reading.text),
            draw=item.draw if reading.status == "ok" else None,
            review="waiting" if item.picture else "",
        )
        if not item.picture:
            return
        insert(self._db, "pictures", item=number, about=as_json(item.about), data=item.picture)
        dataset = QueueField.load(self._db, self._fields[name]).dataset
        for crop in item.crops:
            values = {**crop._asdict(), "box": as_json(crop.box), "guesses": as_json(crop.guesses)}
            own_name = f"{crop_name}-{crop.place}"
            insert(self._db, "crops", item=number, name=own_name, dataset=dataset, **values)

    def add_read_items(self, page: StoredPage, results: dict[str, FieldResult]) -> None:
        for at, (name, item) in enumerate(page.items.items()):
            self.add_item(name, item, results[name], f"{page.key.hex()[:16]}-{at}")

    def add_unread_items(self, page: PageOutline, doubt: Doubt | None = None) -> None:
        """By default those of a missing page."""
        doubts = doubts_as_json([doubt or Doubt.of("page-missing", page=page.number)])
        for field in page.fields:
            insert(self._db, "items", **self._own, field=self._fields[field.name], doubts=doubts)


def picture_columns(queue: Path, page: StoredPage) -> dict[str, Any]:
    """Store its image, and give the columns of `pages` that name it."""
    name = store_page(queue, page.image) if page.image else None
    return {"picture": name, "frame": as_json(page.frame)} if page.frame else {"original": name}


def short_hash(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=16).digest()
