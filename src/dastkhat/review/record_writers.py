"""Adding one record to a batch: a cell or a row, or a document with its pages."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, cast

from dastkhat.forms.documents import Examined
from dastkhat.review.database import Database, as_json, insert, now, update
from dastkhat.review.documents import refresh
from dastkhat.review.jobs import PageJob, PictureJob, StoredPage, StoredRecord
from dastkhat.review.stored_doubts import doubts_as_json
from dastkhat.review.stored_forms import save_form
from dastkhat.review.storing import ItemWriter, picture_columns, short_hash
from dastkhat.system.disk import path_from


class RecordWriter:
    """`manner` tells its command from others with the same paths. Call `describe` first."""

    verb: str
    manner: list[Any]

    def describe(self, db: Database) -> dict[str, str]:
        """Store what the batch's readings share, and give the batch's columns that name it."""
        raise NotImplementedError

    def key(self, found: Any) -> bytes:
        """Of its content."""
        raise NotImplementedError

    def last_picture(self, found: Any) -> int:
        """Its number in the batch, if a record may have several."""
        return 0

    def _add_parts(self, db: Database, batch: int, reading: int, found: Any) -> None:
        raise NotImplementedError

    def add(self, db: Database, batch: int, found: Any, key: bytes, **origin: int) -> int | None:
        """The record's id, or None if the queue has one with this `key`."""
        if db.execute("SELECT 1 FROM records WHERE key = ?", [key]).fetchone():
            return None
        record, content = found.record, self.key(found)
        known = db.execute("SELECT id, batch FROM readings WHERE key = ?", [content]).fetchone()
        if known:
            reading = known["id"]
        else:
            outcome = {"status": record.status, "error": record.error}
            reading = insert(db, "readings", key=content, batch=batch, **outcome)
            self._add_parts(db, batch, reading, found)
        if known and known["batch"] != batch:
            db.execute("INSERT OR IGNORE INTO shared VALUES (?, ?)", [reading, batch])
        own = {"key": key, "batch": batch, "reading": reading, "source": record.source}
        number = insert(db, "records", **own, **origin)
        if origin or not known:
            refresh(db, reading)
        return number


class PictureWriter(RecordWriter):
    def __init__(self, job: PictureJob) -> None:
        self._job, self.verb, self.manner = job, job.verb, [job.manner, [job.field.model]]

    def describe(self, db: Database) -> dict[str, str]:
        self._fields = {"": self._job.field.save(db)}
        return {"fields": as_json(list(self._fields.values()))}

    def key(self, found: StoredRecord) -> bytes:
        return found.key

    def _add_parts(self, db: Database, batch: int, reading: int, found: StoredRecord) -> None:
        items = ItemWriter(db, reading, batch, self._fields)
        if found.item:
            items.add_item("", found.item, found.item.result, f"{found.key.hex()[:16]}-0")
        else:
            items.add_own_item()


class DocumentWriter(RecordWriter):
    """`models` are those that the command named in place of the champions."""

    verb = "form read"

    def __init__(self, queue: Path, job: PageJob, models: Mapping[str, str]) -> None:
        self._queue, self._job, self._models = queue, job, models
        self._own_fields = [job.fields_of(form) for form in job.job.forms]
        names = [field.model for fields in self._own_fields for field in fields.values()]
        self.manner = [job.manner, names]

    def describe(self, db: Database) -> dict[str, str]:
        forms, root = self._job.job.forms, self._queue.resolve().parents[1]
        self._forms = [save_form(db, form) for form in forms]
        self._fields = [{n: f.save(db) for n, f in own.items()} for own in self._own_fields]
        paths = [path_from(root, form.template.path) for form in forms]
        models = {
            kind: path_from(root, Path(source)) if Path(source).is_file() else source
            for kind, source in self._models.items()
        }
        return {
            "fields": as_json([number for own in self._fields for number in own.values()]),
            "forms": as_json(list(zip(self._forms, paths, strict=True))),
            "models": as_json(models),
        }

    def last_picture(self, found: Examined) -> int:
        return max(page.number for page in stored_pages(found))

    def key(self, found: Examined) -> bytes:
        """A page that a pile has twice is a document of its own, for a person to set aside."""
        keys = [page.key for page in stored_pages(found)]
        keys += [b"again"] * ("repeated-page" in found.record.reason_codes)
        return keys[0] if len(keys) == 1 else short_hash(b"".join(keys))

    def _add_parts(self, db: Database, batch: int, reading: int, found: Examined) -> None:
        pages, at = stored_pages(found), found.pages[0].form
        items = ItemWriter(db, reading, batch, {} if at is None else self._fields[at])
        items.add_own_item()
        for page, doubts in zip(pages, found.doubts, strict=True):
            insert(
                db,
                "pages",
                reading=reading,
                place=None if at is None else page.page,
                source=page.source,
                doubts=doubts_as_json(doubts),
                was_error=at is None,
                stored=now(),
                **picture_columns(self._queue, page),
            )
        if at is None:
            return
        update(db, "readings", reading, form=self._forms[at])
        by_place = {page.page: page for page in pages}
        for place, outline in enumerate(self._job.job.forms[at].pages):
            if place in by_place:
                items.add_read_items(by_place[place], found.results)
            else:
                items.add_unread_items(outline)


def stored_pages(found: Examined) -> list[StoredPage]:
    return cast(list[StoredPage], found.pages)
