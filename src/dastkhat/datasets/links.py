"""Linked folders among the raw files, which ingest reads but DVC does not look into."""

import hashlib
import os
from pathlib import Path

from dastkhat.core.files import write_text
from dastkhat.datasets.catalogue import files_under
from dastkhat.files.names import is_stray

_STAMP = ".linked-folders"


def linked_folders(folder: Path) -> list[Path]:
    found = []
    for parent, folders, _ in os.walk(folder):
        folders[:] = [name for name in folders if not is_stray(name)]
        found += [Path(parent, name) for name in folders if Path(parent, name).is_symlink()]
    return sorted(found)


def stamp_links(folder: Path) -> None:
    """Keep a hidden file in the data set that changes whenever its linked folders do."""
    stamp, wanted = folder / _STAMP, _digest(folder)
    if not wanted:
        stamp.unlink(missing_ok=True)
    elif not is_stamped(folder):
        write_text(stamp, wanted)


def is_stamped(folder: Path) -> bool:
    """Whether DVC has been shown the linked folders as they are now."""
    stamp = folder / _STAMP
    return (stamp.read_text("utf-8") if stamp.exists() else "") == _digest(folder)


def _digest(folder: Path) -> str:
    """Of names, sizes and times, which is what DVC trusts for files that it has seen."""
    links, digest = linked_folders(folder), hashlib.sha256()
    for path in (path for link in links for path in files_under(link)):
        digest.update(os.fsencode(path.relative_to(folder)))
        if path.exists():
            digest.update(f"\0{path.stat().st_size}\0{path.stat().st_mtime_ns}\0".encode())
    return digest.hexdigest() if links else ""
