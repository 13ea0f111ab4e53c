"""A batch's records, with the corrections in them."""

import json
import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.status import outcome, overall_status
from dastkhat.review.database import reading
from dastkhat.review.fields import QueueField

# Records are fetched in runs, so that a slow reader of the table never holds up the page.
_AT_ONCE = 1000


class Value(NamedTuple):
    """`status` is as in a record, once the `review` has had its say. `read_as` is the model's."""

    text: str = ""
    status: str = "error"
    review: str = ""
    reason: str = ""
    read_as: str = ""
    reason_codes: tuple[str, ...] = ()
    value: str = ""


class Corrected(NamedTuple):
    """`values` has one for each field of the batch."""

    source: str
    error: str
    model: str
    values: list[Value]

    @property
    def status(self) -> str:
        return overall_status(value.status for value in self.values)


def batch_fields(queue: Path, batch: int) -> list[QueueField]:
    with reading(queue) as db:
        (numbers,) = db.execute("SELECT fields FROM batches WHERE id = ?", [batch]).fetchone()
        return [QueueField.load(db, number) for number in json.loads(numbers)]


def corrected_records(queue: Path, batch: int) -> Iterator[Corrected]:
    """In the order in which they were read."""
    count, last = len(batch_fields(queue, batch)), 0
    while True:
        with reading(queue) as db:
            fields = {
                row[0]: QueueField.load(db, row[0]) for row in db.execute("SELECT id FROM fields")
            }
            records = db.execute(
                """SELECT records.id, reading, source, error FROM records JOIN readings
                ON readings.id = reading WHERE records.batch = ? AND records.id > ?
                ORDER BY records.id LIMIT ?""",
                [batch, last, _AT_ONCE],
            ).fetchall()
            query = """SELECT items.*, about FROM items LEFT JOIN pictures ON item = id
                WHERE reading = ? ORDER BY id"""
            items = [db.execute(query, [record["reading"]]).fetchall() for record in records]
        if not records:
            return
        for record, own in zip(records, items, strict=True):
            values = [_value(item, fields[item["field"]]) for item in own] or [Value()] * count
            models = dict.fromkeys(fields[item["field"]].model for item in own)
            yield Corrected(
                record["source"], record["error"], " ".join(filter(None, models)), values
            )
        last = records[-1]["id"]


def _value(item: sqlite3.Row, field: QueueField) -> Value:
    read, answer, review = item["text"], item["answer"], item["review"]
    if review == "unreadable":
        return Value(review=review, read_as=read, **outcome("", [Doubt("unreadable")]))
    if answer is None:
        # What an earlier release queued has no codes.
        codes = tuple(json.loads(item["about"] or "{}").get("reason_codes", ()))
        return Value(read, item["status"], review, item["reason"], read, codes, field.value(read))
    # What the paper says may still be no valid number.
    found = outcome(answer, filter(None, [field.objection(answer)]))
    return Value(answer, review=review, read_as=read, value=field.value(answer), **found)
