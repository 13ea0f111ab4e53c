"""Putting a batch in the queue as it is read."""

import os
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.text import printable
from dastkhat.forms.documents import examined_documents
from dastkhat.forms.reading import FormJob
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.workers import in_batches
from dastkhat.review.database import Database, insert, now, update, writing
from dastkhat.review.documents import refresh
from dastkhat.review.jobs import PageJob, PictureJob
from dastkhat.review.record_writers import DocumentWriter, PictureWriter, RecordWriter
from dastkhat.review.sampling import sample_rate
from dastkhat.review.storing import short_hash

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
    if isinstance(job, FormJob):
        job.sorter.prepare()
        page_job = PageJob(job, job.explain)
        intake = Intake(queue, DocumentWriter(queue, page_job, models or {}), paths)
        pages = in_batches(page_job, pictures(paths), job.at_once, dask)
        found: Iterator[Any] = examined_documents(job, pages, on_empty)
    else:
        intake = Intake(queue, PictureWriter(picture_job := PictureJob.around(job)), paths)
        found = in_batches(picture_job, pictures(paths), job.at_once, dask)
    try:
        yield map(intake.add, found)
    finally:
        intake.store()
        is_empty = intake.forget_if_empty()
    notify("Nothing was queued: the queue has every picture." if is_empty else intake.finish())


class Intake:
    def __init__(self, queue: Path, writer: RecordWriter, paths: Sequence[Path]) -> None:
        self._queue, self._held, self._stored_at = queue, list[Any](), time.monotonic()
        self._writer, self._records, self._pictures = writer, 0, 0
        command = short_hash(repr([*writer.manner, *map(os.path.abspath, paths)]).encode())
        named = printable(str(paths[0])) + f" and {len(paths) - 1:,} more" * (len(paths) > 1)
        with writing(queue) as db:
            found = db.execute("SELECT id FROM batches WHERE unfinished = ?", [command]).fetchone()
            new = {"queued": now(), "verb": writer.verb, "paths": named, "fields": "[]"}
            self._batch = found["id"] if found else insert(db, "batches", unfinished=command, **new)
            update(db, "batches", self._batch, **writer.describe(db))

    def add(self, found: Any) -> Any:
        self._held.append(found)
        self._records += 1
        self._pictures = max(self._pictures, self._records, self._writer.last_picture(found))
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
                thin_sample(db, self._batch, sample_rate(self._pictures))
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
        path = os.path.abspath(found.record.source).encode(errors="replace")  # noqa: PTH100
        self._writer.add(db, self._batch, found, short_hash(self._writer.key(found) + path))


def _is_open(db: Database, batch: int) -> bool:
    query = "SELECT 1 FROM batches WHERE id = ? AND tallies IS NULL"
    return db.execute(query, [batch]).fetchone() is not None


def thin_sample(db: Database, batch: int, rate: float) -> None:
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
