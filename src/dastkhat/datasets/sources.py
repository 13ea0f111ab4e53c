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
from dastkhat.core.progress import progress
from dastkhat.core.text import listed, printable
from dastkhat.datasets import alphabets
from dastkhat.datasets.alphabets import Class
from dastkhat.datasets.catalogue import Settings, list_sources
from dastkhat.datasets.groups import group_of
from dastkhat.datasets.labelling import Label, Labeller
from dastkhat.datasets.typed import is_typed, typed_documents
from dastkhat.files.cdb import Cdb
from dastkhat.files.entries import Entry, walk
from dastkhat.files.formats import identify
from dastkhat.files.mat import read_mat
from dastkhat.files.names import is_stray
from dastkhat.imaging.decode import open_pages
from dastkhat.imaging.glyph import CROWD
from dastkhat.imaging.page import Page
from dastkhat.imaging.steps import look_at_cell
from dastkhat.reasons.doubt import Doubt

# The first release's flows import `list_sources` from here.
__all__ = [
    "LabelledPicture",
    "Sample",
    "Source",
    "content_digest",
    "list_sources",
    "names_test_data",
]


_MAYBE_DAMAGED = Doubt("maybe-frame/lines")


class Sample(NamedTuple):
    """`source` is its file's path, and `source_name` the name under which it is counted. Its
    `group` is its writer or page, if that is known."""

    source: str
    kind: Class
    is_test: bool
    digest: bytes
    glyph: np.ndarray
    source_name: str = "demo"
    group: str = ""


class LabelledPicture(NamedTuple):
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
    list, by what named them, and `rows_used` the files that each row served. `documents` are the
    PDFs that are no scans, and `doubted` the pictures that may show no single glyph, by cause.
    One that `is_temporary` lies where its owner did not put it."""

    path: Path
    labeller: Labeller
    samples: list[Sample] = field(default_factory=list)
    pictures: list[LabelledPicture] = field(default_factory=list)
    blank: int = 0
    documents: list[str] = field(default_factory=list)
    doubted: dict[Doubt, list[str]] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)
    rows_used: Counter[str] = field(default_factory=Counter)
    is_temporary: bool = False

    @classmethod
    def read(cls, path: Path, alphabet: str, settings: Settings, folder: Path) -> "Source":
        """`folder` is that of the data set which holds the source, or is about to."""
        if is_typed(path):
            samples = list(_typed_samples(path, alphabet))
            return cls(path, Labeller.create(alphabet, settings, [], folder), samples)
        is_document = {entry.path: _is_document(entry) for entry in _entries(path)}
        paths = [inner for inner in is_document if not is_document[inner]]
        source = cls(path, Labeller.create(alphabet, settings, paths, folder))
        for entry in progress(_entries(path), printable(path.name), len(is_document)):
            if is_document.get(entry.path):
                source.documents.append(entry.name)
                continue
            try:
                source._read_entry(entry)
            except DataError as error:
                raise DataError(f"{printable(str(path.parent))}/{entry.name}: {error}") from None
        return source

    @property
    def shown(self) -> str:
        return printable(self.path.name if self.is_temporary else str(self.path))

    @property
    def settings(self) -> Settings:
        return self.labeller.settings

    def omissions(self) -> list[str]:
        """What in the source gave no sample, or a doubtful one, in words."""
        lines = []
        if self.left_out:
            lines.append(
                f"left out {self.left_out.total():,} pictures that the labels do not list: "
                f"{listed(self.left_out)}"
            )
        if self.blank:
            lines.append(f"passed over {self.blank:,} blank images")
        if self.documents:
            lines.append(f"passed over PDFs that are no scans: {listed(self.documents)}")
        for doubt, names in self.doubted.items():
            action = "passed over" if doubt in (CROWD, _MAYBE_DAMAGED) else "check"
            lines.append(f"{action} {listed(names)}: {doubt}")
        return lines

    def _read_entry(self, entry: Entry) -> None:
        data = entry.read()
        file_format = identify(data)
        if file_format in ("picture", "pages"):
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
        for decode in open_pages(data):
            page = decode()
            _, _, writing, other = look_at_cell(page)
            if other:
                # A glyph that may have lost a stroke would teach the model a wrong shape.
                self.doubted.setdefault(_MAYBE_DAMAGED, []).append(entry.name)
                continue
            if writing and writing.doubt:
                self.doubted.setdefault(writing.doubt, []).append(entry.name)
                if writing.doubt == CROWD:
                    continue
            glyph = writing.glyph if writing else None
            if sample := self._keep(entry.name, label.kind, is_test, page.pixels, glyph):
                self.pictures.append(LabelledPicture(entry.path, label, sample))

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
            glyph = _cleaned(image) if cdb and cdb.grey else image
            self._keep(f"{name}#{index}", kinds[label], is_test, image, glyph)

    def _keep(
        self, name: str, kind: Class, is_test: bool, pixels: np.ndarray, glyph: np.ndarray | None
    ) -> Sample | None:
        if glyph is None or not glyph.any():
            self.blank += 1
            return None
        # Hashing the picture, not the glyph, keeps its split when the cleaning improves.
        digest = content_digest(pixels)
        self.samples.append(Sample(name, kind, is_test, digest, glyph, group=group_of(name)))
        return self.samples[-1]


def _typed_samples(source: Path, alphabet: str) -> Iterator[Sample]:
    for document in typed_documents(source):
        for number, (place, kind, glyph) in enumerate(document.glyphs, 1):
            if kind.text not in alphabets.TEXTS.get(alphabet, ()):
                raise DataError(f"{printable(str(source))}: its typed forms are not of {alphabet}")
            name = f"{printable(source.name)}/{document.source}, {place}#{number}"
            # The second half decides the holdout, which so takes whole documents.
            digest = content_digest(glyph)[:8] + document.digest[8:]
            yield Sample(name, kind, False, digest, glyph, group=document.digest.hex())


def _cleaned(pixels: np.ndarray) -> np.ndarray | None:
    writing = look_at_cell(Page(pixels)).writing
    return writing.glyph if writing else None


def _is_document(entry: Entry) -> bool:
    """Data sets come with papers and notes, which must not be learned as handwriting."""
    if entry.path.suffix.lower() != ".pdf":
        return False
    from dastkhat.imaging.pdf import is_typeset

    try:
        return is_typeset(entry.read())
    except DataError:
        return False  # reading it will give the cause


def _entries(path: Path) -> Iterator[Entry]:
    return iter(()) if is_stray(path.name) else walk(path, PurePosixPath(path.name))
