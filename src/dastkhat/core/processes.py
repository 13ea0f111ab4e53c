"""The process pool: workers that each hold one job, and do it on the items that they are sent."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dastkhat.core import verbose
from dastkhat.core.errors import DastkhatError

_NO_THREADS = {"OPENBLAS_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}

_job: Any = None


@contextmanager
def process_pool(job: Callable[[Any], Any], count: int) -> Iterator[Callable[[Any], Future[Any]]]:
    """Yields the function that sends an item to one of `count` workers."""
    pool, unfinished = _executor(count, (job, os.getpid())), set[Future[Any]]()

    def submit(item: Any) -> Future[Any]:
        unfinished.add(future := pool.submit(_work, item))
        future.add_done_callback(unfinished.discard)
        return future

    try:
        yield submit
    except BrokenExecutor:
        raise DastkhatError(
            "a worker process was killed, perhaps for lack of memory. "
            "Set DASTKHAT_THREADS=1 to work in one process."
        ) from None
    finally:
        for future in list(unfinished):  # after an error or Ctrl-C
            future.cancel()
        pool.shutdown()


def _executor(count: int, arguments: tuple[Any, ...]) -> Executor:
    """Forking costs nothing and shares the model, but is safe only with no other thread about.
    Elsewhere loky serves, which unlike `spawn` does not rerun the caller's script."""
    if sys.platform == "linux" and _NO_THREADS.items() <= os.environ.items() and _is_alone():
        return ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _start, arguments)
    import loky

    return loky.ProcessPoolExecutor(count, initializer=_start, initargs=arguments, env=_NO_THREADS)


def _is_alone() -> bool:
    """Python does not know of the threads of libraries such as Polars, but Linux does."""
    return len(list(Path("/proc/self/task").glob("*"))) == 1


def _start(job: Any, parent: int) -> None:
    """A worker keeps to one core, leaves Ctrl-C to its parent, and ends when that does."""
    global _job
    _job, os.environ["DASTKHAT_THREADS"] = job, "1"
    verbose.follow_parent()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher may stand between the two
        threading.Thread(target=watch, daemon=True).start()


def _work(item: Any) -> Any:
    return _job(item)
