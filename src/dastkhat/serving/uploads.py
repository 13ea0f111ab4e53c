"""Files that a client wants queued. They lie in the server's own inbox until they are read."""

import hashlib
import re
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.files import atomic
from dastkhat.core.text import visible
from dastkhat.forms.records import FormReading
from dastkhat.inbox.arrivals import Arrival
from dastkhat.inbox.current_forms import CurrentForms
from dastkhat.inbox.originals import Originals, short_name
from dastkhat.inbox.stored_files import StoredInbox, documents_of, file_errors
from dastkhat.inbox.taking import SPARE_BYTES, Outcome, Taker
from dastkhat.inbox.watching import lock_path
from dastkhat.project.folder import ProjectFolder
from dastkhat.recognition.workers import one_by_one
from dastkhat.registry.following import Follower
from dastkhat.review.database import QUEUE, reading
from dastkhat.system.disk import check_room, write_through
from dastkhat.system.locks import lock_if_free

_INBOX = layout.STATE / "uploads"
# Seconds: between looks for another server's uploads, and after a failure such as a full disk.
_POLL, _AFTER_FAILURE = 2, 30
# Two requests may bring the same file at once, or just as its folder is removed.
_MOVING = threading.Lock()


class Uploads:
    """An upload's id is the SHA-256 of its content, so sending it twice does no harm."""

    def __init__(self, project: ProjectFolder, forms: Follower[CurrentForms]) -> None:
        self._project, self._forms, self._folder = project, forms, project / _INBOX
        self._wake, self.complaint = threading.Event(), ""

    def add(self, data: bytes, name: str) -> str:
        """It is on the disk when this returns."""
        check_room(self._folder, SPARE_BYTES + len(data))
        self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        own = self._folder / (sha256 := hashlib.sha256(data).hexdigest())
        safe = short_name(Path(re.sub(r'[\x00-\x1f<>:"/\\|?*]|^[.\s]+', "_", name)))
        with _MOVING:
            with atomic(own / safe) as scratch:
                scratch.write_bytes(data)
                write_through(scratch)
            write_through(own)
        self._wake.set()
        return sha256

    def waiting(self) -> list[Arrival]:
        return sorted(self._files("*"), key=lambda arrival: arrival.stamp[1])

    def describe(self, sha256: str) -> dict[str, Any] | None:
        """None if there was no such upload."""
        if any(self._files(sha256)):
            return {"id": sha256, "state": "waiting", "documents": []}
        if not (self._project / QUEUE).exists():
            return None
        with reading(self._project / QUEUE) as db:
            query = """SELECT files.id, state FROM files JOIN inboxes ON inboxes.id = inbox
                WHERE path = ? AND sha256 = ?"""
            if (file := db.execute(query, [_INBOX.as_posix(), sha256]).fetchone()) is None:
                return None
            documents, errors = documents_of(db, file["id"]), file_errors(db, file["id"])
        records = [document.record() for document in documents]
        records += [
            FormReading(e["source"], error=e["error"], pages=(e["source"],)) for e in errors
        ]
        state = "review" if any(document.is_in_review for document in documents) else "done"
        state = state if records else "deleted"
        return {"id": sha256, "state": state, "documents": list(map(asdict, records))}

    def read_until(self, stop: threading.Event) -> None:
        while not stop.is_set():
            self._wake.wait(_POLL)
            self._wake.clear()
            try:
                self._read_waiting()
            except (DastkhatError, OSError) as error:
                if str(error) != self.complaint:
                    notify(visible(f"warning: queued files are not read for now, as {error}"))
                self.complaint = str(error)
                stop.wait(_AFTER_FAILURE)
            else:
                self.complaint = ""

    def _files(self, pattern: str) -> Iterator[Arrival]:
        for path in self._folder.glob(f"{pattern}/[!.]*"):
            with suppress(FileNotFoundError):
                yield Arrival.of(path, Path(path.name))

    def _read_waiting(self) -> None:
        if not self.waiting():
            return
        project = self._project
        with lock_if_free(lock_path(project, _INBOX.as_posix())) as is_held:
            if not is_held:  # another server of this project is at it
                return
            originals = Originals.of(project, None, None)
            originals.make_folders(project)
            inbox = StoredInbox.open(project, "serve", self._folder, originals.failures, ())
            for arrival in self.waiting():
                Taker(inbox, originals, self._forms.current, _tidy).take([arrival], one_by_one)


def _tidy(outcome: Outcome) -> None:
    if outcome.place is None:
        raise DastkhatError(f"{outcome.arrival.shown} {outcome.words}")
    with _MOVING, suppress(OSError):  # the same file has come again
        outcome.arrival.path.parent.rmdir()
