"""Walking folders and archives, and telling files apart by their content."""

import os
import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Literal, NamedTuple

from dastkhat.core.errors import DataError
from dastkhat.core.text import printable
from dastkhat.datasets import archives
from dastkhat.datasets.cdb import looks_like_cdb

Format = Literal["cdb", "mat", "picture"]

_ARCHIVE_HEAD = 512
_PICTURE = re.compile(
    rb"\x89PNG|\xff\xd8\xff|BM|GIF8|RIFF.{4}WEBP|II[*+]\0|MM\0[*+]|P[1-6]\s", re.S
)
_PICTURE_NAME = re.compile(r".+\.(png|jpe?g|jfif|bmp|gif|webp|tiff?|p[bgpn]m)", re.I)
_NOT_DATA = re.compile(
    r"\..*|__macosx|.*thumbs\.db.*|desktop\.ini|.*\.dvc|(licen[cs]e|readme|copying|notice)\b.*",
    re.I,
)
_DOCUMENT = re.compile(
    r".*\.(txt|md|csv|json|xml|ya?ml|ini|db|info|pdf|docx?|xlsx?|url|m|py)", re.I
)
_REFUSED = {
    rb"Rar!": "a RAR archive: extract it first",
    rb"7z\xbc\xaf|\x1f\x8b|\xfd7zXZ|BZh": "compressed, but no whole tar: extract it first",
    rb"PK\x03\x04": "a zip inside an archive: extract it first",
    rb"(?s).{257}ustar": "a tar inside an archive: extract it first",
    rb"version https://git-lfs": "a git-LFS pointer, not the data: run `git lfs pull`",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head)": "an HTML page, not the data: get the raw file",
    rb"%PDF": "a PDF: export its pages as pictures first",
    rb"\Z": "the file is empty",
}


class Entry(NamedTuple):
    """A file, perhaps in an archive. `read` raises DataError, and works until the walk moves on."""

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
    raise DataError("not a picture, an archive or a Hoda file, or truncated in its header")


def is_housekeeping(name: str) -> bool:
    """Hidden files, thumbnails, licences and the like."""
    return _NOT_DATA.fullmatch(name) is not None


def is_stray(name: str) -> bool:
    """Housekeeping files and documents, which lie among images and are passed over."""
    return is_housekeeping(name) or _DOCUMENT.fullmatch(name) is not None


def has_picture_name(name: str) -> bool:
    return _PICTURE_NAME.fullmatch(name) is not None


def natural_order(name: str) -> str:
    """A sort key under which `2.png` comes before `10.png`."""
    return re.sub(r"\d+", lambda digits: f"{int(digits[0]):012}", name) + "\0" + name


def walk(path: Path, shown: PurePosixPath, _above: tuple[Path, ...] = ()) -> Iterator[Entry]:
    """The files at or under `path`, named from `shown`, without the strays among them.
    Archives are read in place, never unpacked."""
    try:
        if path.is_dir():
            if (real := path.resolve()) in _above:  # a link back up the tree
                return
            for name in sorted(os.listdir(path), key=natural_order):  # noqa: PTH208
                if not is_stray(name):
                    yield from walk(path / name, shown / name, (*_above, real))
            return
        with path.open("rb") as file:
            head = file.read(_ARCHIVE_HEAD) if path.is_file() else b""
        if archives.is_zip(head):
            yield from _inside(archives.zip_members(path, natural_order), shown)
        elif archives.is_tar(head, path):
            yield from _inside(archives.tar_members(path), shown)
        else:
            yield Entry(shown, partial(_read_file, path))
    except OSError as error:
        yield Entry(shown, partial(_fail, f"cannot be read ({error.strerror})"))
    except DataError as error:
        yield Entry(shown, partial(_fail, str(error)))


def _fail(cause: str) -> bytes:
    raise DataError(cause)


def _read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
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
