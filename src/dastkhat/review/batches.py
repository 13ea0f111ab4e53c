"""Listing batches, counting what they hold, and deleting them."""

import json
from collections import Counter
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DastkhatError
from dastkhat.review.actions import forget_actions
from dastkhat.review.database import Database, as_json, shrink, update, writing
from dastkhat.review.fields import QueueField
from dastkhat.review.page_files import sweep_pages

CHOICES = "choices"
_OF_A_DELETED_BATCH = {"paths": "", "forms": "[]", "models": "{}"}


@dataclass
class Tally:
    """What one model answered in one batch, without blanks and errors. A choice has no model.
    `lengths` counts the answers by their glyphs. `checked` are the answered spot checks."""

    dataset: str
    model: str
    answers: int = 0
    unsure: int = 0
    checked: int = 0
    wrong: int = 0
    lengths: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Batch:
    """One that is not `complete` is still being read, or was cut short. What is `waiting` includes
    second checks and disputes. Of that, `shared` also waits in an earlier batch."""

    id: int
    queued: str
    verb: str
    paths: str
    records: int
    waiting: int
    shared: int
    complete: bool
    deleted: bool
    sample_rate: float
    tallies: list[Tally]

    def described(self) -> dict[str, Any]:
        """As `status` gives it."""
        keys = ("id", "queued", "verb", "paths", "records", "waiting", "complete", "deleted")
        read = [
            {"dataset": tally.dataset, "model": tally.model, "answers": tally.answers}
            | {"unsure": tally.unsure / tally.answers}
            for tally in self.tallies
        ]
        return {key: getattr(self, key) for key in keys} | {"read": read}


def list_batches(db: Database) -> list[Batch]:
    """The oldest first, with those that were deleted."""
    records = dict(
        db.execute(
            """SELECT records.batch, count(*) FROM records JOIN readings ON readings.id = reading
            WHERE status != 'empty' GROUP BY records.batch"""
        ).fetchall()
    )
    to_check = """FROM (SELECT batch, reading FROM items WHERE second_check = 'waiting' UNION ALL
        SELECT batch, reading FROM items WHERE second_check = 'disputed') AS open"""
    own, shared = (
        Counter(dict(db.execute(query).fetchall()))
        for query in (
            f"SELECT batch, count(*) {to_check} GROUP BY 1",
            f"SELECT shared.batch, count(*) {to_check} JOIN shared USING (reading) GROUP BY 1",
        )
    )
    tallies, found = _tallies(db), []
    for row in db.execute("SELECT * FROM batches ORDER BY id"):
        number, is_deleted = row["id"], row["tallies"] is not None
        stored = [Tally(**tally) for tally in json.loads(row["tallies"] or "[]")]
        elsewhere = row["waiting_shared"] + shared[number]
        counts = (records.get(number, 0), row["waiting"] + own[number] + elsewhere, elsewhere)
        state = (row["unfinished"] is None, is_deleted, row["sample_rate"])
        named = (number, row["queued"], row["verb"], row["paths"])
        found.append(Batch(*named, *counts, *state, stored or tallies.get(number, [])))
    return found


def _tallies(db: Database) -> dict[int, list[Tally]]:
    rows = db.execute(
        """SELECT batch, field, glyphs, count(*) AS answers, sum(status = 'unsure') AS unsure,
        sum(draw NOT NULL AND review NOT IN ('', 'waiting')) AS checked,
        sum(draw NOT NULL AND review IN ('corrected', 'unreadable')) AS wrong
        FROM items WHERE status != 'blank' GROUP BY batch, field, glyphs"""
    ).fetchall()
    fields = {number: QueueField.load(db, number) for number in {row["field"] for row in rows}}
    found: dict[int, dict[str, Tally]] = {}
    for row in rows:
        own = fields[row["field"]]
        if not (own.model or own.type == "choice"):
            continue
        empty = Tally(own.dataset or CHOICES, own.model)
        tally = found.setdefault(row["batch"], {}).setdefault(own.model, empty)
        tally.answers += row["answers"]
        tally.unsure += row["unsure"]
        tally.checked += row["checked"]
        tally.wrong += row["wrong"]
        glyphs = max(1, row["glyphs"]) if own.type in ("digits", "letters") else 1
        tally.lengths = dict(Counter(tally.lengths) + Counter({str(glyphs): row["answers"]}))
    return {batch: list(by_model.values()) for batch, by_model in found.items()}


def find_batch(db: Database, number: int | None) -> int:
    """By default the newest."""
    known = [row["id"] for row in db.execute("SELECT id FROM batches WHERE tallies IS NULL")]
    if not known:
        raise DastkhatError("the queue is empty. Add `--queue` to predict, read or form read.")
    if number is not None and number not in known:
        raise DastkhatError(f"the queue has no batch {number}: see `dastkhat review list`")
    return max(known) if number is None else number


def is_complete(db: Database, number: int) -> bool:
    return not db.execute("SELECT unfinished FROM batches WHERE id = ?", [number]).fetchone()[0]


def delete_batches(queue: Path, numbers: list[int]) -> None:
    """Their records, texts and crops are overwritten on the disk, and their pages are deleted.
    Their tallies stay, and so does undo in other batches."""
    with writing(queue) as db:
        for number in numbers:
            files = "SELECT file FROM records WHERE batch = ?"
            db.execute(f"UPDATE files SET errors = '[]' WHERE id IN ({files})", [number])
            db.execute("DELETE FROM records WHERE batch = ?", [number])
            db.execute("DELETE FROM shared WHERE batch = ?", [number])
        for number in numbers:
            _pass_on_shared(db, number)
        tallies = _tallies(db)
        for number in numbers:
            forget_actions(db, "SELECT id FROM readings WHERE batch = ?", number)
            own = "SELECT id FROM items WHERE batch = ?"
            db.execute(f"UPDATE answers SET text = NULL WHERE item IN ({own})", [number])
            db.execute("DELETE FROM readings WHERE batch = ?", [number])
            kept = as_json([asdict(tally) for tally in tallies.get(number, [])])
            update(db, "batches", number, tallies=kept, unfinished=None, **_OF_A_DELETED_BATCH)
        db.execute(
            """DELETE FROM forms WHERE id NOT IN (SELECT form FROM readings WHERE form NOT NULL)
            AND id NOT IN (SELECT form FROM outbox) AND id NOT IN (
                SELECT json_extract(value, '$[0]') FROM batches, json_each(batches.forms))"""
        )
        recount(db)
    with writing(queue) as db:
        sweep_pages(db, queue)
    shrink(queue)


def recount(db: Database) -> None:
    """What waits in each batch."""
    db.execute(
        """UPDATE batches SET
        waiting = (SELECT count(*) FROM items WHERE review = 'waiting' AND batch = batches.id),
        waiting_shared = (SELECT count(*) FROM shared JOIN items USING (reading)
            WHERE +review = 'waiting' AND shared.batch = batches.id)"""
    )


def _pass_on_shared(db: Database, batch: int) -> None:
    """A picture that a later batch also has becomes that one's. It was not drawn at its rate."""
    shared = db.execute(
        """SELECT min(records.batch), reading FROM records JOIN readings ON readings.id = reading
        WHERE readings.batch = ? GROUP BY reading""",
        [batch],
    ).fetchall()
    db.executemany("UPDATE readings SET batch = ? WHERE id = ?", shared)
    db.executemany("UPDATE items SET batch = ?, draw = NULL WHERE reading = ?", shared)
    db.executemany("DELETE FROM shared WHERE batch = ? AND reading = ?", shared)
