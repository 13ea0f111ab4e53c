"""Finding the project, and keeping two jobs from working in it at once."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.layout import find_root

_LOCK = layout.STATE / "project.lock"


def require_root() -> Path:
    root = find_root()
    if root is None:
        raise DastkhatError(
            f"{Path.cwd()} is not in a dastkhat project. Make one with `dastkhat init DIR`."
        )
    return root


def enter_project() -> Path:
    """Change to the project's root, from which all of its paths start."""
    os.chdir(root := require_root())
    return root


@contextmanager
def project_lock() -> Iterator[None]:
    """Wait for any other job in the project. The system frees the lock of one that is killed."""
    from filelock import FileLock, Timeout

    layout.STATE.mkdir(exist_ok=True)
    lock = FileLock(_LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        notify("Waiting for another dastkhat job in this project to end…")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def project_lock_if_free() -> Iterator[bool]:
    """Yields whether it holds the lock."""
    from filelock import FileLock, Timeout

    lock = FileLock(_LOCK)
    with suppress(Timeout):
        lock.acquire(timeout=0)
    try:
        yield lock.is_locked
    finally:
        lock.release()


def is_locked(path: Path) -> bool:
    """Whether a process that is alive holds this lock."""
    from filelock import FileLock, Timeout

    try:
        with FileLock(path, timeout=0):
            return False
    except Timeout:
        return True
