"""A person's decision as one step, which that person can take back."""

import json
from typing import Any

from dastkhat.review.database import Database, as_json, insert, now, update
from dastkhat.review.documents import refresh
from dastkhat.review.leases import Clerk, Leases, Work, lease
from dastkhat.web.messages import Refusal

# For each person.
_MOST_KEPT = 1000


class Action:
    """Call `save` in the transaction that made the changes."""

    def __init__(self, db: Database, clerk: Clerk) -> None:
        self.db, self.clerk, self.others = db, clerk, Leases.of_others(db, clerk)
        self._changes, self._readings = list[Any](), dict[int, None]()

    def claim(self, work: Work) -> None:
        """Before any change to it. Raises Refusal if another tab has it."""
        self.others.check(work)
        if work.reading:
            self._readings[work.reading] = None

    def set(self, table: str, row: int, **values: Any) -> None:
        self._changes.append([table, row, _get(self.db, table, row, values), values])
        update(self.db, table, row, **values)

    def log(self, kind: str, item: int | None, text: str | None) -> int:
        """Record who answered, and when."""
        who = {"user": self.clerk.user, "at": now()}
        number = insert(self.db, "answers", item=item, kind=kind, text=text, **who)
        self.set("answers", number, stands=1)
        return number

    def save(self, work: list[Work], **place: Any) -> None:
        """When this is undone, its clerk gets the `work` back, and the page goes to the `place`."""
        for reading in self._readings:
            refresh(self.db, reading)
        user = self.clerk.user
        insert(
            self.db,
            "actions",
            user=user,
            tab=self.clerk.tab,
            place=as_json(place | {"work": work}),
            changes=as_json(self._changes),
            readings=as_json(list(self._readings)),
        )
        self.db.execute(
            """DELETE FROM actions WHERE user = :user AND id <= (
            SELECT id FROM actions WHERE user = :user ORDER BY id DESC LIMIT 1 OFFSET :kept)""",
            {"user": user, "kept": _MOST_KEPT},
        )


def undo(db: Database, clerk: Clerk) -> dict[str, Any] | None:
    """Take back the tab's latest action, or else its user's, and return its place. With no
    accounts, only the tab tells who someone is. None if it has changed since, and is given up."""
    action = db.execute(
        """SELECT * FROM actions WHERE user = :user AND (tab = :tab OR user != '')
        ORDER BY tab = :tab DESC, id DESC""",
        {"user": clerk.user, "tab": clerk.tab},
    ).fetchone()
    if action is None:
        raise Refusal("nothing-to-undo")
    place, others = json.loads(action["place"]), Leases.of_others(db, clerk)
    work = [Work(*piece) for piece in place.pop("work", [])]
    for piece in work:
        others.check(piece)
    db.execute("DELETE FROM actions WHERE id = ?", [action["id"]])
    db.execute("SAVEPOINT undoing")
    for table, row, before, after in reversed(json.loads(action["changes"])):
        if _get(db, table, row, after) != after:
            db.execute("ROLLBACK TO undoing")
            return None
        update(db, table, row, **before)
    for reading in json.loads(action["readings"]):
        refresh(db, reading)
    lease(db, clerk, work)
    return dict(place)


def forget_actions(db: Database, readings_query: str, *values: Any) -> None:
    """Those that touched the readings which the query selects."""
    db.execute(
        f"""DELETE FROM actions WHERE EXISTS (
        SELECT 1 FROM json_each(actions.readings) WHERE value IN ({readings_query}))""",
        values,
    )


def _get(db: Database, table: str, row: int, columns: dict[str, Any]) -> dict[str, Any] | None:
    found = db.execute(f"SELECT {', '.join(columns)} FROM {table} WHERE id = ?", [row]).fetchone()
    return found and dict(found)
