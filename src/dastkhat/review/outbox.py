"""The revisions of an inbox's documents. Each is stored in the transaction that made it."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.reasons.status import Status
from dastkhat.review.database import Database, as_json, insert, now
from dastkhat.review.stored_forms import load_form

if TYPE_CHECKING:
    from dastkhat.review.documents import Document

# Of the JSON that goes out.
FORMAT_VERSION = 1
WITHDRAWN = cast(Status, "withdrawn")


class Revision(NamedTuple):
    """`entry` is its place in the outbox, and `body` its JSON."""

    entry: int
    digest: str
    body: str
    form: Outline

    @classmethod
    def load(cls, db: Database, row: Any) -> "Revision":
        return cls(row["id"], row["digest"], row["body"], load_form(db, row["form"]))

    @property
    def data(self) -> dict[str, Any]:
        return dict(json.loads(self.body))

    @property
    def record(self) -> FormReading:
        data = self.data
        own = {key: data[key] for key in FormReading.__dataclass_fields__}
        return replace(FormReading(**own), fields=_fields(data["fields"]))


def add_revisions(db: Database, document: "Document") -> None:
    """The first waits until the review has ended. After it each change goes out at once, even if it
    opens the review again: a target must not keep as `ok` what is now in doubt."""
    number = document.row["id"]
    for file in db.execute(
        """SELECT inbox, sha256, received, min(files.id) FROM records JOIN files ON files.id = file
        WHERE reading = ? GROUP BY inbox""",
        [number],
    ).fetchall():
        last = db.execute(
            "SELECT * FROM outbox WHERE reading = ? AND inbox = ? ORDER BY revision DESC",
            [number, file["inbox"]],
        ).fetchone()
        revision, digest = (last["revision"], last["digest"]) if last else (0, "")
        for form, record in _states(db, document, last):
            if _digest(record) == digest:
                continue
            revision, digest = revision + 1, _digest(record)
            body = {
                "format_version": FORMAT_VERSION,
                "document_id": document.row["key"].hex(),
                "revision": revision,
                "revised": now(),
                "received": file["received"],
                "file_sha256": file["sha256"],
            }
            own = {"inbox": file["inbox"], "reading": number, "revision": revision, "form": form}
            insert(db, "outbox", **own, digest=digest, body=as_json(body | asdict(record)))


def undelivered_batches(db: Database) -> set[int]:
    query = """SELECT DISTINCT batch FROM undelivered JOIN targets ON targets.id = target
        JOIN records USING (reading) WHERE is_used"""
    return {batch for (batch,) in db.execute(query)}


def _states(db: Database, document: "Document", last: Any) -> Iterator[tuple[int, FormReading]]:
    """What should go out now, each with its form's id. A page that is given another form is first
    withdrawn from the old one."""
    form = None if document.status in ("aside", "empty") else document.form
    sent = last and Revision.load(db, last).record
    if sent and (form is None or form.name != sent.form):
        yield last["form"], FormReading(sent.source, WITHDRAWN, form=sent.form)
    if form and (last or not document.is_in_review):
        yield document.row["form"], document.record()


def _digest(record: FormReading) -> str:
    """A value that a person only confirms has another confidence, and is no new revision."""

    def essence(fields: dict[str, FieldReading]) -> list[Any]:
        return [
            [name, own.text, own.value, own.status, own.lookup, list(map(essence, own.rows))]
            for name, own in fields.items()
        ]

    whole = as_json([record.form, record.status, record.pages, essence(record.fields)])
    return hashlib.sha256(whole.encode()).hexdigest()[:16]


def _fields(data: dict[str, Any]) -> dict[str, FieldReading]:
    return {
        name: replace(
            FieldReading(**own),
            reason_codes=tuple(own["reason_codes"]),
            rows=tuple(map(_fields, own["rows"])),
        )
        for name, own in data.items()
    }
