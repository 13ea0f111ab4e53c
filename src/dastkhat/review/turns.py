"""Which item a person gets next."""

import sqlite3
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from dastkhat.review.answering import turn_of
from dastkhat.review.database import Database
from dastkhat.review.fields import DOCUMENT
from dastkhat.review.leases import Clerk, Leases, Work, lease

# An item is of each batch that has its picture.
IN_BATCH = """(:batch IS NULL OR items.batch = :batch OR EXISTS (
    SELECT 1 FROM shared WHERE shared.reading = items.reading AND shared.batch = :batch))"""
_ITEMS = "SELECT items.id, items.reading, items.field FROM items"

Rows = Iterator[sqlite3.Row]


@dataclass(frozen=True)
class Wish:
    """An item to `start` at, or one to go on `after`, which may have been skipped."""

    batch: int | None = None
    start: int | None = None
    after: int | None = None
    is_skip: bool = False
    wants_disputes: bool = False


def take_next(db: Database, clerk: Clerk, wish: Wish, count: int) -> list[int]:
    """The first is leased. The others are likely to follow it."""
    others = Leases.of_others(db, clerk)
    # A program that names no tab was written before there were documents to mend.
    left_out = None if clerk.tab else DOCUMENT.save(db)

    def free(is_wanted: Callable[[Work], bool]) -> Iterator[Work]:
        rows = (row for row in _in_order(db, clerk, wish) if row["field"] != left_out)
        offered = (Work(row["reading"], row["id"]) for row in rows)
        return (work for work in offered if others.holder(work) is None and is_wanted(work))

    # A document stays with one person while there are enough documents for everyone.
    alone = free(
        lambda work: others.reader_of(work.reading or 0) is None or work.item == wish.start
    )
    found = list(islice(alone, count)) or list(islice(free(bool), count))
    lease(db, clerk, found[:1])
    return list(dict.fromkeys(work.item for work in found if work.item))


def _in_order(db: Database, clerk: Clerk, wish: Wish) -> Rows:
    """The rest of the document, second checks, and then the newest batch first."""
    values = {"batch": wish.batch, "user": clerk.user, "id": wish.start or wish.after or 0}
    known = db.execute("SELECT * FROM items WHERE id = :id", values).fetchone()
    # Undo may start at an item of another batch, which must then be seen.
    if known and wish.start and turn_of(clerk, dict(known)):
        yield known
    if wish.wants_disputes:
        disputed = f"{_ITEMS} WHERE second_check = 'disputed' AND {IN_BATCH} ORDER BY id <= :id, id"
        yield from db.execute(disputed, values)
        return
    if known:
        rest = f"{_ITEMS} WHERE reading = :reading AND +review = 'waiting' AND id > :id"
        values["reading"] = known["reading"]
        yield from db.execute(f"{rest} AND {IN_BATCH} ORDER BY id", values)
    seconds = f"{_ITEMS} WHERE second_check = 'waiting' AND answered_by != :user AND {IN_BATCH}"
    if not wish.is_skip:
        yield from db.execute(seconds, values)
    yield from _waiting(db, wish.batch, known)
    if wish.is_skip:
        yield from db.execute(f"{seconds} ORDER BY id <= :id, id", values)


def _waiting(db: Database, batch: int | None, last: sqlite3.Row | None) -> Rows:
    """From the `last` item on, and round to the beginning."""
    query = "SELECT id FROM batches WHERE waiting > 0 ORDER BY id DESC"
    batches = [number for (number,) in db.execute(query) if batch in (None, number)]
    own = f"{_ITEMS} WHERE review = 'waiting' AND batch = ? AND id > ? ORDER BY id"
    shared = f"""{_ITEMS} JOIN shared USING (reading)
        WHERE +review = 'waiting' AND shared.batch = ? AND id > ? ORDER BY shared.reading, id"""
    stretches = [(own, number, 0) for number in batches] + [(shared, batch or 0, 0)]
    if last and batch in (None, last["batch"]):
        later = [each for each in stretches if each[0] is shared or each[1] < last["batch"]]
        stretches = [(own, last["batch"], last["id"]), *later, *stretches]
    elif last:
        stretches.insert(0, (shared, batch or 0, last["id"]))
    for query, *values in stretches:
        yield from db.execute(query, values)


def counts(db: Database, clerk: Clerk) -> dict[str, Any]:
    """What waits for this person. A picture of two batches counts once in `waiting`."""
    batches = db.execute(
        """SELECT id, paths, waiting AS own, waiting + waiting_shared AS waiting,
        unfinished IS NULL AS is_complete FROM batches
        WHERE waiting + waiting_shared > 0 OR unfinished NOT NULL ORDER BY id DESC"""
    ).fetchall()
    second_checks, disputes = db.execute(
        """SELECT (SELECT count(*) FROM items WHERE second_check = 'waiting' AND answered_by != ?),
        (SELECT count(*) FROM items WHERE second_check = 'disputed')""",
        [clerk.user],
    ).fetchone()
    query = """SELECT dataset, count(*) FROM suspects WHERE ruling IS NULL AND is_listed
        GROUP BY dataset"""
    return {
        "batches": list(map(dict, batches)),
        "waiting": sum(batch["own"] for batch in batches),
        "second_checks": second_checks,
        "disputes": disputes,
        "suspects": dict(db.execute(query).fetchall()) if clerk.is_supervisor else {},
    }
