"""Taking whole files: each is read, its documents are stored, and only then does it move.

A crash at any point leaves the file in the inbox, and the next run repeats what is left to do.
"""

import errno
import hashlib
import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import file_hash
from dastkhat.files.archives import MAX_MEMBER_BYTES
from dastkhat.forms.documents import Examined, examined_documents
from dastkhat.forms.repeats import Repeats
from dastkhat.inbox.arrivals import Arrival
from dastkhat.inbox.current_forms import CurrentForms
from dastkhat.inbox.originals import Originals
from dastkhat.inbox.stored_files import Placed, StoredFile, StoredInbox, finish_file
from dastkhat.recognition.inputs import Picture, pictures_in
from dastkhat.recognition.jobs import Batch
from dastkhat.recognition.workers import one_by_one
from dastkhat.review.database import opened, writing
from dastkhat.review.jobs import PageJob, StoredPage
from dastkhat.review.page_files import sweep_pages
from dastkhat.review.record_writers import DocumentWriter, stored_pages
from dastkhat.system.disk import check_room

# Reading stops before the disk is quite full, so that clerks' answers can still be stored.
SPARE_BYTES = 10_000_000
# A long file's documents are stored this many at a time.
_STORED_AT_ONCE = 20
# A file that was cut short this often may be what stops the program.
_SUSPECT_AFTER = 3
_FULL = (errno.ENOSPC, errno.EDQUOT)

PageReader = Callable[[PageJob, Iterable[Picture]], Iterator[StoredPage]]

log = logging.getLogger(__name__)


class Outcome(NamedTuple):
    """With no `place`, it is still in the inbox."""

    arrival: Arrival
    place: Path | None
    words: str
    has_failed: bool = False


@dataclass(eq=False)
class _File:
    """`cause` says why it is not to be read."""

    arrival: Arrival
    sha256: str
    stored: StoredFile
    cause: str = ""
    documents: int = 0
    unsure: int = 0
    queued_errors: list[str] = field(default_factory=list)
    errors: list[dict[str, str]] = field(default_factory=list)


@dataclass(frozen=True)
class _UnfailingJob(PageJob):
    """A fault that one page brings out must not stop the files behind it."""

    def __call__(self, batch: Batch) -> list[StoredPage]:
        try:
            return super().__call__(batch)
        except Exception as error:
            log.debug("a page could not be read", exc_info=True)
            cause = f"dastkhat failed on it ({error!r})"
            return [StoredPage(own.source, own.file, cause, number=at) for at, own in batch]


class Taker:
    """`report` is called for each file."""

    def __init__(
        self,
        inbox: StoredInbox,
        originals: Originals,
        forms: CurrentForms,
        report: Callable[[Outcome], None],
    ) -> None:
        self._inbox, self._originals, self._report = inbox, originals, report
        self._job = _UnfailingJob(forms.job, None)
        self._writer = DocumentWriter(inbox.queue, self._job, forms.named)

    def take(self, arrivals: Sequence[Arrival], read: PageReader) -> None:
        """The pages of all the files are one stream, so that every core has work."""
        owners, under_way = deque[_File](), set[str]()

        def pictures() -> Iterator[Picture]:
            for arrival in arrivals:
                if opened_file := self._open(arrival, under_way):
                    file, data = opened_file
                    under_way.add(file.sha256)
                    for picture in self._pictures(file, data):
                        owners.append(file)
                        yield picture

        for file, pages in groupby(read(self._job, pictures()), lambda _: owners.popleft()):
            self._store(file, pages)
            self._move(file)
            under_way.remove(file.sha256)

    def _open(self, arrival: Arrival, under_way: set[str]) -> tuple[_File, bytes] | None:
        """None if it needs no reading now. A copy of a file that is `under_way` waits for that."""
        is_large = arrival.size > MAX_MEMBER_BYTES
        try:
            data = b"" if is_large else arrival.path.read_bytes()
            sha256 = file_hash(arrival.path) if is_large else hashlib.sha256(data).hexdigest()
        except OSError as error:
            if arrival.is_unchanged:
                self._report(Outcome(arrival, None, f"cannot be read ({error.strerror})"))
            return None
        if sha256 in under_way or not arrival.is_unchanged:
            return None
        check_room(self._inbox.queue.parent, SPARE_BYTES + len(data))
        file = _File(arrival, sha256, self._inbox.begin(sha256))
        if file.stored.state == "read":
            self._move(file)
            return None
        if file.stored.tries > 1:
            with writing(self._inbox.queue) as db:
                sweep_pages(db, self._inbox.queue)  # those that the crash left without a row
        if is_large:
            file.cause = f"it is past the limit of {MAX_MEMBER_BYTES >> 20} MiB for one file"
        elif file.stored.tries > _SUSPECT_AFTER and _stops_a_process(self._job, data):
            file.cause = "reading it stops the program, perhaps for lack of memory"
        return file, data

    def _pictures(self, file: _File, data: bytes) -> Iterator[Picture]:
        name = file.arrival.shown
        if not file.cause:
            try:
                yield from pictures_in(data, name)
                return
            except Exception as error:
                log.debug("a file could not be decoded", exc_info=True)
                file.cause = f"dastkhat failed on it ({error!r})"
        yield Picture(name, error=file.cause)

    def _store(self, file: _File, pages: Iterable[StoredPage]) -> None:
        inbox, number, held = self._inbox, file.stored.id, list[Placed]()
        first_page: list[int] = []

        def noting_first() -> Iterator[StoredPage]:
            for page in pages:
                first_page[:] = first_page or [page.number]
                yield page

        with opened(inbox.queue) as earlier:
            repeats = Repeats(partial(inbox.pages_before, earlier, number))
            for document in examined_documents(self._job.job, noting_first(), repeats=repeats):
                if _is_for_the_queue(file, document):
                    place = stored_pages(document)[0].number - first_page[0] + 1
                    held.append(Placed(place, document))
                if len(held) == _STORED_AT_ONCE:
                    with writing(inbox.queue) as db:
                        inbox.add(db, self._writer, number, held)
                    held.clear()
        if not (file.documents or file.errors or file.queued_errors):
            cause = "all its pages are empty. They may have been scanned face down"
            file.errors.append({"source": file.arrival.shown, "error": cause})
        with writing(inbox.queue) as db:
            inbox.add(db, self._writer, number, held)
            finish_file(db, number, _has_failed(file), file.errors)

    def _move(self, file: _File) -> None:
        arrival, has_failed = file.arrival, _has_failed(file)
        if not arrival.is_unchanged:
            return  # it is a new file now, and has its own turn
        words = _causes(file) if has_failed else [_summary(file)]
        try:
            if has_failed:
                place = self._originals.fail(arrival, file.sha256, [*words, *_advice(file)])
            else:
                place = self._originals.keep(arrival, file.sha256)
        except OSError as error:
            if error.errno in _FULL:
                raise DastkhatError(f"{arrival.shown} cannot be moved: {error}") from None
            self._report(Outcome(arrival, None, f"cannot be moved ({error})"))
        else:
            first = words[0].removeprefix(f"{arrival.shown}: ")
            self._report(Outcome(arrival, place, first, has_failed))


def _is_for_the_queue(file: _File, document: Examined) -> bool:
    """Count it. A person can do nothing with an error that has no picture."""
    record = document.record
    if not record.error:
        file.documents += 1
        file.unsure += record.status == "unsure"
    elif stored_pages(document)[0].image:
        file.queued_errors.append(f"{record.source}: {record.error}")
    else:
        file.errors.append({"source": record.source, "error": record.error})
        return False
    return True


def _has_failed(file: _File) -> bool:
    return file.stored.state != "read" and bool(file.errors or not file.documents)


def _causes(file: _File) -> list[str]:
    return [f"{own['source']}: {own['error']}" for own in file.errors] + file.queued_errors


def _summary(file: _File) -> str:
    if file.stored.state == "read":
        return "seen before, so not read again"
    unknown = f", pages of no form: {len(file.queued_errors):,}" * bool(file.queued_errors)
    return f"documents: {file.documents:,}, unsure: {file.unsure:,}{unknown}"


def _advice(file: _File) -> list[str]:
    advice = ["", "To try again, put the file back in the inbox."]
    if file.documents:
        advice.append(f"Its other documents ({file.documents:,}) were taken, and stay as they are.")
    if file.queued_errors:
        advice.append("Its pages that fit no form also wait in `dastkhat review`.")
    return advice


def _stops_a_process(job: PageJob, data: bytes) -> bool:
    from dastkhat.core.processes import process_pool

    try:
        with process_pool(partial(_read_all, job), 1) as submit:
            submit(data).result()
    except DastkhatError:
        return True
    except Exception:  # which `_pictures` will put into words
        return False
    return False


def _read_all(job: PageJob, data: bytes) -> None:
    deque(one_by_one(job, pictures_in(data, "")), maxlen=0)
