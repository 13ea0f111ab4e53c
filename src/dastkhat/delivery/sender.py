"""Taking the outbox to the targets. Each has a thread of its own, so none holds up another."""

import math
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.delivery.target import Refused, Target
from dastkhat.review.database import Database, now, reading, update, writing
from dastkhat.review.outbox import Revision

# Seconds: between looks at the outbox; the first and the longest pause while a target is down;
# and before a refused revision is offered again.
_POLL, _FIRST_PAUSE, _LONGEST_PAUSE, _AFTER_REFUSAL = 0.25, 1, 60, 300
# With `--once`, a target that is down gets this many tries after the last file.
_LAST_TRIES = 3
_AT_ONCE = 50
# An interrupted `watch` waits this many seconds for a delivery that is under way.
_PATIENCE = 5


class Sender(threading.Thread):
    """`number` is the target's in the queue."""

    def __init__(self, queue: Path, number: int, target: Target) -> None:
        super().__init__(daemon=True)
        self._queue, self._number, self.target = queue, number, target
        self._wake, self._is_stopped, self._is_last_round = threading.Event(), False, False
        self._error, self._refusals_offered = "", -math.inf

    def finish(self) -> None:
        """Send what is left, and end."""
        self._is_last_round = True
        self._wake.set()

    def stop(self) -> None:
        self._is_stopped = True
        self._wake.set()

    def run(self) -> None:
        pause, last_tries = _FIRST_PAUSE, 0
        while not self._is_stopped:
            is_last_round = self._is_last_round
            if self._has_sent_all():
                pause = _FIRST_PAUSE
                if is_last_round:
                    break
                self._rest(_POLL)
            elif not is_last_round:
                self._rest(pause)
                pause = min(2 * pause, _LONGEST_PAUSE)
            elif (last_tries := last_tries + 1) < _LAST_TRIES:
                self._rest(_FIRST_PAUSE)
            else:
                break
        self.target.close()

    def _rest(self, seconds: float) -> None:
        if self._wake.wait(seconds):
            self._wake.clear()

    def _has_sent_all(self) -> bool:
        try:
            while not self._is_stopped and (revisions := self._next()):
                self._offer(revisions)
            if time.monotonic() > self._refusals_offered + _AFTER_REFUSAL:
                self._offer(self._refused(), is_again=True)
                self._refusals_offered = time.monotonic()
        except Exception as error:  # whatever a driver raises, the thread must go on
            self._note_down(self.target.worded(error))
            return False
        return True

    def _next(self) -> list[Revision]:
        return self._select(
            f"""SELECT outbox.* FROM targets JOIN outbox USING (inbox)
            WHERE targets.id = ? AND outbox.id > offered ORDER BY outbox.id LIMIT {_AT_ONCE}"""
        )

    def _refused(self) -> list[Revision]:
        return self._select(
            "SELECT outbox.* FROM refusals JOIN outbox ON id = entry WHERE target = ? ORDER BY id"
        )

    def _select(self, query: str) -> list[Revision]:
        with reading(self._queue) as db:
            return [Revision.load(db, row) for row in db.execute(query, [self._number]).fetchall()]

    def _offer(self, revisions: list[Revision], is_again: bool = False) -> None:
        for revision in revisions:
            if self._is_stopped:
                return
            try:
                self.target.send(revision)
                refusal = ""
            except Refused as error:
                refusal = self.target.worded(error)
            with writing(self._queue) as db:
                self._record(db, revision.entry, refusal)
            if self._error:
                notify(f"{self.target.name} works again.")
                self._error = ""
            if refusal and not is_again:
                document = revision.data["document_id"]
                notify(f"warning: {self.target.name} refused the document {document}: {refusal}")

    def _record(self, db: Database, entry: int, refusal: str) -> None:
        """A refused revision gives way to its document's next, and so can never overtake that."""
        own = {"target": self._number, "entry": entry, "cause": refusal}
        db.execute(
            """DELETE FROM refusals WHERE target = :target AND entry IN (
            SELECT id FROM outbox
            WHERE reading = (SELECT reading FROM outbox WHERE id = :entry))""",
            own,
        )
        db.execute(
            "UPDATE targets SET offered = max(offered, :entry), error = '' WHERE id = :target", own
        )
        if refusal:
            db.execute(
                "INSERT INTO refusals SELECT :target, id, :cause FROM outbox WHERE id = :entry", own
            )
        else:
            update(db, "targets", self._number, last_delivery=now())

    def _note_down(self, cause: str) -> None:
        if cause == self._error:
            return
        notify(f"warning: documents wait for {self.target.name}: {cause}")
        self._error = cause
        try:
            with writing(self._queue) as db:
                update(db, "targets", self._number, error=cause)
        except (DastkhatError, OSError):
            pass  # the queue itself has failed, which the inbox will meet too


@contextmanager
def delivering(queue: Path, inbox: int, targets: Sequence[Target]) -> Iterator[None]:
    """While the block runs. If it ends well, what is left is sent, and DastkhatError is raised if a
    target does not take it all."""
    with writing(queue) as db:
        numbers = _register(db, inbox, targets)
    senders = [Sender(queue, *pair) for pair in zip(numbers, targets, strict=True)]
    for sender in senders:
        sender.start()
    try:
        yield
        for sender in senders:
            sender.finish()
        for sender in senders:
            sender.join()
    finally:
        for sender in senders:
            sender.stop()
        for sender in senders:
            sender.join(_PATIENCE)
    with reading(queue) as db:
        left = [
            f"{target.name} ({count:,})"
            for number, target in zip(numbers, targets, strict=True)
            if (count := waiting_for(db, number))
        ]
    if left:
        raise DastkhatError(f"documents still wait for {', '.join(left)}. The next run sends them.")


def waiting_for(db: Database, target: int) -> int:
    """How many documents."""
    query = "SELECT count(DISTINCT reading) FROM undelivered WHERE target = ?"
    return int(db.execute(query, [target]).fetchone()[0])


def _register(db: Database, inbox: int, targets: Sequence[Target]) -> list[int]:
    """A target that is left out is remembered, so that it goes on if it is named again."""
    keys = [target.key for target in targets]
    for old in db.execute("SELECT * FROM targets WHERE inbox = ? AND is_used", [inbox]).fetchall():
        if old["key"] not in keys:
            update(db, "targets", old["id"], is_used=0)
            if count := waiting_for(db, old["id"]):
                notify(f"warning: {old['name']} is a target no longer. Not sent to it: {count:,}.")
    query = """INSERT INTO targets (inbox, key, name, is_used) VALUES (?, ?, ?, 1)
        ON CONFLICT (inbox, key) DO UPDATE SET name = excluded.name, is_used = 1 RETURNING id"""
    return [db.execute(query, [inbox, own.key, own.name]).fetchall()[0][0] for own in targets]
