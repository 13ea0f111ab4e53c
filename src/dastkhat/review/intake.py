"""Putting a batch in the queue as it is read."""

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, cast

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.text import printable
from dastkhat.forms.documents import Examined, examined_documents
from dastkhat.forms.reading import FormJob
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.workers import in_batches
from dastkhat.review.database import Database, as_json, insert, now, update, writing
from dastkhat.review.documents import refresh
from dastkhat.review.jobs import PageJob, PictureJob, StoredPage, StoredRecord
from dastkhat.review.sampling import sample_rate
from dastkhat.review.stored_doubts import doubts_as_json
from dastkhat.review.stored_forms import save_form
from dastkhat.review.storing import ItemWriter, picture_columns, short_hash

# Records are stored together, after this many or this many seconds. A page that is open meanwhile
# then waits for no more than a blink.
_MOST_HELD, _LONGEST_HELD = 500, 2.0


@contextmanager
def queued(
    queue: Path,
    job: Any,
    paths: Sequence[Path],
    dask: str | None,
    on_empty: Callable[[str], None] = lambda source: None,
    models: Mapping[str, str] | None = None,
) -> Iterator[Any]:
    """Yields the job's records. If it is cut short, the same command goes on with its batch.
    `models` are those that a form's command named in place of the champions."""
    intake: Intake
    if isinstance(job, FormJob):
        job.sorter.prepare()
        intake = FormIntake(queue, page_job := PageJob(job, job.explain), paths, models or {})
        pages = in_batches(page_job, pictures(paths), job.at_once, dask)
        found: Iterator[Any] = examined_documents(job, pages, on_empty)
    else:
        intake = PictureIntake(queue, picture_job := PictureJob.around(job), paths)
        found = in_batches(picture_job, pictures(paths), job.at_once, dask)
    try:
        yield map(intake.add, found)
    finally:
        intake.store()
        is_empty = intake.forget_if_empty()
    notify("Nothing was queued: the queue has every picture." if is_empty else intake.finish())


class Intake:
    """`manner` tells its command from others with the same paths."""

    def __init__(self, queue: Path, verb: str, manner: list[Any], paths: Sequence[Path]) -> None:
        self._queue, self._held, self._stored_at = queue, list[Any](), time.monotonic()
        self._records = self._pictures = 0
        command = short_hash(repr([*manner, *map(os.path.abspath, paths)]).encode())
        named = printable(str(paths[0])) + f" and {len(paths) - 1:,} more" * (len(paths) > 1)
        with writing(queue) as db:
            found = db.execute("SELECT id FROM batches WHERE unfinished = ?", [command]).fetchone()
            new = {"queued": now(), "verb": verb, "paths": named, "fields": "[]"}
            self._batch = found["id"] if found else insert(db, "batches", unfinished=command, **new)
            update(db, "batches", self._batch, **self._describe(db))

    def _describe(self, db: Database) -> dict[str, str]:
        """Store what the batch's readings share, and give the batch's columns that name it."""
        raise NotImplementedError

    def _key(self, found: Any) -> bytes:
        raise NotImplementedError

    def _add_parts(self, db: Database, reading: int, found: Any) -> None:
        raise NotImplementedError

    def add(self, found: Any) -> Any:
        self._held.append(found)
        self._records += 1
        self._pictures = max(self._pictures, self._records)
        if len(self._held) >= _MOST_HELD or time.monotonic() > self._stored_at + _LONGEST_HELD:
            self.store()
        return found.record

    def store(self) -> None:
        held, self._held = self._held, []
        if held:
            with writing(self._queue) as db:
                if not _is_open(db, self._batch):
                    raise DastkhatError(f"batch {self._batch} was deleted while it was queued")
                for found in held:
                    self._add_record(db, found)
                _thin_sample(db, self._batch, sample_rate(self._pictures))
        self._stored_at = time.monotonic()

    def forget_if_empty(self) -> bool:
        """A batch with no new picture leaves no trace, nor a gap in the numbers."""
        with writing(self._queue) as db:
            batch = [self._batch]
            if db.execute("SELECT 1 FROM readings WHERE batch = ?", batch).fetchone():
                return False
            db.execute("DELETE FROM records WHERE batch = ?", batch)
            db.execute("DELETE FROM shared WHERE batch = ?", batch)
            db.execute("DELETE FROM batches WHERE id = ?", batch)
            db.execute(
                "UPDATE sqlite_sequence SET seq = seq - 1 WHERE name = 'batches' AND seq = ?", batch
            )
        return True

    def finish(self) -> str:
        """What was queued, in words."""
        batch = self._batch
        with writing(self._queue) as db:
            update(db, "batches", batch, unfinished=None)
            waiting, records, sampled = db.execute(
                """SELECT waiting + waiting_shared,
                (SELECT count(*) FROM records WHERE batch = :id),
                (SELECT count(*) FROM items WHERE batch = :id AND draw IS NOT NULL)
                FROM batches WHERE id = :id""",
                {"id": batch},
            ).fetchone()
        known = f" ({self._records - records:,} more were there)" * (self._records > records)
        return (
            f"Queued batch {batch}. Records: {records:,}{known}. To review: {waiting:,}, with "
            f"{sampled:,} spot checks of `ok` answers." + " Run `dastkhat review`." * bool(waiting)
        )

    def _add_record(self, db: Database, found: Any) -> None:
        record, content, batch = found.record, self._key(found), self._batch
        key = short_hash(content + os.path.abspath(record.source).encode(errors="replace"))  # noqa: PTH100
        if db.execute("SELECT 1 FROM records WHERE key = ?", [key]).fetchone():
            return
        known = db.execute("SELECT id, batch FROM readings WHERE key = ?", [content]).fetchone()
        outcome = {"status": record.status, "error": record.error}
        reading = (
            known["id"] if known else insert(db, "readings", key=content, batch=batch, **outcome)
        )
        insert(db, "records", key=key, batch=batch, reading=reading, source=record.source)
        if not known:
            self._add_parts(db, reading, found)
            refresh(db, reading)
        elif known["batch"] != batch:
            db.execute("INSERT OR IGNORE INTO shared VALUES (?, ?)", [reading, batch])


class PictureIntake(Intake):
    def __init__(self, queue: Path, job: PictureJob, paths: Sequence[Path]) -> None:
        self._job = job
        super().__init__(queue, job.verb, [job.manner, [job.field.model]], paths)

    def _describe(self, db: Database) -> dict[str, str]:
        self._fields = {"": self._job.field.save(db)}
        return {"fields": as_json(list(self._fields.values()))}

    def _key(self, found: StoredRecord) -> bytes:
        return found.key

    def _add_parts(self, db: Database, reading: int, found: StoredRecord) -> None:
        items = ItemWriter(db, reading, self._batch, self._fields)
        if found.item:
            items.add_item("", found.item, found.item.result, f"{found.key.hex()[:16]}-0")
        else:
            items.add_own_item()


class FormIntake(Intake):
    def __init__(
        self, queue: Path, job: PageJob, paths: Sequence[Path], models: Mapping[str, str]
    ) -> None:
        self._job, self._models = job, models
        self._own_fields = [job.fields_of(form) for form in job.job.forms]
        names = [field.model for fields in self._own_fields for field in fields.values()]
        super().__init__(queue, "form read", [job.manner, names], paths)

    def _describe(self, db: Database) -> dict[str, str]:
        forms = self._job.job.forms
        self._forms = [save_form(db, form) for form in forms]
        self._fields = [{n: f.save(db) for n, f in own.items()} for own in self._own_fields]
        paths = [_stored_path(self._queue, form.template.path) for form in forms]
        models = {
            kind: _stored_path(self._queue, Path(source)) if Path(source).is_file() else source
            for kind, source in self._models.items()
        }
        return {
            "fields": as_json([number for own in self._fields for number in own.values()]),
            "forms": as_json(list(zip(self._forms, paths, strict=True))),
            "models": as_json(models),
        }

    def add(self, found: Examined) -> Any:
        self._pictures = max(self._pictures, *(page.number for page in _pages(found)))
        return super().add(found)

    def _key(self, found: Examined) -> bytes:
        """A page that a pile has twice is a document of its own, for a person to set aside."""
        keys = [page.key for page in _pages(found)]
        keys += [b"again"] * ("repeated-page" in found.record.reason_codes)
        return keys[0] if len(keys) == 1 else short_hash(b"".join(keys))

    def _add_parts(self, db: Database, reading: int, found: Examined) -> None:
        pages, at = _pages(found), found.pages[0].form
        items = ItemWriter(db, reading, self._batch, {} if at is None else self._fields[at])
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


def _pages(found: Examined) -> list[StoredPage]:
    return cast(list[StoredPage], found.pages)


def _stored_path(queue: Path, path: Path) -> str:
    """From the project's folder if it is in there, as that may be moved."""
    root, whole = queue.resolve().parents[1], path.resolve()
    return printable((whole.relative_to(root) if whole.is_relative_to(root) else whole).as_posix())


def _is_open(db: Database, batch: int) -> bool:
    query = "SELECT 1 FROM batches WHERE id = ? AND tallies IS NULL"
    return db.execute(query, [batch]).fetchone() is not None


def _thin_sample(db: Database, batch: int, rate: float) -> None:
    """Give every `ok` answer of the batch the same probability of being in the sample."""
    (rate,) = db.execute(
        "SELECT min(sample_rate, ?) FROM batches WHERE id = ?", [rate, batch]
    ).fetchone()
    update(db, "batches", batch, sample_rate=rate)
    untouched = db.execute(
        """SELECT id, reading FROM items WHERE batch = ? AND draw >= ? AND corrected_from = ''
        AND +review = 'waiting' AND NOT EXISTS (
            SELECT 1 FROM crops WHERE item = items.id AND (NOT is_waiting OR handed_over NOT NULL)
        ) AND id NOT IN (SELECT item FROM leases WHERE item NOT NULL)""",
        [batch, rate],
    ).fetchall()
    db.execute("UPDATE items SET draw = NULL WHERE batch = ? AND draw >= ?", [batch, rate])
    for item, reading in untouched:
        db.execute("DELETE FROM pictures WHERE item = ?", [item])
        refresh(db, reading)
