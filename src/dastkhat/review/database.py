"""The queue's SQLite file. It lies in `.dastkhat/`, which git and DVC ignore."""

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError

FORMAT_VERSION = 1
QUEUE = layout.STATE / "queue.sqlite"
# Seconds. Only deleting a large batch holds the file for long.
_PATIENCE = 60

Database = sqlite3.Connection


@contextmanager
def reading(path: Path) -> Iterator[Database]:
    """One consistent view."""
    with _opened(path) as db, db:
        db.execute("BEGIN")
        yield db


@contextmanager
def writing(path: Path) -> Iterator[Database]:
    """One transaction, which is on the disk when the block ends. Writers take turns."""
    with _opened(path) as db, db:
        db.execute("BEGIN IMMEDIATE")
        yield db


def shrink(path: Path) -> None:
    with _opened(path) as db:
        db.execute("VACUUM")


def insert(db: Database, table: str, **values: Any) -> int:
    """The new row's id. The table and the columns must never be a user's text."""
    marks = ", ".join("?" * len(values))
    query = f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})"
    return db.execute(query, list(values.values())).lastrowid or 0


def as_json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


@contextmanager
def _opened(path: Path) -> Iterator[Database]:
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        # It holds people's handwriting, so it is its owner's alone.
        os.close(os.open(path, os.O_CREAT, 0o600))
    try:
        with closing(sqlite3.connect(path, _PATIENCE, isolation_level=None)) as db:
            db.row_factory = sqlite3.Row
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA secure_delete = ON")
            _check_format(db, path)
            yield db
    except sqlite3.OperationalError as error:
        raise DastkhatError(f"{path}: {error}") from None
    except sqlite3.DatabaseError as error:
        raise DastkhatError(
            f"{path}: not a review queue, or a damaged one ({error}). Move it away to start anew."
        ) from None


def _check_format(db: Database, path: Path) -> None:
    version = _version(db) or _create(db)
    if version > FORMAT_VERSION:
        raise DastkhatError(
            f"{path}: the queue has format version {version}, and this dastkhat reads up to "
            f"{FORMAT_VERSION}. Upgrade dastkhat."
        )


def _version(db: Database) -> int:
    return int(db.execute("PRAGMA user_version").fetchone()[0])


def _create(db: Database) -> int:
    schema = Path(__file__).with_name("schema.sql").read_text("utf-8")
    try:
        db.executescript(
            f"BEGIN IMMEDIATE; {schema} PRAGMA user_version = {FORMAT_VERSION}; COMMIT"
        )
    except sqlite3.OperationalError:
        db.rollback()
        if not _version(db):  # or else another process was first
            raise
    return _version(db)
