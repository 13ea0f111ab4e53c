"""Reading one source as labelled samples."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.parallel import progress
from dastkhat.core.text import listed, printable
from dastkhat.datasets import alphabets
from dastkhat.datasets.alphabets import Class
from dastkhat.datasets.catalogue import Settings, list_sources
from dastkhat.datasets.cdb import Cdb
from dastkhat.datasets.entries import Entry, identify, is_stray, walk
from dastkhat.datasets.labelling import Label, Labeller
from dastkhat.datasets.mat import read_mat
from dastkhat.imaging.decode import decode_pages
from dastkhat.imaging.glyph import find_glyph

# Projects' own flows import `list_sources` from here.
__all__ = ["Picture", "Sample", "Source", "content_digest", "list_sources", "names_test_data"]


class Sample(NamedTuple):
    """`source` is its file's path, and `source_name` the name under which it is counted."""

    source: str
    kind: Class
    is_test: bool
    digest: bytes
    glyph: np.ndarray
    source_name: str = "demo"


class Picture(NamedTuple):
    """A sample that came from a picture, and how it got its label."""

    path: PurePosixPath
    label: Label
    sample: Sample


def content_digest(pixels: np.ndarray) -> bytes:
    """Splits and ids derive from this, so it must never change."""
    shape = np.array(pixels.shape, "<u4").tobytes()
    return hashlib.blake2b(shape + pixels.tobytes(), digest_size=16).digest()


def names_test_data(path: PurePosixPath) -> bool:
    """Whether a part of the path has the word `test`: `Test 1`, `my_test`, `HodaTest`."""
    text = str(path)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.search(r"(?<![a-z])test(?![a-z])", f"{text} {spaced}".lower()) is not None


@dataclass
class Source:
    """What was found in one source. `left_out` counts the files that its map or manifest does not
    list, by what named them, and `rows_used` the files that each row served."""

    path: Path
    labeller: Labeller
    samples: list[Sample] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)
    blank: int = 0
    left_out: Counter[str] = field(default_factory=Counter)
    rows_used: Counter[str] = field(default_factory=Counter)

    @classmethod
    def read(cls, path: Path, alphabet: str, settings: Settings, folder: Path) -> "Source":
        """`folder` is that of the data set which holds the source, or is about to."""
        paths = [entry.path for entry in _entries(path)]
        source = cls(path, Labeller.create(alphabet, settings, paths, folder))
        for entry in progress(_entries(path), printable(path.name), len(paths)):
            try:
                source._read_entry(entry)
            except DataError as error:
                raise DataError(f"{printable(str(path.parent))}/{entry.name}: {error}") from None
        return source

    @property
    def shown(self) -> str:
        return printable(str(self.path))

    @property
    def settings(self) -> Settings:
        return self.labeller.settings

    def omissions(self) -> list[str]:
        """What was in the source but gave no sample, in words."""
        lines = []
        if self.left_out:
            lines.append(
                f"left out {self.left_out.total():,} pictures that the labels do not list: "
                f"{listed(self.left_out)}"
            )
        if self.blank:
            lines.append(f"passed over {self.blank:,} blank images")
        return lines

    def _read_entry(self, entry: Entry) -> None:
        data = entry.read()
        file_format = identify(data)
        if file_format == "picture":
            self._read_picture(entry, data)
        else:
            self._read_hoda(entry, data, Cdb.parse(data) if file_format == "cdb" else None)

    def _read_picture(self, entry: Entry, data: bytes) -> None:
        label = self.labeller.label(entry.path)
        if label.kind is None:
            self.left_out[label.named_by] += 1
            return
        if label.row:
            self.rows_used[label.row] += 1
        is_test = names_test_data(entry.path)
        for page in decode_pages(data):
            if sample := self._keep(entry.name, label.kind, is_test, page, find_glyph(page)):
                self.pictures.append(Picture(entry.path, label, sample))

    def _read_hoda(self, entry: Entry, data: bytes, cdb: Cdb | None) -> None:
        wanted, held = self.labeller.alphabet, cdb.alphabet if cdb else "digits"
        if wanted not in (held, "any"):
            raise DataError(f"it holds Hoda {held}, and this data set holds {wanted}")
        kinds = [alphabets.hoda_class(held, label) for label in range(len(alphabets.TEXTS[held]))]
        if wanted == "any":  # among other characters a letter's number would clash with a digit's
            kinds = [alphabets.resolve(kind.text, "any") for kind in kinds]
        name, is_test = entry.name, names_test_data(entry.path)
        for index, (label, image) in enumerate(cdb or read_mat(data), 1):
            if not 0 <= label < len(kinds):
                raise DataError(f"record {index}: {label} is not a label of Hoda's {held}")
            glyph = find_glyph(image) if cdb and cdb.grey else image
            self._keep(f"{name}#{index}", kinds[label], is_test, image, glyph)

    def _keep(
        self, name: str, kind: Class, is_test: bool, pixels: np.ndarray, glyph: np.ndarray | None
    ) -> Sample | None:
        if glyph is None or not glyph.any():
            self.blank += 1
            return None
        # Hashing the picture, not the glyph, keeps its split when the cleaning improves.
        self.samples.append(Sample(name, kind, is_test, content_digest(pixels), glyph))
        return self.samples[-1]


def _entries(path: Path) -> Iterator[Entry]:
    return iter(()) if is_stray(path.name) else walk(path, PurePosixPath(path.name))
