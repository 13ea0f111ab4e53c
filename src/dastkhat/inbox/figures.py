"""What `status` says of each inbox."""

import json
from collections import Counter, defaultdict
from contextlib import suppress
from datetime import datetime
from typing import Any

from dastkhat.delivery.sender import waiting_for
from dastkhat.inbox.arrivals import files_in
from dastkhat.inbox.originals import count_failures
from dastkhat.inbox.watching import lock_path
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.batches import Batch, list_batches
from dastkhat.review.database import QUEUE, Database, reading
from dastkhat.system.locks import is_locked

_DAYS = 31
_COUNTS = ("documents", "untouched", "values", "untouched_values", "checked", "wrong")


def inbox_status(project: ProjectFolder) -> list[dict[str, Any]]:
    if not (project / QUEUE).exists():
        return []
    with reading(project / QUEUE) as db:
        inboxes = db.execute("SELECT * FROM inboxes ORDER BY id").fetchall()
        batches = {batch.id: batch for batch in list_batches(db)} if inboxes else {}
        return [
            {
                "path": inbox["path"],
                "watched": is_locked(lock_path(project, inbox["path"])),
                "files": _files_waiting(project, inbox),
                "failures": count_failures(project / inbox["failures"]),
                "failures_path": inbox["failures"],
                "in_review": _in_review(db, inbox["id"]),
                "days": _days(db, inbox["id"], batches),
                "targets": _targets(db, inbox["id"]),
            }
            for inbox in inboxes
        ]


def _files_waiting(project: ProjectFolder, inbox: Any) -> int | None:
    """None if the folder cannot be read."""
    with suppress(OSError):
        left_out = [project / own for own in json.loads(inbox["left_out"])]
        return sum(1 for _ in files_in(project / inbox["path"], left_out))
    return None


def _in_review(db: Database, inbox: int) -> int:
    """The documents that have not gone out yet, as they wait for a person."""
    query = """SELECT count(DISTINCT reading) FROM batches
        JOIN records ON records.batch = batches.id JOIN readings ON readings.id = reading
        WHERE inbox = :id AND status IN ('unsure', 'error')
        AND NOT EXISTS (SELECT 1 FROM outbox WHERE reading = readings.id AND inbox = :id)"""
    return int(db.execute(query, {"id": inbox}).fetchone()[0])


def _days(db: Database, inbox: int, batches: dict[int, Batch]) -> list[dict[str, Any]]:
    """The newest first. `values` are the answers of models and choices, and `wrong` is how many of
    the `checked` spot checks were."""
    days = defaultdict[str, Counter[str]](Counter)
    for row in db.execute("SELECT * FROM batches WHERE inbox = ? ORDER BY id DESC", [inbox]):
        counts = days[datetime.fromisoformat(row["queued"]).astimezone().date().isoformat()]
        counts.update(documents=row["documents"], untouched=row["untouched"])
        for tally in batches[row["id"]].tallies:
            counts.update(values=tally.answers, untouched_values=tally.answers - tally.unsure)
            counts.update(checked=tally.checked, wrong=tally.wrong)
    found = [{"day": day} | {key: own[key] for key in _COUNTS} for day, own in days.items()]
    return found[:_DAYS]


def _targets(db: Database, inbox: int) -> list[dict[str, Any]]:
    found = []
    for row in db.execute("SELECT * FROM targets WHERE inbox = ? AND is_used", [inbox]).fetchall():
        query = "SELECT count(*), max(cause) FROM refusals WHERE target = ?"
        refused, cause = db.execute(query, [row["id"]]).fetchone()
        counts = {"waiting": waiting_for(db, row["id"]), "refused": refused}
        state = {"last_delivery": row["last_delivery"], "error": row["error"] or cause}
        found.append({"name": row["name"]} | counts | state)
    return found
