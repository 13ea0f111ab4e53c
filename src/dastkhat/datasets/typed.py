"""The source that holds typed forms: a folder with a small zip for each document.

A document that is learned from has its glyphs there, as a model sees them. One that is held out
has the ink of its fields, with their truth. Neither has any more of the page.
"""

import io
import json
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from PIL import Image

from dastkhat.core.errors import DataError
from dastkhat.core.files import atomic
from dastkhat.core.text import printable
from dastkhat.datasets.alphabets import Class

FORMAT_VERSION = 1
SUFFIX = ".typed.zip"
_DOCUMENT = "document.json"


class TypedGlyph(NamedTuple):
    field: str
    kind: Class
    pixels: np.ndarray


class HeldOutField(NamedTuple):
    """`ink` is 0 on the paper, and elsewhere the number of a piece of the writing, from 1."""

    about: dict[str, Any]
    ink: np.ndarray


@dataclass(frozen=True)
class TypedDocument:
    """`digest` is that of its first page, and `source` that page's name."""

    digest: bytes
    source: str
    glyphs: list[TypedGlyph] = field(default_factory=list)
    held_out: list[HeldOutField] = field(default_factory=list)

    @property
    def file_name(self) -> str:
        return self.digest.hex() + SUFFIX

    def save(self, folder: Path) -> None:
        """In place of the same document, if that is there."""
        about = {
            "format_version": FORMAT_VERSION,
            "digest": self.digest.hex(),
            "source": self.source,
            "glyphs": [{"field": glyph.field, **glyph.kind._asdict()} for glyph in self.glyphs],
            "held_out": [own.about for own in self.held_out],
        }
        members = {_DOCUMENT: json.dumps(about, ensure_ascii=False, indent=1).encode()}
        members |= {f"glyph-{n}.png": _png(255 - own.pixels) for n, own in enumerate(self.glyphs)}
        members |= {f"field-{n}.png": _png(own.ink) for n, own in enumerate(self.held_out)}
        # A bare ZipInfo carries a fixed date, which keeps the file byte-identical.
        with atomic(folder / self.file_name) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            for name, data in members.items():
                archive.writestr(zipfile.ZipInfo(name), data)

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with zipfile.ZipFile(path) as archive:
                about = json.loads(archive.read(_DOCUMENT))
                if (version := about["format_version"]) <= FORMAT_VERSION:
                    return cls._parse(about, archive)
        except (OSError, zipfile.BadZipFile, KeyError, ValueError, TypeError, SyntaxError) as error:
            advice = "Delete it, and add its form again."
            raise DataError(f"{printable(str(path))}: damaged ({error}). {advice}") from None
        raise DataError(
            f"{printable(str(path))}: it has format version {version}, and this dastkhat reads up "
            f"to {FORMAT_VERSION}. Upgrade dastkhat."
        )

    @classmethod
    def _parse(cls, about: dict[str, Any], archive: zipfile.ZipFile) -> Self:
        def pixels(name: str) -> np.ndarray:
            return np.asarray(Image.open(io.BytesIO(archive.read(f"{name}.png"))))

        glyphs = [
            TypedGlyph(own["field"], Class(own["label"], own["text"]), 255 - pixels(f"glyph-{n}"))
            for n, own in enumerate(about["glyphs"])
        ]
        fields = [
            HeldOutField(own, pixels(f"field-{n}")) for n, own in enumerate(about["held_out"])
        ]
        return cls(bytes.fromhex(about["digest"]), about["source"], glyphs, fields)


def is_typed(source: Path) -> bool:
    return source.is_dir() and any(source.glob(f"*{SUFFIX}"))


def typed_documents(source: Path) -> Iterator[TypedDocument]:
    return (TypedDocument.load(path) for path in sorted(source.glob(f"[!.]*{SUFFIX}")))


def _png(pixels: np.ndarray) -> bytes:
    Image.fromarray(pixels).save(data := io.BytesIO(), "PNG")
    return data.getvalue()
