"""Parallel maps over fixed pieces of work, so that results do not depend on the number of cores."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from dastkhat.core.progress import progress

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


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Its idle threads spin, and so take the cores from our own threads and workers."""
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
        single_threaded_blas(),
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
    from dastkhat.core.processes import process_pool

    with process_pool(work, thread_count()) as submit:
        waiting = deque(map(submit, items))
        for _ in progress(range(len(items)), title):
            yield waiting.popleft().result()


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
