"""Doing a job on a stream of pictures: on all cores, in order, and in flat memory.

Batches do not depend on the number of cores, so neither do the records.
"""

import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from dastkhat.core.errors import DastkhatError
from dastkhat.core.parallel import thread_count
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch

Record = TypeVar("Record")

# A batch ends at this many bytes, however few its pictures: about ten phone photos.
_BATCH_BYTES = 4 << 20
# Starting the workers takes about as long as doing this many batches.
_WORTH_WORKERS = 6
# Batches in hand for each worker, so that none waits for the next.
_AHEAD = 2
_ONE_CORE = {"DASTKHAT_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "OPENCV_FOR_THREADS_NUM": "1"}

_job: Any = None


def in_batches(
    job: Callable[[Batch], list[Record]], pictures: Iterable[Picture], size: int
) -> Iterator[Record]:
    """`size` is the most pictures in a batch."""
    batches = _batches(pictures, size)
    if thread_count() > 1 and not _is_daemon():
        first = list(islice(batches, _WORTH_WORKERS))
        is_long, batches = len(first) == _WORTH_WORKERS, chain(first, batches)
        if is_long:
            yield from _in_workers(job, batches)
    for batch in batches:
        yield from job(batch)


def _batches(pictures: Iterable[Picture], size: int) -> Iterator[Batch]:
    batch, weight = Batch(), 0
    for number, picture in enumerate(pictures, 1):
        batch.append((number, picture))
        weight += picture.size
        if len(batch) == size or weight >= _BATCH_BYTES:
            yield batch
            batch, weight = [], 0
    if batch:
        yield batch


def _is_daemon() -> bool:
    """Such a process, as in the caller's own pool, may start no others."""
    module = sys.modules.get("multiprocessing")
    return module is not None and module.current_process().daemon


def _in_workers(job: Callable[[Batch], list[Record]], batches: Iterator[Batch]) -> Iterator[Record]:
    # Unlike the standard pool, loky does not run the caller's script again in each worker.
    from loky import BrokenProcessPool, ProcessPoolExecutor

    count, waiting = thread_count(), deque[Any]()
    pool = ProcessPoolExecutor(
        count, initializer=_start, initargs=(job, os.getpid()), env=_ONE_CORE
    )
    try:
        for batch in batches:
            waiting.append(pool.submit(_work, batch))
            if len(waiting) > _AHEAD * count:
                yield from waiting.popleft().result()
        while waiting:
            yield from waiting.popleft().result()
    except BrokenProcessPool:
        raise DastkhatError(
            "a worker process was killed, perhaps for lack of memory. "
            "Set DASTKHAT_THREADS=1 to work in one process."
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


def _start(job: Any, parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and ends when that does."""
    global _job
    _job = job

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _work(batch: Batch) -> Any:
    return _job(batch)
