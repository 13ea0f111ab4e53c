"""A batch's records, with the corrections in them."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from dastkhat.forms.outline import Outline
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.review.database import Database, reading
from dastkhat.review.documents import Document, Row, is_disputed
from dastkhat.review.stored_forms import forms_of_batch, load_form

# Records are fetched in runs, so that a slow reader of the table keeps no old view of the queue.
_AT_ONCE = 200


class Corrected(NamedTuple):
    """`source` is this record's own, as files with the same content share a `document`."""

    source: str
    document: Document

    @property
    def record(self) -> FormReading:
        """Of a form's document, or of an error."""
        own = self.document.record()
        pages = tuple(self.source if page == own.source else page for page in own.pages)
        return replace(own, source=self.source, pages=pages)

    @property
    def value(self) -> FieldReading:
        """Of a cell or a row."""
        results = self.document.results
        return results[""].reading() if results else FieldReading(status="error")

    def review(self, name: str) -> str:
        item = self.document.items.get(name)
        return "" if item is None else "disputed" if is_disputed(item) else item["review"]

    @property
    def own_review(self) -> str:
        own = self.document.own
        return "" if own is None else own["answer"] or own["review"]

    @property
    def answered(self) -> list[Row]:
        return [item for item in self._items if item["answered_at"] and item["review"] != "waiting"]

    @property
    def waiting(self) -> int:
        return sum(item["review"] == "waiting" or is_disputed(item) for item in self._items)

    @property
    def _items(self) -> list[Row]:
        return [*self.document.items.values(), *filter(None, [self.document.own])]


def batch_forms(db: Database, batch: int) -> list[Outline]:
    """With any that a template has become since, by which a page was read again."""
    later = db.execute(
        """SELECT DISTINCT form FROM records JOIN readings ON readings.id = reading
        WHERE records.batch = ? AND form NOT NULL ORDER BY form""",
        [batch],
    )
    numbers = [number for number, _ in forms_of_batch(db, batch)] + [form for (form,) in later]
    return [load_form(db, number) for number in dict.fromkeys(numbers)]


def corrected_records(queue: Path, batch: int) -> Iterator[Corrected]:
    """In the order in which they were read."""
    last = 0
    while True:
        with reading(queue) as db:
            records = db.execute(
                """SELECT records.id, reading, source FROM records JOIN readings
                ON readings.id = reading WHERE records.batch = ? AND records.id > ?
                AND status != 'empty' ORDER BY records.id LIMIT ?""",
                [batch, last, _AT_ONCE],
            ).fetchall()
            documents = [Document.load(db, record["reading"]) for record in records]
        if not records:
            return
        for record, document in zip(records, documents, strict=True):
            is_first = record["source"] in ("", document.row["source"])
            yield Corrected(document.source if is_first else record["source"], document)
        last = records[-1]["id"]
