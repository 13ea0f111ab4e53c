"""Files that must outlast a power cut, a full disk and a moved project."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from dastkhat.core.errors import DastkhatError
from dastkhat.core.text import printable


def path_from(root: Path, path: Path) -> str:
    """For storing. It is relative if it lies in the `root`, as that may be moved."""
    whole = path.resolve()
    return printable((whole.relative_to(root) if whole.is_relative_to(root) else whole).as_posix())


def write_through(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    if not path.is_dir():
        with path.open("rb+") as file:
            os.fsync(file.fileno())
        return
    with suppress(OSError):  # Windows and some network shares cannot do this for a folder
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def check_room(folder: Path, size: int) -> None:
    """For this many bytes. The folder need not be there yet."""
    there = next(path for path in (folder, *folder.parents) if path.exists())
    if (free := shutil.disk_usage(there).free) < size:
        raise DastkhatError(
            f"{printable(str(folder))}: the disk is full (no space left: {free / 1e6:.1f} MB are "
            f"free, and {size / 1e6:.1f} MB are needed)"
        )
