"""`dastkhat watch`: the loop round an inbox, with its targets beside it."""

import hashlib
import math
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, OptionError, notify
from dastkhat.core.text import listed, printable, visible
from dastkhat.delivery.addresses import targets_of
from dastkhat.delivery.folder import FolderTarget
from dastkhat.delivery.sender import delivering
from dastkhat.inbox.arrivals import LONGER_WAIT, Arrivals
from dastkhat.inbox.current_forms import CurrentForms, follow_forms
from dastkhat.inbox.originals import Originals
from dastkhat.inbox.stored_files import StoredInbox
from dastkhat.inbox.taking import SPARE_BYTES, Outcome, Taker
from dastkhat.project.folder import ProjectFolder
from dastkhat.recognition.workers import in_batches
from dastkhat.registry.following import Follower
from dastkhat.review.database import QUEUE, opened
from dastkhat.review.page_files import expire_pages
from dastkhat.review.settings import ReviewSettings
from dastkhat.system.disk import check_room, path_from
from dastkhat.system.locks import lock_if_free

FILE_FORMATS = ("jsonl", "csv", "xlsx")
# After this many files, it looks for new templates and champions. Starting the workers anew takes
# a second or two.
_FILES_AT_ONCE = 250
# Seconds: between looks at the inbox; before a file that is stuck is tried again; between
# deletions of old pages; and the least that `--once` waits for a file that is still being written.
_POLL, _AFTER_STUCK, _BETWEEN_TIDYING, _LEAST_PATIENCE = 0.5, 60, 3600, 10


@dataclass(frozen=True)
class WatchOptions:
    """Each is the option of that name. `models` are those named in place of the champions."""

    inbox: Path
    forms: Path
    to: Sequence[str]
    once: bool
    archive: Path | None
    failures: Path | None
    file_format: str
    settle: float
    dask: str | None = None
    models: Mapping[str, str] = field(default_factory=dict)


def watch(project: ProjectFolder, options: WatchOptions) -> None:
    """Until interrupted, or with `once` until the inbox is empty."""
    inbox, queue = options.inbox.resolve(), project / QUEUE
    if options.file_format not in FILE_FORMATS or not 0 <= options.settle < math.inf:
        raise OptionError(f"the format is one of {listed(FILE_FORMATS)}, and settle is 0 or more")
    if not options.to:
        raise OptionError("documents need a target: a folder, a database or an HTTP address")
    targets = targets_of(options.to, project.root, options.file_format)
    originals = Originals.of(project, options.archive, options.failures)
    own = {originals.archive, originals.failures}
    own |= {target.folder for target in targets if isinstance(target, FolderTarget)}
    _check_folders(project, options, own)
    keep_pages_days = ReviewSettings.of(project).keep_pages_days
    name = path_from(project.root, inbox)
    with _naming_a_full_disk(project), _only_watcher(project, name):
        forms = follow_forms(options.forms, options.models, project, "reading")
        originals.make_folders(project)
        stored = StoredInbox.open(project, "watch", inbox, originals.failures, own)
        # While the queue is open, its write-ahead log stays, and each write is quicker.
        with opened(queue) as db, delivering(queue, stored.id, targets):
            db.execute("SELECT 1 FROM inboxes").fetchall()
            arrivals = Arrivals(inbox, own, options.settle)
            loop = _Loop(project, options, arrivals, stored, originals, forms, keep_pages_days)
            loop.run()
    if loop.stuck:
        raise DastkhatError(f"these could not be taken from the inbox: {listed(loop.stuck)}")


def lock_path(project: ProjectFolder, inbox: str) -> Path:
    """The `watch` of that inbox holds it."""
    return (
        project
        / layout.STATE
        / "inboxes"
        / f"{hashlib.sha256(inbox.encode()).hexdigest()[:16]}.lock"
    )


@dataclass
class _Loop:
    """`stuck` has the cause for each file that can be neither read nor moved."""

    project: ProjectFolder
    options: WatchOptions
    arrivals: Arrivals
    stored: StoredInbox
    originals: Originals
    forms: Follower[CurrentForms]
    keep_pages_days: float
    stuck: dict[str, str] = field(default_factory=dict)
    _is_gone: bool = False

    def run(self) -> None:
        options, tidied, busy = self.options, -math.inf, time.monotonic()
        patience = max(_LEAST_PATIENCE, 2 * LONGER_WAIT * options.settle)
        if not options.once:
            notify(visible(f"Watching {printable(str(options.inbox))}. Ctrl-C stops it."))
        while True:
            if time.monotonic() > tidied + _BETWEEN_TIDYING:
                expire_pages(self.stored.queue, self.keep_pages_days)
                tidied = time.monotonic()
            if self._took_some():
                busy = time.monotonic()
                continue
            left = [own.shown for own in self.arrivals.present if own.shown not in self.stuck]
            if options.once and (not left or time.monotonic() > busy + patience):
                if left:
                    notify(
                        f"Left for the next run, as they are still being written: {listed(left)}"
                    )
                return
            time.sleep(_POLL)

    def _took_some(self) -> bool:
        try:
            whole = self.arrivals.whole(_FILES_AT_ONCE)
        except OSError as error:
            cause = f"{printable(str(self.options.inbox))} cannot be read ({error.strerror})"
            if self.options.once:
                raise DastkhatError(cause) from None
            if not self._is_gone:
                notify(f"warning: {cause}. Waiting for it to come back.")
            self._is_gone = True
            return False
        self._is_gone = False
        if whole:
            self.forms.refresh()
            taker = Taker(self.stored, self.originals, self.forms.current, self._report)
            taker.take(whole, lambda job, pages: in_batches(job, pages, 1, self.options.dask))
        return bool(whole)

    def _report(self, outcome: Outcome) -> None:
        name = outcome.arrival.shown
        if outcome.place is None:
            self.arrivals.put_off(outcome.arrival, _AFTER_STUCK)
            if self.stuck.get(name) != outcome.words:
                notify(visible(f"warning: {name} stays in the inbox, as it {outcome.words}"))
            self.stuck[name] = outcome.words
            return
        self.stuck.pop(name, None)
        place = path_from(self.project.root, outcome.place)
        words = "failed: " * outcome.has_failed + outcome.words
        print(visible(f"{name}: {words}. Moved to {place}"), flush=True)


def _check_folders(project: ProjectFolder, options: WatchOptions, own: set[Path]) -> None:
    """All that lies in an inbox is moved away."""
    inbox, shown = options.inbox.resolve(), printable(str(options.inbox))
    if not inbox.is_dir():
        raise DastkhatError(f"{shown}: there is no such folder")
    if not os.access(inbox, os.R_OK | os.W_OK | os.X_OK):
        raise DastkhatError(f"{shown}: this user may not move files out of it")
    for what, path in {"the project": project.root, "the forms": options.forms.resolve()}.items():
        if path.is_relative_to(inbox):
            raise OptionError(f"{shown} holds {what}, so it cannot be the inbox")
    if any(inbox.is_relative_to(folder) for folder in own):
        raise OptionError(
            f"{shown} must not be the archive, the failures or a target, or lie in one"
        )


@contextmanager
def _only_watcher(project: ProjectFolder, inbox: str) -> Iterator[None]:
    # `status` takes the lock for a moment, to see whether it is free.
    for _ in range(3):
        with lock_if_free(lock_path(project, inbox)) as is_held:
            if is_held:
                yield
                return
        time.sleep(_POLL)
    raise DastkhatError(f"another `dastkhat watch` has the inbox {inbox}")


@contextmanager
def _naming_a_full_disk(project: ProjectFolder) -> Iterator[None]:
    """SQLite often calls it only an I/O error."""
    try:
        yield
    except (DastkhatError, OSError):
        try:
            check_room(project / layout.STATE, SPARE_BYTES)
        except DastkhatError as full:
            raise DastkhatError(f"{full}. Nothing is lost: make room, and start again.") from None
        raise
