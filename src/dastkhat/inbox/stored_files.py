"""An inbox's files and their documents in the queue. Storing a file twice adds nothing."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, time
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from dastkhat.forms.documents import Examined
from dastkhat.forms.repeats import OF_ONE_TEXT, SeenPage
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.database import QUEUE, Database, as_json, insert, now, update, writing
from dastkhat.review.documents import Document, refresh
from dastkhat.review.intake import thin_sample
from dastkhat.review.record_writers import DocumentWriter, stored_pages
from dastkhat.review.sampling import sample_rate
from dastkhat.review.storing import short_hash
from dastkhat.system.disk import path_from


class StoredFile(NamedTuple):
    id: int
    state: str
    tries: int


class Placed(NamedTuple):
    """`place` is that of the document's first page in its file, from 1."""

    place: int
    document: Examined


@dataclass(frozen=True)
class StoredInbox:
    """`verb` and `path` are what its batches are called."""

    queue: Path
    id: int
    verb: str
    path: str

    @classmethod
    def open(
        cls,
        project: ProjectFolder,
        verb: str,
        inbox: Path,
        failures: Path,
        left_out: Iterable[Path],
    ) -> Self:
        """`left_out` are the folders in which no file is to be taken."""
        path, *others = (path_from(project.root, own) for own in (inbox, failures, *left_out))
        query = """INSERT INTO inboxes (path, failures, left_out) VALUES (?1, ?2, ?3)
            ON CONFLICT (path) DO UPDATE SET failures = ?2, left_out = ?3 RETURNING id"""
        with writing(project / QUEUE) as db:
            ((number,),) = db.execute(query, [path, others[0], as_json(others)]).fetchall()
        return cls(project / QUEUE, number, verb, path)

    def begin(self, sha256: str) -> StoredFile:
        """A file that was read stays so. One that failed is read again, as a template may have been
        added for it since."""
        query = """INSERT INTO files (inbox, sha256, received, state, tries)
            VALUES (?, ?, ?, 'reading', 1) ON CONFLICT (inbox, sha256) DO UPDATE
            SET state = iif(state = 'read', state, 'reading'), tries = tries + (state != 'read')
            RETURNING id, state, tries"""
        with writing(self.queue) as db:
            return StoredFile(*db.execute(query, [self.id, sha256, now()]).fetchall()[0])

    def add(self, db: Database, writer: DocumentWriter, file: int, found: Sequence[Placed]) -> None:
        if not (new := [own for own in found if _takes_its_place(db, file, own)]):
            return
        batch = self._batch(db, writer)
        for place, document in new:
            key = short_hash(repr((file, place, document.record.form)).encode())
            if record := writer.add(
                db, batch, _with_own_key(document), key, file=file, place=place
            ):
                _count(db, batch, document)
                _remember(db, record, document)
        (documents,) = db.execute("SELECT documents FROM batches WHERE id = ?", [batch]).fetchone()
        thin_sample(db, batch, sample_rate(max(documents, writer.last_picture(new[-1].document))))

    def pages_before(self, db: Database, file: int, key: int) -> Iterator[SeenPage]:
        """Of earlier files only, so that a file which is read again is no copy of its own copy."""
        for source, texts, marks in db.execute(
            """SELECT seen_pages.source, texts, marks FROM seen_keys
            JOIN seen_pages ON seen_pages.id = page JOIN records ON records.id = record
            JOIN files ON files.id = file JOIN readings ON readings.id = reading
            WHERE seen_keys.key = ? AND file < ? AND inbox = ? AND status != 'aside'
            ORDER BY page DESC LIMIT ?""",
            [key, file, self.id, OF_ONE_TEXT],
        ).fetchall():
            points = np.frombuffer(marks, "<f4").reshape(-1, 2)
            yield SeenPage(source, np.frombuffer(texts, "<i8"), points)

    def _batch(self, db: Database, writer: DocumentWriter) -> int:
        """Today's. A change to a template or a model begins another."""
        midnight = datetime.combine(datetime.now().date(), time()).astimezone(UTC)
        own = writer.describe(db) | {"inbox": self.id}
        found = db.execute(
            """SELECT id FROM batches WHERE inbox = :inbox AND queued >= :midnight
            AND fields = :fields AND forms = :forms AND tallies IS NULL""",
            own | {"midnight": midnight.isoformat(timespec="seconds")},
        ).fetchone()
        if found:
            return int(found["id"])
        return insert(db, "batches", queued=now(), verb=self.verb, paths=self.path, **own)


def finish_file(db: Database, file: int, has_failed: bool, errors: list[dict[str, str]]) -> None:
    """Each of the `errors` has a `source` and an `error`."""
    state = "failed" if has_failed else "read"
    update(db, "files", file, state=state, tries=0, errors=as_json(errors))


def file_errors(db: Database, file: int) -> list[dict[str, str]]:
    return list(
        json.loads(db.execute("SELECT errors FROM files WHERE id = ?", [file]).fetchone()[0])
    )


def documents_of(db: Database, file: int) -> list[Document]:
    """With any that a person has made by moving a page."""
    query = """SELECT reading FROM records JOIN readings ON readings.id = reading
        WHERE file = ? AND status != 'empty' GROUP BY reading ORDER BY min(records.id)"""
    return [Document.load(db, number) for (number,) in db.execute(query, [file]).fetchall()]


def _takes_its_place(db: Database, file: int, found: Placed) -> bool:
    """Whether that is free. An error that is still there is set aside if its page can now be read,
    or a person could make a second document of it."""
    earlier = db.execute(
        """SELECT reading, form FROM records JOIN readings ON readings.id = reading
        WHERE file = ? AND place = ?""",
        [file, found.place],
    ).fetchall()
    if earlier and (found.document.record.error or any(own["form"] for own in earlier)):
        return False
    for number, _ in earlier:
        query = "UPDATE items SET answer = 'aside', review = 'confirmed' WHERE reading = ?"
        db.execute(query, [number])
        refresh(db, number)
    return True


def _with_own_key(document: Examined) -> Examined:
    """An error must not stand for the document that its page gives when it is tried again."""
    if not document.record.error:
        return document
    (page,) = stored_pages(document)
    return document._replace(pages=[replace(page, key=short_hash(page.key + b"error"))])


def _count(db: Database, batch: int, document: Examined) -> None:
    query = "UPDATE batches SET documents = documents + 1, untouched = untouched + ? WHERE id = ?"
    db.execute(query, [document.record.status in ("ok", "blank"), batch])


def _remember(db: Database, record: int, document: Examined) -> None:
    for page in stored_pages(document) if document.record.form else ():
        seen = SeenPage.of(document.record.form, page)
        arrays = {"texts": seen.texts.tobytes(), "marks": seen.marks.tobytes()}
        number = insert(db, "seen_pages", record=record, source=seen.source, **arrays)
        query = "INSERT OR IGNORE INTO seen_keys VALUES (?, ?)"
        db.executemany(query, [(key, number) for key in seen.keys])
