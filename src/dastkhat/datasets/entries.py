"""Walking folders and zips, and telling files apart by their content."""

import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple

from dastkhat.core.errors import DataError
from dastkhat.core.text import printable
from dastkhat.datasets.cdb import looks_like_cdb

MAX_ZIP_BYTES = 4 << 30
MAX_ZIP_ENTRY_BYTES = 512 << 20

Format = Literal["cdb", "mat", "picture"]

_PICTURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|BM|GIF8|RIFF.{4}WEBP|II[*+]\0|MM\0[*+]|P[1-6]\s", re.S
)
_NOT_DATA = re.compile(
    r"\..*|__macosx|.*thumbs\.db.*|desktop\.ini|.*\.dvc|(licen[cs]e|readme|copying|notice)\b.*",
    re.I,
)
_DOCUMENT = re.compile(
    r".*\.(txt|md|csv|json|xml|ya?ml|ini|db|info|pdf|docx?|xlsx?|url|m|py)", re.I
)
_REFUSED = {
    rb"Rar!": "a RAR archive: extract it first",
    rb"7z\xbc\xaf|\x1f\x8b|\xfd7zXZ|BZh": "a compressed archive: extract it first",
    rb"PK\x03\x04": "a zip inside a zip: extract it first",
    rb"version https://git-lfs": "a git-LFS pointer, not the data: run `git lfs pull`",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head)": "an HTML page, not the data: get the raw file",
    rb"%PDF": "a PDF: export its pages as pictures first",
    rb"\Z": "the file is empty",
}


class Entry(NamedTuple):
    """A file on disk or in a zip. `read` raises DataError, and works until the walk moves on."""

    path: PurePosixPath
    read: Callable[[], bytes]

    @property
    def name(self) -> str:
        return printable(str(self.path))


def identify(data: bytes) -> Format:
    head = data[:2048]
    if head.startswith(b"MATLAB "):
        return "mat"
    if _PICTURE.match(head):
        return "picture"
    for pattern, cause in _REFUSED.items():
        if re.match(pattern, head):
            raise DataError(cause)
    if looks_like_cdb(head):
        return "cdb"
    raise DataError("not a picture, a zip, or a Hoda .cdb or .mat file, or truncated in its header")


def is_housekeeping(name: str) -> bool:
    """Hidden files, thumbnails, licences and the like."""
    return _NOT_DATA.fullmatch(name) is not None


def is_stray(name: str) -> bool:
    """Housekeeping files and documents, which lie among images and are passed over."""
    return is_housekeeping(name) or _DOCUMENT.fullmatch(name) is not None


def natural_order(name: str) -> str:
    """A sort key under which `2.png` comes before `10.png`."""
    return re.sub(r"\d+", lambda digits: f"{int(digits[0]):012}", name) + "\0" + name


def walk(path: Path, shown: PurePosixPath, _above: tuple[Path, ...] = ()) -> Iterator[Entry]:
    """The files at or under `path`, named from `shown`, without the strays among them.
    Zips are read in place, never unpacked."""
    try:
        if path.is_dir():
            if (real := path.resolve()) in _above:  # a link back up the tree
                return
            for name in sorted(os.listdir(path), key=natural_order):  # noqa: PTH208
                if not is_stray(name):
                    yield from walk(path / name, shown / name, (*_above, real))
            return
        with path.open("rb") as file:
            is_zip = path.is_file() and file.read(4) in (b"PK\x03\x04", b"PK\x05\x06")
        yield from _walk_zip(path, shown) if is_zip else [Entry(shown, partial(_read_file, path))]
    except OSError as error:
        yield Entry(shown, partial(_fail, f"cannot be read ({error.strerror})"))
    except (zipfile.BadZipFile, UnicodeDecodeError) as error:
        yield Entry(shown, partial(_fail, f"a truncated or damaged zip ({error})"))


def _fail(cause: str) -> bytes:
    raise DataError(cause)


def _read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        return _fail(f"cannot be read ({error.strerror})")


def _walk_zip(path: Path, shown: PurePosixPath) -> Iterator[Entry]:
    with zipfile.ZipFile(path) as archive:
        members = [(_member_name(item), item) for item in archive.infolist() if not item.is_dir()]
        if (size := sum(item.file_size for _, item in members)) > MAX_ZIP_BYTES:
            cause = f"unpacks to {size >> 20} MiB, past the limit of {MAX_ZIP_BYTES >> 20} MiB"
            yield Entry(shown, partial(_fail, cause))
            return
        for name, item in sorted(members, key=lambda member: natural_order(member[0])):
            inner = PurePosixPath(name)
            if inner.is_absolute() or ".." in inner.parts:
                yield Entry(shown, partial(_fail, f"the entry {name!r} points outside the zip"))
            elif not any(map(is_stray, inner.parts)):
                yield Entry(shown / inner, partial(_read_member, archive, item))


def _member_name(item: zipfile.ZipInfo) -> str:
    name = item.filename
    if not item.flag_bits & 0x800:
        # With no UTF-8 flag: macOS writes UTF-8 all the same, and Persian Windows code page 720.
        raw = name.encode("cp437", errors="replace")
        try:
            name = raw.decode()
        except UnicodeDecodeError:
            name = raw.decode("cp720")
    return name.replace("\\", "/")


def _read_member(archive: zipfile.ZipFile, item: zipfile.ZipInfo) -> bytes:
    if item.file_size > MAX_ZIP_ENTRY_BYTES:
        return _fail(f"unpacks past the limit of {MAX_ZIP_ENTRY_BYTES >> 20} MiB for one entry")
    try:
        with archive.open(item) as member:
            return member.read(item.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError) as error:
        return _fail(f"cannot be unpacked ({error})")
