"""Moving originals out of the inbox. None is ever deleted, and none replaces another."""

import errno
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import count
from pathlib import Path
from typing import Self

from dastkhat.core.files import atomic, write_text
from dastkhat.core.text import visible
from dastkhat.inbox.arrivals import Arrival
from dastkhat.project.folder import ProjectFolder
from dastkhat.system.disk import check_room, write_through

NOTE = ".why.txt"
# Most disks allow a name of 255 bytes. The rest is for a note's ending and a scratch file's.
_LONGEST_STEM, _LONGEST_SUFFIX, _HASH_LENGTH = 180, 16, 8


@dataclass(frozen=True)
class Originals:
    """`keep` and `fail` return the file's new place, and raise OSError if it has not moved."""

    archive: Path
    failures: Path

    @classmethod
    def of(cls, project: ProjectFolder, archive: Path | None, failures: Path | None) -> Self:
        folders = archive or project / "archive", failures or project / "failures"
        return cls(*(folder.resolve() for folder in folders))

    def make_folders(self, project: ProjectFolder) -> None:
        """Scans are personal data, which git must never take."""
        for folder in (self.archive, self.failures):
            if not folder.exists():
                folder.mkdir(parents=True)
                if folder.is_relative_to(project.root):
                    write_text(folder / ".gitignore", "*\n")

    def keep(self, arrival: Arrival, sha256: str) -> Path:
        place = _free_place(self.archive / date.today().isoformat() / arrival.name, sha256)
        _move(arrival, place)
        return place

    def fail(self, arrival: Arrival, sha256: str, causes: Sequence[str]) -> Path:
        place = _free_place(self.failures / arrival.name, sha256)
        check_room(place.parent, 1)
        note = place.with_name(place.name + NOTE)
        write_text(note, "".join(f"{visible(line)}\n" for line in causes))
        try:
            _move(arrival, place)
        except OSError:
            note.unlink()
            raise
        return place


def count_failures(folder: Path) -> int:
    return sum(
        note.with_name(note.name.removesuffix(NOTE)).exists() for note in folder.rglob(f"*{NOTE}")
    )


def short_name(path: Path) -> str:
    suffix = path.suffix if len(os.fsencode(path.suffix)) <= _LONGEST_SUFFIX else ""
    stem = path.name.removesuffix(suffix)
    while len(os.fsencode(stem)) > _LONGEST_STEM:
        stem = stem[:-1]
    return stem + suffix


def _free_place(wanted: Path, sha256: str) -> Path:
    """A scanner may use one name again and again."""
    wanted = wanted.with_name(short_name(wanted))
    for number in count():
        marks = ["", f".{sha256[:_HASH_LENGTH]}", f".{sha256[:_HASH_LENGTH]}-{number}"]
        place = wanted.with_stem(wanted.stem + marks[min(number, 2)])
        if not (os.path.lexists(place) or place.name.endswith(NOTE)):
            break
    return place


def _move(arrival: Arrival, place: Path) -> None:
    """To another disk it is copied, and the original goes only when the copy is safe there."""
    check_room(place.parent, 1)
    place.parent.mkdir(parents=True, exist_ok=True)
    try:
        arrival.path.rename(place)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        _copy(arrival, place)
        try:
            if not arrival.is_unchanged:
                raise OSError(errno.EBUSY, "it changed while it was copied") from None
            arrival.path.unlink()
        except FileNotFoundError:
            pass  # someone else took it, so the copy stays
        except OSError:
            place.unlink()
            raise


def _copy(arrival: Arrival, place: Path) -> None:
    check_room(place.parent, arrival.size)
    with atomic(place) as scratch:
        shutil.copyfile(arrival.path, scratch)
        write_through(scratch)
        os.utime(scratch, ns=(arrival.stamp[1], arrival.stamp[1]))
    write_through(place.parent)
