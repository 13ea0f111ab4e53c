"""Reading the files and folders of `data/raw/<dataset>/` as labelled samples."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple, Self

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.parallel import progress
from dastkhat.core.text import printable
from dastkhat.datasets import alphabets
from dastkhat.datasets.alphabets import Class
from dastkhat.datasets.cdb import Cdb
from dastkhat.datasets.entries import Entry, identify, is_housekeeping, is_stray, walk
from dastkhat.datasets.label_map import FILE_NAME, LabelMap
from dastkhat.datasets.mat import read_mat
from dastkhat.imaging.decode import decode_pages
from dastkhat.imaging.glyph import find_glyph

_SPLIT_FOLDER = re.compile(r"(train|test|val|validation)(ing)?[ _-]?(set|data)?", re.I)


class Sample(NamedTuple):
    source: str
    kind: Class
    is_test: bool
    digest: bytes
    glyph: np.ndarray


def content_digest(pixels: np.ndarray) -> bytes:
    """Splits and ids derive from this, so it must never change."""
    shape = np.array(pixels.shape, "<u4").tobytes()
    return hashlib.blake2b(shape + pixels.tobytes(), digest_size=16).digest()


def names_test_data(path: PurePosixPath) -> bool:
    """Whether a part of the path has the word `test`: `Test 1`, `my_test`, `HodaTest`."""
    text = str(path)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.search(r"(?<![a-z])test(?![a-z])", f"{text} {spaced}".lower()) is not None


def list_sources(folder: Path) -> list[Path]:
    children = sorted(folder.iterdir()) if folder.is_dir() else []
    return [
        path
        for path in children
        if not is_housekeeping(path.name) and path.name.lower() != FILE_NAME
    ]


@dataclass
class SourceReader:
    """Reads the sources of one data set, and counts what it passes over in `skipped`."""

    alphabet: str
    label_map: LabelMap | None = None
    skipped: Counter[str] = field(default_factory=Counter)

    @classmethod
    def with_map(cls, alphabet: str, label_map: Path | None) -> Self:
        return cls(alphabet, LabelMap.read(label_map, alphabet) if label_map else None)

    def read(self, source: Path) -> Iterator[Sample]:
        entries = () if is_stray(source.name) else walk(source, PurePosixPath(source.name))
        for entry in progress(entries, printable(source.name)):
            try:
                yield from self._read_entry(entry)
            except DataError as error:
                raise DataError(f"{printable(str(source.parent))}/{entry.name}: {error}") from None

    def _read_entry(self, entry: Entry) -> Iterator[Sample]:
        data = entry.read()
        file_format, is_test = identify(data), names_test_data(entry.path)
        if file_format == "picture":
            kind = self._folder_class(entry.path)
            if kind is None:
                self.skipped["images of classes that the label map leaves out"] += 1
                return
            for page in decode_pages(data):
                yield from self._sample(entry.name, kind, is_test, page, find_glyph(page))
            return
        cdb = Cdb.parse(data) if file_format == "cdb" else None
        alphabet = cdb.alphabet if cdb else "digits"
        if self.alphabet not in (alphabet, "any"):
            raise DataError(f"it holds Hoda {alphabet}, and this data set holds {self.alphabet}")
        kinds = [
            self._hoda_class(alphabet, label) for label in range(len(alphabets.TEXTS[alphabet]))
        ]
        for index, (label, image) in enumerate(cdb or read_mat(data), 1):
            if not 0 <= label < len(kinds):
                raise DataError(f"record {index}: {label} is not a label of Hoda's {alphabet}")
            glyph = find_glyph(image) if cdb and cdb.grey else image
            yield from self._sample(f"{entry.name}#{index}", kinds[label], is_test, image, glyph)

    def _sample(
        self, source: str, kind: Class, is_test: bool, pixels: np.ndarray, glyph: np.ndarray | None
    ) -> Iterator[Sample]:
        if glyph is None or not glyph.any():
            self.skipped["blank images"] += 1
        else:
            # Hashing the picture, not the glyph, keeps its split when the cleaning improves.
            yield Sample(source, kind, is_test, content_digest(pixels), glyph)

    def _hoda_class(self, alphabet: str, label: int) -> Class:
        kind = alphabets.hoda_class(alphabet, label)
        # Among other characters a letter's number would clash with a digit's.
        return alphabets.resolve(kind.text, "any") if self.alphabet == "any" else kind

    def _folder_class(self, path: PurePosixPath) -> Class | None:
        folders = [name for name in path.parts[:-1] if not _SPLIT_FOLDER.fullmatch(name)]
        if not folders:
            raise DataError("a picture must lie in a folder named for its class, such as 7/ or ب/")
        folder = printable(folders[-1].removesuffix(".zip"))
        if self.label_map:
            return self.label_map.get(folder)
        return alphabets.resolve(folder, self.alphabet)
