"""Turning whatever a caller passes as images into a stream of named pictures."""

import hashlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from dastkhat.core.errors import DataError
from dastkhat.core.text import printable
from dastkhat.files.cdb import Cdb
from dastkhat.files.entries import Entry, walk, walk_bytes
from dastkhat.files.formats import identify
from dastkhat.files.mat import read_mat
from dastkhat.imaging.decode import from_pillow, open_pages
from dastkhat.imaging.page import Page, from_array


class Picture(NamedTuple):
    """A page, or the bytes of a file that holds one, or else an `error`. It can be sent to
    another process. `is_glyph` marks Hoda's records, which need no cleaning. `file` is the file
    of several pages that it came from, or else its folder."""

    source: str
    content: Page | bytes = b""
    is_glyph: bool = False
    error: str = ""
    file: str = ""

    @property
    def size(self) -> int:
        """In bytes."""
        return len(self.content) if isinstance(self.content, bytes) else self.content.pixels.nbytes

    def digest(self, manner: str = "") -> bytes:
        """The same whenever this picture comes with this `manner`."""
        digest = hashlib.blake2b(manner.encode(), digest_size=16)
        if self.error:
            digest.update(f"{self.source} {self.error}".encode(errors="replace"))
        elif isinstance(self.content, bytes):
            digest.update(self.content)
        else:
            digest.update(repr(self.content.pixels.shape).encode())
            digest.update(self.content.pixels.tobytes())
        return digest.digest()

    def page(self, *, full_size: bool = False, grey_side: int | None = None) -> Page:
        """As `open_pages` gives it. Raises DataError."""
        if self.error:
            raise DataError(self.error)
        if isinstance(self.content, Page):
            return self.content
        return open_pages(self.content, full_size=full_size, grey_side=grey_side)[0]()


def pictures(images: Any) -> Iterator[Picture]:
    """Files are named by their paths, and anything else by its position."""
    for position, image in enumerate([images] if _is_single(images) else images):
        if isinstance(image, str | os.PathLike):
            yield from _from_entries(walk(Path(image), PurePosixPath(Path(image))), str(image))
        elif isinstance(image, bytes | bytearray | memoryview):
            yield from pictures_in(bytes(image), str(position))
        else:
            yield from _guarded(str(position), _from_pixels(str(position), image))


def pictures_in(data: bytes, name: str) -> Iterator[Picture]:
    """Those of a file that is in memory. There is at least one, which may be an error."""
    return _from_entries(walk_bytes(data, PurePosixPath(name)), name)


def _is_single(images: Any) -> bool:
    if isinstance(images, np.ndarray) and images.dtype != object:
        return images.ndim < 3 or (images.ndim == 3 and images.shape[2] <= 4)
    return isinstance(images, str | bytes | bytearray | memoryview) or not isinstance(
        images, Iterable
    )


def _folder(source: str) -> str:
    return str(PurePosixPath(source).parent)


def _guarded(source: str, found: Iterator[Picture]) -> Iterator[Picture]:
    try:
        yield from found
    except DataError as error:
        yield Picture(source, error=str(error), file=_folder(source))


def _from_pixels(source: str, image: Any) -> Iterator[Picture]:
    is_pillow = isinstance(image, Image.Image)
    page = from_pillow(image) if is_pillow else Page(from_array(image))
    yield Picture(source, page, file=_folder(source))


def _from_entries(entries: Iterator[Entry], source: str) -> Iterator[Picture]:
    entry = None
    for entry in entries:
        yield from _guarded(entry.name, _from_entry(entry))
    if entry is None:
        yield Picture(printable(str(Path(source))), error="holds no pictures")


def _from_entry(entry: Entry) -> Iterator[Picture]:
    data, source = entry.read(), entry.name
    file_format = identify(data)
    if file_format == "picture":
        yield Picture(source, data, file=_folder(source))
    elif file_format == "pages":
        yield from _from_pages(source, data)
    else:
        cdb = Cdb.parse(data) if file_format == "cdb" else None
        for number, (_, image) in enumerate(cdb or read_mat(data), 1):
            yield Picture(f"{source}#{number}", Page(image), is_glyph=not (cdb and cdb.grey))


def _from_pages(source: str, data: bytes) -> Iterator[Picture]:
    """These are decoded here, or every worker would need the whole file."""
    pages = open_pages(data)
    file = source if len(pages) > 1 else _folder(source)
    for number, decode in enumerate(pages, 1):
        name = f"{source}#{number}" if len(pages) > 1 else source
        try:
            yield Picture(name, decode(), file=file)
        except DataError as error:
            yield Picture(name, error=str(error), file=file)
