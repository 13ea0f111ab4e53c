"""A person's decision as one step, which can be taken back."""

import json
from typing import Any

from dastkhat.core.errors import DastkhatError
from dastkhat.review.database import Database, as_json, insert

_MOST_KEPT = 1000


class Overtaken(DastkhatError):
    """The page shows something that has changed since, as in another tab."""


class Action:
    """Call `save` in the transaction that made the changes."""

    def __init__(self, db: Database, tab: str) -> None:
        self.db, self._tab, self._changes = db, tab, list[Any]()

    def set(self, table: str, row: int, **values: Any) -> None:
        self._changes.append([table, row, _get(self.db, table, row, values), values])
        _update(self.db, table, row, values)

    def save(self, **place: Any) -> None:
        """`place` is where the page goes when this is undone."""
        stored = {"place": as_json(place), "changes": as_json(self._changes)}
        number = insert(self.db, "actions", tab=self._tab, **stored)
        self.db.execute("DELETE FROM actions WHERE id <= ?", [number - _MOST_KEPT])


def undo(db: Database, tab: str) -> dict[str, Any] | None:
    """Take back the tab's latest action, or with none left anyone's, and return its place."""
    action = db.execute("SELECT * FROM actions ORDER BY tab = ? DESC, id DESC", [tab]).fetchone()
    if action is None:
        return None
    db.execute("DELETE FROM actions WHERE id = ?", [action["id"]])
    db.execute("SAVEPOINT undoing")
    for table, row, before, after in reversed(json.loads(action["changes"])):
        if _get(db, table, row, after) != after:
            db.execute("ROLLBACK TO undoing")
            return {"refusal": "That cannot be undone, as it has changed since."}
        _update(db, table, row, before)
    return dict(json.loads(action["place"]))


def _get(db: Database, table: str, row: int, columns: dict[str, Any]) -> dict[str, Any] | None:
    found = db.execute(f"SELECT {', '.join(columns)} FROM {table} WHERE id = ?", [row]).fetchone()
    return found and dict(found)


def _update(db: Database, table: str, row: int, values: dict[str, Any]) -> None:
    assignments = ", ".join(f"{column} = ?" for column in values)
    db.execute(f"UPDATE {table} SET {assignments} WHERE id = ?", [*values.values(), row])
