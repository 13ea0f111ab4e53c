"""Doing a job on a stream of pictures: on all cores, in order, and in flat memory.

Batches do not depend on the number of cores, so neither do the records.
"""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import TypeVar

from dastkhat.core.parallel import single_threaded_blas, thread_count
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch

Record = TypeVar("Record")

# A batch ends at this many bytes, however few its pictures: a few phone photos.
_BATCH_BYTES = 4 << 20
# Fewer batches are done before workers would have started.
_WORTH_WORKERS = 8
# More workers would wait for this process, which reads all the files.
_MOST_WORKERS = 15
# For each worker: the batches sent ahead, so that it never waits for the next; and the most whose
# records wait for an earlier one's.
_AHEAD, _MOST_WAITING = 2, 8


def in_batches(
    job: Callable[[Batch], list[Record]],
    pictures: Iterable[Picture],
    size: int,
    dask: str | None = None,
) -> Iterator[Record]:
    """`size` is the most pictures in a batch, and `dask` a scheduler's address."""
    batches = _batches(pictures, size)
    if dask is not None:
        from dastkhat.recognition.cluster import on_cluster

        yield from on_cluster(job, batches, dask)
        return
    if thread_count() > 1 and not _is_daemon():
        first = list(islice(batches, _WORTH_WORKERS))
        is_long, batches = len(first) == _WORTH_WORKERS, chain(first, batches)
        if is_long:
            yield from _shared_out(job, batches)
            return
    for batch in batches:
        yield from job(batch)


def one_by_one(
    job: Callable[[Batch], list[Record]], pictures: Iterable[Picture]
) -> Iterator[Record]:
    """In this thread, with one picture in memory at a time."""
    for batch in _batches(pictures, 1):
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


def _shared_out(job: Callable[[Batch], list[Record]], batches: Iterator[Batch]) -> Iterator[Record]:
    """This process works too, whenever its workers have enough to do."""
    from concurrent.futures import Future

    from dastkhat.core.processes import process_pool

    count, waiting = min(_MOST_WORKERS, thread_count() - 1), deque[Future[list[Record]]]()
    with process_pool(job, count) as submit:
        for batch in batches:
            if sum(not future.done() for future in waiting) < _AHEAD * count:
                waiting.append(submit(batch))
            else:
                waiting.append(Future())
                with single_threaded_blas():
                    waiting[-1].set_result(job(batch))
            while waiting and (waiting[0].done() or len(waiting) > _MOST_WAITING * count):
                yield from waiting.popleft().result()
        for future in waiting:
            yield from future.result()
