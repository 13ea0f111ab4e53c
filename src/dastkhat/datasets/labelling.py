"""Where the pictures of one source get their labels: folders, file names, a map or a manifest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from dastkhat.core import layout
from dastkhat.core.errors import DataError
from dastkhat.core.text import printable
from dastkhat.datasets import file_names
from dastkhat.datasets.alphabets import Class, NotAClass, is_plain_class, resolve
from dastkhat.datasets.catalogue import Settings
from dastkhat.datasets.label_map import LabelMap, class_key, find_label_map
from dastkhat.datasets.manifest import Manifest

LABEL_FROM = re.compile(r"folder|name(:-?[1-9][0-9]*)?")
_SPLIT_FOLDER = re.compile(r"(train|test|val|validation)(ing)?[ _-]?(set|data)?", re.I)
_ARCHIVE_SUFFIX = re.compile(r"\.(zip|tar|tgz|tar\.(gz|bz2|xz))$", re.I)

_resolve = lru_cache(maxsize=4096)(resolve)


class Label(NamedTuple):
    """A picture's class, or None if it is left out; the folder, file or part of a name that says
    so; and the row of the map or manifest that was used."""

    kind: Class | None
    named_by: str
    row: str | None = None


def named_class(part: str, alphabet: str) -> Class | None:
    """The class that a part of a file's name stands for, if any."""
    try:
        kind = _resolve(part, alphabet)
    except NotAClass:
        return None
    return kind if kind.text or alphabet == "any" else None


def class_folder(path: PurePosixPath) -> str | None:
    """The nearest folder or archive above a picture that is not named for a split."""
    names = [_ARCHIVE_SUFFIX.sub("", name) for name in path.parts[:-1]]
    folders = [name for name in names if not _SPLIT_FOLDER.fullmatch(name)]
    return printable(folders[-1]) if folders else None


@dataclass(frozen=True)
class Labeller:
    """`paths` are those of all the source's pictures, from the source's own name on.
    `shared_map` is the data set's `labels.csv`, where that is what `rows` come from."""

    alphabet: str
    settings: Settings
    paths: Sequence[PurePosixPath]
    rows: dict[str, Class] | None
    shared_map: Path | None

    @classmethod
    def create(
        cls, alphabet: str, settings: Settings, paths: Sequence[PurePosixPath], folder: Path
    ) -> "Labeller":
        """The map in the data set's `folder` serves the sources with no labels of their own."""
        shared = None if settings.label_from or settings.labels else find_label_map(folder)
        rows = LabelMap.read(shared, alphabet).classes if shared else settings.labels
        return cls(alphabet, settings, paths, rows, shared)

    @property
    def by_folder(self) -> bool:
        return self.settings.label_from in (None, "folder")

    @property
    def origin(self) -> str:
        """Where the labels come from, in words."""
        if self.settings.label_from == "manifest":
            return f"the manifest {self.settings.labels_file}"
        names = "folder names"
        if not self.by_folder:
            example = self.paths[0]
            part = file_names.part_at(example, self._position)
            names = f"file names (the {part} of {printable(example.name)})"
        table = self.shared_map or self.settings.labels_file
        if self.shared_map:
            table = layout.RAW / self.shared_map.parent.name / self.shared_map.name
        return f"{names}, through the map {table}" if table else names

    def label(self, path: PurePosixPath) -> Label:
        if self.settings.label_from == "manifest":
            row = self._manifest.row_for(path)
            return Label(self._manifest.classes[row] if row else None, printable(str(path)), row)
        name = class_folder(path) if self.by_folder else file_names.part_at(path, self._position)
        if name is None:
            raise self._no_label("it has none" if self.by_folder else "it lacks that part")
        if self.rows is not None:
            kind = self.rows.get(row := class_key(name))
            return Label(kind, name, row if kind else None)
        try:
            kind = _resolve(name, self.alphabet)
        except NotAClass as error:
            raise self._no_label(str(error)) from None
        if not (self.by_folder or self._is_class(name)):
            raise self._no_label(f"{name!r} is not a letter")
        return Label(kind, name)

    def is_vague(self, label: Label) -> bool:
        """Whether it comes from a folder such as `week3`, which nobody has called a class."""
        chosen = self.settings.label_from or self.settings.labels
        return not chosen and not is_plain_class(label.named_by, self.alphabet)

    @cached_property
    def advice(self) -> str:
        """What to pass for a source whose folders are not its classes."""
        if self.alphabet != "any" and file_names.label_positions(self.paths, self._is_class):
            return (
                f"If names such as {printable(self.paths[0].name)} hold the labels, pass "
                "`--label-from name`; otherwise pass `--labels` with a CSV of file and label."
            )
        return (
            "Sort the pictures into folders named for their classes, such as 7/ or ب/, or pass "
            "`--labels` with a CSV of file and label or of class and character, or "
            "`--label-from name` if file names hold the labels."
        )

    def _no_label(self, cause: str) -> DataError:
        if self.by_folder:
            return DataError(f"its folder gives no class: {cause}. {self.advice}")
        return DataError(
            f"its name gives no class: {cause}. Rename or remove it, or choose another part of "
            "the names with `--label-from name:N`."
        )

    def _is_class(self, part: str) -> bool:
        if self.rows is not None:
            return class_key(part) in self.rows
        return named_class(part, self.alphabet) is not None

    @cached_property
    def _manifest(self) -> Manifest:
        return Manifest(self.rows or {})

    @cached_property
    def _position(self) -> int:
        _, _, given = (self.settings.label_from or "").partition(":")
        return int(given) if given else file_names.choose_position(self.paths, self._is_class)
