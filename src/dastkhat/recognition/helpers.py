"""Processes that each hold one job, and do it on the batches that they are sent."""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from dastkhat.core.errors import DastkhatError

_NO_THREADS = {"OPENBLAS_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}

_job: Any = None


@contextmanager
def helpers(job: Callable[[Any], Any], count: int) -> Iterator[Callable[[Any], Future[Any]]]:
    """Yields the function that sends a batch."""
    pool = _pool(count, (job, os.getpid()))
    try:
        yield lambda batch: pool.submit(_work, batch)
    except BrokenExecutor:
        raise DastkhatError(
            "a worker process was killed, perhaps for lack of memory. "
            "Set DASTKHAT_THREADS=1 to work in one process."
        ) from None
    finally:
        pool.shutdown()


def _pool(count: int, arguments: tuple[Any, ...]) -> Executor:
    """Forking costs nothing and shares the model, but is safe only with no threads about, as in
    the command. Elsewhere loky serves, which unlike `spawn` does not rerun the caller's script."""
    is_alone = threading.active_count() == 1 and _NO_THREADS.items() <= os.environ.items()
    if is_alone and sys.platform == "linux":
        return ProcessPoolExecutor(count, multiprocessing.get_context("fork"), _start, arguments)
    import loky

    return loky.ProcessPoolExecutor(count, initializer=_start, initargs=arguments, env=_NO_THREADS)


def _start(job: Any, parent: int) -> None:
    """A helper keeps to one core, leaves Ctrl-C to its parent, and ends when that does."""
    global _job
    _job, os.environ["DASTKHAT_THREADS"] = job, "1"

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere a launcher may stand between the two
        threading.Thread(target=watch, daemon=True).start()


def _work(batch: Any) -> Any:
    return _job(batch)
