"""Parallel maps over fixed pieces of work, so that results do not depend on the number of cores."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

Item = TypeVar("Item")
Result = TypeVar("Result")

_WORTH_PROCESSES = 8
_thread = threading.local()


def thread_count() -> int:
    """`DASTKHAT_THREADS`, or else the cores that this process may use."""
    given = os.environ.get("DASTKHAT_THREADS", "")
    if given.isdecimal():
        return max(1, int(given))
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def progress(items: Iterable[Item], title: str | None, total: int | None = None) -> Iterable[Item]:
    """Show a bar on stderr once the work has taken two seconds."""
    if title is None:
        return items
    from tqdm import tqdm

    interval = 0.2 if sys.stderr.isatty() else 10
    return tqdm(items, desc=title, total=total, delay=2, mininterval=interval, leave=False)


@contextmanager
def _single_threaded_blas() -> Iterator[None]:
    if os.environ.get("OPENBLAS_NUM_THREADS") == "1":
        yield
        return
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1, user_api="blas"):
        yield


def map_threads(
    work: Callable[[Item], Result], items: Sequence[Item], title: str | None = None
) -> Iterator[Result]:
    """Like `map`, in order. Calls nested in one another share the outer threads."""
    if len(items) < 2 or thread_count() == 1 or getattr(_thread, "is_worker", False):
        yield from progress(map(work, items), title, len(items))
        return
    from concurrent.futures import ThreadPoolExecutor

    with (
        _single_threaded_blas(),
        ThreadPoolExecutor(
            thread_count(), initializer=setattr, initargs=(_thread, "is_worker", True)
        ) as pool,
    ):
        yield from progress(pool.map(work, items), title, len(items))


def map_processes(
    work: Callable[[Item], Result], items: Sequence[Item], title: str | None = None
) -> Iterator[Result]:
    """For work on one small image after another, where threads would fight over the GIL."""
    if len(items) < _WORTH_PROCESSES or thread_count() == 1:
        yield from progress(map(work, items), title, len(items))
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    with ProcessPoolExecutor(thread_count(), get_context("spawn"), _start_worker) as pool:
        yield from progress(pool.map(work, items), title, len(items))


def _start_worker() -> None:
    """A worker keeps to one core, and ends when its parent does."""
    from multiprocessing import parent_process

    from threadpoolctl import threadpool_limits

    os.environ["DASTKHAT_THREADS"] = "1"
    threadpool_limits(1, user_api="blas")

    def wait() -> None:
        if parent := parent_process():
            parent.join()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def map_chunks(
    work: Callable[[Any], np.ndarray], rows: Any, size: int, title: str | None = None
) -> np.ndarray:
    """Apply `work` to slices of `rows` and stack what it returns, one row for each row."""
    starts = range(0, len(rows), size)
    result = np.empty(0)
    parts = map_threads(lambda start: work(rows[start : start + size]), starts, title)
    for start, part in zip(starts, parts, strict=True):
        if start == 0:
            result = np.empty((len(rows), *part.shape[1:]), part.dtype)
        result[start : start + size] = part
    return result
