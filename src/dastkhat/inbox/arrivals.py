"""Telling when a file in the inbox is whole. It only looks, as a network share sends no events."""

import os
import re
import stat
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self

from dastkhat.core.text import printable
from dastkhat.files.names import natural_order

# A file that does not show that it has ended must be still for this many times as long. A scanner
# may pause between the pages of a TIFF, and a copy may stall.
LONGER_WAIT = 6
# Hidden files, those of file managers, and the names that programs use until a file is whole.
_NOT_A_SCAN = re.compile(
    r"\..*|~\$.*|thumbs\.db|desktop\.ini|.*\.(tmp|temp|part|partial|filepart|crdownload|lock)",
    re.I | re.S,
)
# How a whole JPEG, PNG, PDF and zip begin and end.
_ENDINGS = {
    b"\xff\xd8\xff": re.compile(rb"\xff\xd9\Z"),
    b"\x89PNG": re.compile(rb"IEND.{4}\Z", re.S),
    b"%PDF": re.compile(rb"%%EOF\s*\Z"),
    b"PK\x03\x04": re.compile(rb"PK\x05\x06.{16}\0\0\Z", re.S),
}
_TAIL = 64


class Arrival(NamedTuple):
    """`name` is its path inside the inbox. `stamp` changes whenever the file does."""

    path: Path
    name: Path
    stamp: tuple[int, ...]

    @classmethod
    def of(cls, path: Path, name: Path) -> Self:
        """Raises OSError."""
        found = path.stat()
        return cls(path, name, (found.st_size, found.st_mtime_ns, found.st_ctime_ns))

    @property
    def size(self) -> int:
        return self.stamp[0]

    @property
    def shown(self) -> str:
        return printable(self.name.as_posix())

    @property
    def is_unchanged(self) -> bool:
        with suppress(OSError):
            return Arrival.of(self.path, self.name) == self
        return False


class Arrivals:
    """Times are this machine's own, as the clock of a share may be wrong."""

    def __init__(self, inbox: Path, left_out: Collection[Path], settle: float) -> None:
        self._inbox, self._left_out, self._settle = inbox, left_out, settle
        self._first_seen: dict[Arrival, float] = {}

    @property
    def present(self) -> list[Arrival]:
        """At the last look."""
        return list(self._first_seen)

    def whole(self, most: int) -> list[Arrival]:
        """Look again. The earliest come first. Raises OSError if the inbox is gone."""
        found, now = list(files_in(self._inbox, self._left_out)), time.monotonic()
        self._first_seen = {own: self._first_seen.get(own, now) for own in found}
        ready: list[Arrival] = []
        for arrival in sorted(found, key=self._first_seen.__getitem__):
            still = now - self._first_seen[arrival]
            is_still = still >= LONGER_WAIT * self._settle
            if is_still or (still >= self._settle and _has_ended(arrival.path)):
                ready.append(arrival)
            if len(ready) == most:
                break
        being_written = _open_for_writing() if ready else ()
        return [own for own in ready if str(own.path) not in being_written]

    def put_off(self, arrival: Arrival, seconds: float) -> None:
        self._first_seen[arrival] = time.monotonic() + seconds


def files_in(
    inbox: Path, left_out: Collection[Path] = (), _under: Path = Path()
) -> Iterator[Arrival]:
    """In its folders too. A link is not followed, as it may lead anywhere on this machine."""
    with os.scandir(inbox / _under) as listing:
        entries = sorted(listing, key=lambda entry: natural_order(entry.name))
    for entry in entries:
        if _NOT_A_SCAN.fullmatch(entry.name):
            continue
        with suppress(OSError):  # it was taken away meanwhile
            if entry.is_file(follow_symlinks=False):
                yield Arrival.of(Path(entry.path), _under / entry.name)
            elif entry.is_dir(follow_symlinks=False) and Path(entry.path) not in left_out:
                yield from files_in(inbox, left_out, _under / entry.name)


def _has_ended(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        head = file.read(_TAIL)
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL))
        tail = file.read()
        return any(head.startswith(own) and end.search(tail) for own, end in _ENDINGS.items())
    return False


def _open_for_writing() -> set[str]:
    """On Linux, by the programs that this user may look into."""
    found = set()
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            for link in (folder / "fd").iterdir():
                with suppress(OSError):
                    if link.lstat().st_mode & stat.S_IWUSR:
                        found.add(str(link.readlink()))
    return found
