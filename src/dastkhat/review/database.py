"""The queue's SQLite file. It lies in `.dastkhat/`, which git and DVC ignore."""

import json
import os
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.web.messages import Refusal

FORMAT_VERSION = 2
QUEUE = layout.STATE / "queue.sqlite"
# Seconds. After the first a person is told why nothing happens. Only deleting a large batch, or
# migrating a queue, holds the file for long.
_QUIET_WAIT, _LONGEST_WAIT = 2, 600
# Threads take turns here, as SQLite would have them sleep and try again.
_ONE_WRITER = threading.Lock()

Database = sqlite3.Connection


@contextmanager
def reading(path: Path) -> Iterator[Database]:
    """One consistent view. It holds up no writer."""
    with opened(path) as db, db:
        db.execute("BEGIN")
        yield db


@contextmanager
def writing(path: Path) -> Iterator[Database]:
    """One transaction, which is on the disk when the block ends. Writers take turns."""
    with opened(path) as db, db:
        _begin_patiently(db)
        yield db


@contextmanager
def writing_at_once(path: Path, *, is_durable: bool = True) -> Iterator[Database]:
    """For a person's request, which is turned down if the queue stays busy. What is not durable
    may be lost in a power cut."""
    with opened(path) as db:
        db.execute(f"PRAGMA synchronous = {'FULL' if is_durable else 'NORMAL'}")
        if not _ONE_WRITER.acquire(timeout=_QUIET_WAIT):
            raise Refusal("busy")
        try:
            with db:
                if not _began(db):
                    raise Refusal("busy")
                yield db
        finally:
            _ONE_WRITER.release()


def shrink(path: Path) -> None:
    """It also leaves nothing that was deleted in the file, or in its write-ahead log."""
    with opened(path) as db:
        db.execute(f"PRAGMA busy_timeout = {1000 * _LONGEST_WAIT}")
        db.execute("VACUUM")
        db.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def insert(db: Database, table: str, **values: Any) -> int:
    """The new row's id. The table and the columns must never be a user's text."""
    marks = ", ".join("?" * len(values))
    query = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})"
    return db.execute(query, list(values.values())).lastrowid or 0


def update(db: Database, table: str, row: int, **values: Any) -> None:
    assignments = ", ".join(f"{column} = ?" for column in values)
    db.execute(f"UPDATE {table} SET {assignments} WHERE id = ?", [*values.values(), row])


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


@contextmanager
def connected(path: Path, what: str, newest: int) -> Iterator[Database]:
    """A file that only its owner can read. It is `what` up to the format version `newest`."""
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        os.close(os.open(path, os.O_CREAT, 0o600))
    try:
        with closing(sqlite3.connect(path, _QUIET_WAIT, isolation_level=None)) as db:
            db.row_factory = sqlite3.Row
            db.execute("PRAGMA secure_delete = ON")
            if (found := version(db)) > newest:
                raise DastkhatError(
                    f"{path}: it has format version {found}, and this dastkhat reads up to "
                    f"{newest}. Upgrade dastkhat."
                )
            yield db
    except sqlite3.OperationalError as error:
        raise DastkhatError(f"{path}: {error}") from None
    except sqlite3.DatabaseError as error:
        if type(error) is not sqlite3.DatabaseError:
            raise
        raise DastkhatError(
            f"{path}: not {what}, or a damaged one ({error}). Move it away to start anew."
        ) from None


@contextmanager
def opened(path: Path) -> Iterator[Database]:
    with connected(path, "a review queue", FORMAT_VERSION) as db:
        if version(db) < FORMAT_VERSION:
            _bring_up_to_date(db)
        db.execute("PRAGMA foreign_keys = ON")
        yield db


def version(db: Database) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def create_tables(db: Database) -> None:
    """One statement at a time, as a script would end the transaction."""
    statement = ""
    for line in Path(__file__).with_name("schema.sql").read_text("utf-8").splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            db.execute(statement)
            statement = ""


def _bring_up_to_date(db: Database) -> None:
    """All or nothing, and only if no other process was first."""
    from dastkhat.review.migration import migrate

    db.execute(f"PRAGMA busy_timeout = {1000 * _LONGEST_WAIT}")
    db.execute("PRAGMA journal_mode = WAL")
    with db:
        db.execute("BEGIN IMMEDIATE")
        if version(db) == 0:
            create_tables(db)
        elif version(db) == 1:
            migrate(db)
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _began(db: Database) -> bool:
    try:
        db.execute("BEGIN IMMEDIATE")
    except sqlite3.OperationalError as error:
        if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
            raise
    return db.in_transaction


def _begin_patiently(db: Database) -> None:
    if not _began(db):
        notify("Waiting for another job that is writing to the review queue…")
        db.execute(f"PRAGMA busy_timeout = {1000 * _LONGEST_WAIT}")
        db.execute("BEGIN IMMEDIATE")
