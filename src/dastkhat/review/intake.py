"""Putting a batch in the queue as it is read."""

import hashlib
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.text import printable
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.workers import in_batches
from dastkhat.review.crops import QueueJob, StoredItem, StoredRecord
from dastkhat.review.database import Database, as_json, insert, writing
from dastkhat.review.fields import QueueField
from dastkhat.review.sampling import sample_rate

# Records are stored together, after this many or this many seconds. A page that is open meanwhile
# then waits for no more than a blink.
_MOST_HELD, _LONGEST_HELD = 500, 2.0


@contextmanager
def queued(queue: Path, job: Any, paths: Sequence[Path], dask: str | None) -> Iterator[Any]:
    """Yields the job's records. If it is cut short, the same command goes on with its batch."""
    queue_job = QueueJob.around(job)
    intake = Intake(queue, queue_job, paths)
    try:
        yield map(intake.add, in_batches(queue_job, pictures(paths), job.at_once, dask))
    finally:
        intake.store()
        is_empty = intake.forget_if_empty()
    notify("Nothing was queued: the queue has every picture." if is_empty else intake.finish())


class Intake:
    def __init__(self, queue: Path, job: QueueJob, paths: Sequence[Path]) -> None:
        self._queue, self._fields = queue, job.fields
        self._held, self._stored_at, self._count = list[StoredRecord](), time.monotonic(), 0
        models = [field.model for field in job.fields]
        command = _hash(repr([job.manner, models, *map(os.path.abspath, paths)]).encode())
        with writing(queue) as db:
            self._field_ids = [field.save(db) for field in job.fields]
            found = db.execute("SELECT id FROM batches WHERE unfinished = ?", [command]).fetchone()
            self._batch = found["id"] if found else self._new_batch(db, job.verb, paths, command)

    def _new_batch(self, db: Database, verb: str, paths: Sequence[Path], command: bytes) -> int:
        return insert(
            db,
            "batches",
            queued=datetime.now(UTC).isoformat(timespec="seconds"),
            verb=verb,
            paths=printable(str(paths[0])) + f" and {len(paths) - 1:,} more" * (len(paths) > 1),
            fields=as_json(self._field_ids),
            unfinished=command,
        )

    def add(self, stored: StoredRecord) -> Any:
        self._held.append(stored)
        self._count += 1
        if len(self._held) >= _MOST_HELD or time.monotonic() > self._stored_at + _LONGEST_HELD:
            self.store()
        return stored.record

    def store(self) -> None:
        held, self._held = self._held, []
        if held:
            with writing(self._queue) as db:
                if not _is_open(db, self._batch):
                    raise DastkhatError(f"batch {self._batch} was deleted while it was queued")
                for stored in held:
                    self._add_record(db, stored)
                _thin_sample(db, self._batch, sample_rate(self._count))
        self._stored_at = time.monotonic()

    def forget_if_empty(self) -> bool:
        """A batch with no new picture leaves no trace, nor a gap in the numbers."""
        with writing(self._queue) as db:
            batch = [self._batch]
            if db.execute("SELECT 1 FROM readings WHERE batch = ?", batch).fetchone():
                return False
            db.execute("DELETE FROM records WHERE batch = ?", batch)
            db.execute("DELETE FROM batches WHERE id = ?", batch)
            db.execute(
                "UPDATE sqlite_sequence SET seq = seq - 1 WHERE name = 'batches' AND seq = ?", batch
            )
        return True

    def finish(self) -> str:
        """What was queued, in words."""
        batch = self._batch
        with writing(self._queue) as db:
            db.execute("UPDATE batches SET unfinished = NULL WHERE id = ?", [batch])
            waiting, records, sampled = db.execute(
                """SELECT waiting, (SELECT count(*) FROM records WHERE batch = :batch),
                (SELECT count(*) FROM items WHERE batch = :batch AND draw IS NOT NULL)
                FROM batches WHERE id = :batch""",
                {"batch": batch},
            ).fetchone()
        known = f" ({self._count - records:,} more were there)" * (self._count > records)
        return (
            f"Queued batch {batch}. Records: {records:,}{known}. To review: {waiting:,}, with "
            f"{sampled:,} spot checks of `ok` answers." + " Run `dastkhat review`." * bool(waiting)
        )

    def _add_record(self, db: Database, stored: StoredRecord) -> None:
        record = stored.record
        key = _hash(stored.key + os.path.abspath(record.source).encode(errors="replace"))  # noqa: PTH100
        if db.execute("SELECT 1 FROM records WHERE key = ?", [key]).fetchone():
            return
        known = db.execute("SELECT id FROM readings WHERE key = ?", [stored.key]).fetchone()
        reading = known["id"] if known else self._add_reading(db, stored)
        insert(db, "records", key=key, batch=self._batch, reading=reading, source=record.source)

    def _add_reading(self, db: Database, stored: StoredRecord) -> int:
        outcome = {"status": stored.record.status, "error": stored.record.error}
        reading = insert(db, "readings", key=stored.key, batch=self._batch, **outcome)
        for at, item in enumerate(stored.items):
            number = insert(
                db,
                "items",
                reading=reading,
                batch=self._batch,
                field=self._field_ids[at],
                text=item.answer.text,
                confidence=item.answer.confidence,
                status=item.answer.status,
                reason=item.answer.reason,
                corrected_from=getattr(item.answer, "corrected_from", ""),
                glyphs=item.glyphs,
                draw=item.draw,
                review="waiting" if item.picture else "",
            )
            if item.picture:
                _add_pictures(db, number, item, self._fields[at], f"{stored.key.hex()[:16]}-{at}")
        return reading


def _add_pictures(
    db: Database, number: int, item: StoredItem, field: QueueField, name: str
) -> None:
    insert(db, "pictures", item=number, about=as_json(item.about), data=item.picture)
    for crop in item.crops:
        values = {**crop._asdict(), "box": as_json(crop.box), "guesses": as_json(crop.guesses)}
        insert(
            db, "crops", item=number, name=f"{name}-{crop.place}", dataset=field.dataset, **values
        )


def _is_open(db: Database, batch: int) -> bool:
    query = "SELECT 1 FROM batches WHERE id = ? AND tallies IS NULL"
    return db.execute(query, [batch]).fetchone() is not None


def _thin_sample(db: Database, batch: int, rate: float) -> None:
    """Give every `ok` answer of the batch the same probability of being in the sample."""
    (rate,) = db.execute(
        "SELECT min(sample_rate, ?) FROM batches WHERE id = ?", [rate, batch]
    ).fetchone()
    db.execute("UPDATE batches SET sample_rate = ? WHERE id = ?", [rate, batch])
    untouched = db.execute(
        """SELECT id FROM items WHERE batch = ? AND draw >= ? AND corrected_from = ''
        AND review = 'waiting' AND NOT EXISTS (
            SELECT 1 FROM crops WHERE item = items.id AND (NOT is_waiting OR handed_over NOT NULL)
        )""",
        [batch, rate],
    ).fetchall()
    db.executemany("DELETE FROM pictures WHERE item = ?", untouched)
    db.executemany("UPDATE items SET review = '' WHERE id = ?", untouched)
    db.execute("UPDATE items SET draw = NULL WHERE batch = ? AND draw >= ?", [batch, rate])


def _hash(data: bytes) -> bytes:
    return hashlib.blake2b(data, digest_size=16).digest()
