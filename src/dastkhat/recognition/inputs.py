"""Turning whatever a caller passes as images into a stream of named pictures."""

import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np
from PIL import Image

from dastkhat.core.errors import DataError
from dastkhat.core.text import printable
from dastkhat.datasets.cdb import Cdb
from dastkhat.datasets.entries import Entry, identify, walk
from dastkhat.datasets.mat import read_mat
from dastkhat.imaging.decode import decode_pages, from_array, from_pillow


class Picture(NamedTuple):
    """Pixels, or else an `error`. `is_glyph` marks Hoda's records, which need no cleaning."""

    source: str
    pixels: np.ndarray | None = None
    is_glyph: bool = False
    error: str = ""


def pictures(images: Any, *, full_size: bool = False) -> Iterator[Picture]:
    """Files are named by their paths, and anything else by its position."""
    for position, image in enumerate([images] if _is_single(images) else images):
        if isinstance(image, str | os.PathLike):
            yield from _from_path(Path(image), full_size)
        else:
            yield from _guarded(str(position), _from_memory(str(position), image, full_size))


def _is_single(images: Any) -> bool:
    if isinstance(images, np.ndarray) and images.dtype != object:
        return images.ndim < 3 or (images.ndim == 3 and images.shape[2] <= 4)
    return isinstance(images, str | bytes | bytearray | memoryview) or not isinstance(
        images, Iterable
    )


def _guarded(source: str, found: Iterator[Picture]) -> Iterator[Picture]:
    try:
        yield from found
    except DataError as error:
        yield Picture(source, error=str(error))


def _from_path(path: Path, full_size: bool) -> Iterator[Picture]:
    entry = None
    for entry in walk(path, PurePosixPath(path)):
        yield from _guarded(entry.name, _from_entry(entry, full_size))
    if entry is None:
        yield Picture(printable(str(path)), error="holds no pictures")


def _from_entry(entry: Entry, full_size: bool) -> Iterator[Picture]:
    yield from _from_file(entry.name, entry.read(), full_size)


def _from_memory(source: str, image: Any, full_size: bool) -> Iterator[Picture]:
    if isinstance(image, bytes | bytearray | memoryview):
        yield from _from_file(source, bytes(image), full_size)
    else:
        yield Picture(
            source, from_pillow(image) if isinstance(image, Image.Image) else from_array(image)
        )


def _from_file(source: str, data: bytes, full_size: bool) -> Iterator[Picture]:
    file_format = identify(data)
    if file_format != "picture":
        cdb = Cdb.parse(data) if file_format == "cdb" else None
        for number, (_, image) in enumerate(cdb or read_mat(data), 1):
            yield Picture(f"{source}#{number}", image, is_glyph=not (cdb and cdb.grey))
        return
    pages = decode_pages(data, full_size=full_size)
    first, second = next(pages), next(pages, None)
    if second is None:
        yield Picture(source, first)
        return
    for number, page in enumerate(chain([first, second], pages), 1):
        yield Picture(f"{source}#{number}", page)
