"""File locks, which the system frees when the process that holds one is killed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from dastkhat.core.errors import notify


@contextmanager
def wait_for_lock(path: Path, while_waiting: str) -> Iterator[None]:
    with lock_if_free(path) as is_held:
        if is_held:
            yield
            return
    from filelock import FileLock

    notify(while_waiting)
    with FileLock(path):
        yield


@contextmanager
def lock_if_free(path: Path) -> Iterator[bool]:
    """Yields whether it holds the lock."""
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(path)
    with suppress(Timeout):
        lock.acquire(timeout=0)
    try:
        yield lock.is_locked
    finally:
        lock.release()


def is_locked(path: Path) -> bool:
    """Whether a process that is alive holds this lock."""
    with lock_if_free(path) as is_held:
        return not is_held
