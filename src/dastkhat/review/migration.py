"""From a queue of version 1, which had no documents, pages, people or leases."""

import json
from pathlib import Path

from dastkhat.forms.field import Field
from dastkhat.forms.outline import Outline, PageOutline
from dastkhat.forms.template import Template
from dastkhat.review.batches import recount
from dastkhat.review.database import Database, as_json, create_tables, insert, update
from dastkhat.review.documents import refresh
from dastkhat.review.fields import UNREADABLE, QueueField
from dastkhat.review.stored_forms import save_form
from dastkhat.review.storing import ItemWriter


def migrate(db: Database) -> None:
    """In one transaction, with foreign keys off. Every row keeps its id."""
    _copy_tables(db)
    db.execute(
        """INSERT OR IGNORE INTO shared SELECT reading, records.batch FROM records
        JOIN readings ON readings.id = reading WHERE records.batch != readings.batch"""
    )
    # An unreadable crop had no answer.
    db.execute(
        """UPDATE crops SET answer = ? WHERE NOT is_waiting AND answer IS NULL
        AND item IN (SELECT id FROM items WHERE review = 'waiting')""",
        [UNREADABLE],
    )
    for batch in db.execute("SELECT * FROM batches WHERE tallies IS NULL").fetchall():
        fields = [QueueField.load(db, number) for number in json.loads(batch["fields"])]
        form = save_form(db, _outline(fields)) if fields[0].name else None
        update(db, "batches", batch["id"], forms=as_json([[form, ""]] if form else []))
        _complete_readings(db, batch["id"], batch["queued"], form)
    for action in db.execute("SELECT id, changes FROM actions").fetchall():
        _complete_action(db, action["id"], json.loads(action["changes"]))
    recount(db)


def _copy_tables(db: Database) -> None:
    own = "SELECT type, name FROM sqlite_master WHERE name NOT LIKE 'sqlite%'"
    entries = db.execute(own).fetchall()
    counters = db.execute("SELECT name, seq FROM sqlite_sequence").fetchall()
    tables = [name for kind, name in entries if kind == "table"]
    for kind, name in entries:
        if kind != "table":
            db.execute(f'DROP {kind} "{name}"')
    for table in tables:
        db.execute(f'ALTER TABLE "{table}" RENAME TO "old_{table}"')
    create_tables(db)
    for table in tables:
        columns = ", ".join(row["name"] for row in db.execute(f'PRAGMA table_info("old_{table}")'))
        db.execute(f'INSERT INTO "{table}" ({columns}) SELECT {columns} FROM "old_{table}"')
        db.execute(f'DROP TABLE "old_{table}"')
    db.execute("DELETE FROM sqlite_sequence")
    db.executemany("INSERT INTO sqlite_sequence VALUES (?, ?)", counters)


def _outline(fields: list[QueueField]) -> Outline:
    """The template's name and places were not kept."""
    own = [Field(field.name, field.type, check=field.check) for field in fields]
    return Outline(Template(Path(), Path(), 0, 1, own, 1, "form"), [PageOutline(1, own)], {})


def _complete_readings(db: Database, batch: int, queued: str, form: int | None) -> None:
    """An error now waits for a person."""
    for number, status, source in db.execute(
        """SELECT id, status, (SELECT source FROM records WHERE reading = readings.id ORDER BY id)
        FROM readings WHERE batch = ?""",
        [batch],
    ).fetchall():
        is_error = status == "error"
        if form or is_error:
            ItemWriter(db, number, batch, {}).add_own_item()
        if form:
            page = {"place": None if is_error else 0, "was_error": is_error}
            insert(db, "pages", reading=number, source=source, stored=queued, **page)
            update(db, "readings", number, form=None if is_error else form)
        refresh(db, number)


def _complete_action(db: Database, number: int, changes: list[list]) -> None:
    queries = {
        "items": "SELECT reading FROM items WHERE id = ?",
        "crops": "SELECT reading FROM items WHERE id = (SELECT item FROM crops WHERE id = ?)",
    }
    readings = set()
    for table, row, _, after in changes:
        if table in queries:
            readings |= {found for (found,) in db.execute(queries[table], [row])}
        if table == "crops" and after.get("answer", "") is None:
            now = db.execute("SELECT answer FROM crops WHERE id = ?", [row]).fetchone()
            after["answer"] = now and now["answer"]
    update(db, "actions", number, readings=as_json(sorted(readings)), changes=as_json(changes))
