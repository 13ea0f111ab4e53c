"""What `data/raw/<dataset>/` holds: its sources, and the settings that each was added with."""

import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self, TypeVar

from dastkhat.core.errors import DataError
from dastkhat.core.files import file_hash, read_json, write_json
from dastkhat.core.layout import is_representative
from dastkhat.core.text import printable
from dastkhat.datasets.alphabets import Class
from dastkhat.datasets.label_map import FILE_NAME, find_label_map
from dastkhat.files.names import is_housekeeping, is_stray

FORMAT_VERSION = 1
# Beside the sources: the decisions on suspect labels.
CORRECTIONS = "dastkhat-rulings.json"
_SETTINGS_SUFFIX = ".source.json"

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class Settings:
    """How one source is read. A source without a settings file has the defaults.

    `name` groups it with others. `label_from` is `folder`, `name`, `name:N` or `manifest`, and
    `labels` holds the rows of its label map or manifest. `trusted` says that its label issues
    were settled when it was added.
    """

    name: str | None = None
    label_from: str | None = None
    labels: dict[str, Class] | None = None
    labels_file: str | None = None
    trusted: bool = False

    @classmethod
    def of(cls, source: Path) -> Self:
        path = settings_path(source)
        if not path.exists():
            return cls()
        advice = f"Delete it, and add {source.name} again."
        return read_stored(path, FORMAT_VERSION, cls._parse, advice)

    @classmethod
    def _parse(cls, stored: dict[str, Any]) -> Self:
        rows = stored.pop("labels", None)
        return cls(labels=rows and {key: Class(*rows[key]) for key in rows}, **stored)

    def save(self, source: Path) -> None:
        write_json(settings_path(source), {"format_version": FORMAT_VERSION, **asdict(self)})


def read_stored(
    path: Path, newest: int, parse: Callable[[dict[str, Any]], Parsed], if_damaged: str
) -> Parsed:
    """A JSON file that is kept beside the sources, of a format version up to the `newest`."""
    try:
        stored = read_json(path)
        if (version := stored.pop("format_version")) <= newest:
            return parse(stored)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise DataError(f"{path}: damaged ({error}). {if_damaged}") from None
    raise DataError(
        f"{path}: it has format version {version}, and this dastkhat reads up to {newest}. "
        "Upgrade dastkhat."
    )


def settings_path(source: Path) -> Path:
    return source.with_name(source.name + _SETTINGS_SUFFIX)


def is_overflow(name: str) -> bool:
    """Whether a folder is one of those that hold sources whose own names were taken."""
    return re.fullmatch(r"more-[0-9]+", name) is not None


def list_sources(folder: Path) -> list[Path]:
    found = []
    for path in _children(folder):
        found += _children(path) if is_overflow(path.name) and path.is_dir() else [path]
    return found


def added_sources(folder: Path) -> list[Path]:
    """The representative ones. The others cannot make a data set by themselves."""
    return [path for path in list_sources(folder) if is_representative(place(path, folder))]


def _children(folder: Path) -> list[Path]:
    return [
        path
        for path in (sorted(folder.iterdir()) if folder.is_dir() else [])
        if not is_housekeeping(path.name)
        and path.name.lower() not in (FILE_NAME, CORRECTIONS)
        and not path.name.endswith(_SETTINGS_SUFFIX)
    ]


def place(source: Path, folder: Path) -> str:
    """A source's path within its data set."""
    return printable(source.relative_to(folder).as_posix())


def counted_as(source: Path, settings: Settings, folder: Path) -> str:
    """The name under which a source is measured and judged."""
    return settings.name or place(source, folder)


def top_entry(path: Path, folder: Path) -> Path:
    """The file or folder directly in the data set that holds `path`, and that DVC tracks."""
    return folder / path.relative_to(folder).parts[0]


def files_under(path: Path) -> list[Path]:
    """The files of a source, without the strays. A linked folder is followed once."""
    if not path.is_dir():
        return [path]
    found = []
    for parent, folders, names in os.walk(path, followlinks=True):
        above = {item.resolve() for item in (Path(parent), *Path(parent).parents)}
        folders[:] = [
            name
            for name in folders
            if not is_stray(name) and Path(parent, name).resolve() not in above
        ]
        found += [Path(parent, name) for name in names if not is_stray(name)]
    return sorted(found)


def fingerprints(folder: Path) -> dict[str, str]:
    """A hash of each source with all that decides its labels, and of the label corrections."""
    found, shared_map = {}, find_label_map(folder)
    for source in list_sources(folder):
        if is_stray(source.name):
            continue
        digest = hashlib.sha256()
        for path in (*files_under(source), settings_path(source), shared_map):
            if path and path.is_file():
                digest.update(os.fsencode(f"{path.relative_to(folder)}\0{file_hash(path)}"))
        found[place(source, folder)] = digest.hexdigest()[:16]
    if (folder / CORRECTIONS).exists():
        found[CORRECTIONS] = file_hash(folder / CORRECTIONS)[:16]
    return found
