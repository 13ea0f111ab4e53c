"""Who has which work. A tab has one piece at a time, and loses it when it stays idle."""

import sqlite3
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

from dastkhat.review.database import Database
from dastkhat.web.messages import Refusal

_SECONDS_TO_RELOAD = 10


@dataclass(frozen=True)
class Clerk:
    """A person in one tab. With no accounts the `user` is empty, and is a supervisor.
    `second_check` is the share of the answers that another person checks."""

    user: str = ""
    tab: str = ""
    is_supervisor: bool = True
    lease_seconds: float = 300
    second_check: float = 0.0


class Work(NamedTuple):
    """A whole reading, an item of it, a crop of that, or a suspect."""

    reading: int | None = None
    item: int | None = None
    crop: int | None = None
    suspect: int | None = None


@dataclass(frozen=True)
class Leases:
    """Those of all the other tabs, by their readings."""

    by_reading: dict[int | None, list[sqlite3.Row]]

    @classmethod
    def of_others(cls, db: Database, clerk: Clerk) -> Self:
        found: dict[int | None, list[sqlite3.Row]] = {}
        query = "SELECT * FROM leases WHERE ends > ? AND NOT (user = ? AND tab = ?)"
        for lease in db.execute(query, [time.time(), clerk.user, clerk.tab]):
            found.setdefault(lease["reading"], []).append(lease)
        return cls(found)

    def holder(self, work: Work) -> str | None:
        """The user who has any part of it."""
        for lease in self.by_reading.get(work.reading, []):
            pairs = [(lease[key], getattr(work, key)) for key in ("item", "crop", "suspect")]
            if all(None in pair or pair[0] == pair[1] for pair in pairs):
                return str(lease["user"])
        return None

    def reader_of(self, reading: int) -> str | None:
        """The user who is going through it. Checking some of its crops does not count."""
        leases = self.by_reading.get(reading, [])
        return next((lease["user"] for lease in leases if lease["crop"] is None), None)

    def check(self, work: Work) -> None:
        refuse_if_held(self.holder(work))


def refuse_if_held(holder: str | None) -> None:
    if holder is not None:
        raise Refusal("leased", user=holder) if holder else Refusal("leased/tab")


def lease(db: Database, clerk: Clerk, work: Iterable[Work]) -> None:
    """In place of what the tab had. A program that names no tab leases nothing."""
    own = [clerk.user, clerk.tab]
    db.execute("DELETE FROM leases WHERE (user = ? AND tab = ?) OR ends <= ?", [*own, time.time()])
    if clerk.tab:
        rows = [(*own, time.time() + clerk.lease_seconds, *piece) for piece in work]
        db.executemany("INSERT INTO leases VALUES (?, ?, ?, ?, ?, ?, ?)", rows)


def shorten(db: Database, clerk: Clerk) -> None:
    """For a tab that is being closed, or only reloaded."""
    values = [time.time() + _SECONDS_TO_RELOAD, clerk.user, clerk.tab]
    db.execute("UPDATE leases SET ends = min(ends, ?) WHERE user = ? AND tab = ?", values)


def renew(db: Database, clerk: Clerk) -> bool:
    """Whether the tab still has its work. A lease that has ended is there until another is made."""
    values = [time.time() + clerk.lease_seconds, clerk.user, clerk.tab]
    return db.execute("UPDATE leases SET ends = ? WHERE user = ? AND tab = ?", values).rowcount > 0
