"""Walking folders and archives."""

import io
import os
import stat
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple

from dastkhat.core.errors import DataError
from dastkhat.core.text import printable
from dastkhat.files import archives
from dastkhat.files.names import is_stray, natural_order

_ARCHIVE_HEAD = 512


class Entry(NamedTuple):
    """A file, perhaps in an archive. `read` raises DataError, and works once, until the walk
    moves on."""

    path: PurePosixPath
    read: Callable[[], bytes]

    @property
    def name(self) -> str:
        return printable(str(self.path))


def walk(path: Path, shown: PurePosixPath, _above: tuple[Path, ...] = ()) -> Iterator[Entry]:
    """The files at or under `path`, named from `shown`, without the strays among them.
    Archives are read in place, never unpacked."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            if (real := path.resolve()) in _above:  # a link back up the tree
                return
            for name in sorted(os.listdir(path), key=natural_order):  # noqa: PTH208
                if not is_stray(name):
                    yield from walk(path / name, shown / name, (*_above, real))
        elif stat.S_ISREG(mode):
            with path.open("rb", buffering=0) as file:
                yield from _entries_of(file, shown)
        else:  # a pipe can be read only once, so it is not looked into
            yield Entry(shown, partial(_read, path.read_bytes))
    except OSError as error:
        yield Entry(shown, partial(_fail, f"cannot be read ({error.strerror})"))


def walk_bytes(data: bytes, shown: PurePosixPath) -> Iterator[Entry]:
    """As `walk`, for a file that is in memory."""
    return _entries_of(io.BytesIO(data), shown)


def _entries_of(file: BinaryIO, shown: PurePosixPath) -> Iterator[Entry]:
    head = file.read(_ARCHIVE_HEAD)
    file.seek(0)
    try:
        if archives.is_zip(head):
            yield from _inside(archives.zip_members(file, natural_order), shown)
        elif archives.is_tar(head, file):
            yield from _inside(archives.tar_members(file), shown)
        else:
            yield Entry(shown, partial(_read, file.read))
    except DataError as error:
        yield Entry(shown, partial(_fail, str(error)))


def _fail(cause: str) -> bytes:
    raise DataError(cause)


def _read(read: Callable[[], bytes]) -> bytes:
    try:
        return read()
    except OSError as error:
        return _fail(f"cannot be read ({error.strerror})")


def _inside(members: Iterator[archives.Member], shown: PurePosixPath) -> Iterator[Entry]:
    for name, read in members:
        inner = PurePosixPath(name)
        if inner.is_absolute() or ".." in inner.parts:
            kind = "zip" if shown.suffix.lower() == ".zip" else "archive"
            yield Entry(shown, partial(_fail, f"the entry {name!r} points outside the {kind}"))
        elif not any(map(is_stray, inner.parts)):
            yield Entry(shown / inner, read)
