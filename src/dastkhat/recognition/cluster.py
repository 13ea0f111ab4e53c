"""Doing a job on a Dask cluster, whose workers see neither the project nor its files."""

import logging
import pickle
import tempfile
import warnings
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.files import atomic
from dastkhat.recognition.jobs import Batch

# Seconds: for a scheduler to answer, and before a wait is checked for having no workers.
_CONNECTING, _PATIENCE = 10, 5
# For each of the workers' threads, the batches that are sent ahead.
_AHEAD = 3

# A batch's records, and the pictures that explain them by their paths.
Result = tuple[list[Any], dict[str, bytes]]


def connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import resolve_address
    except ImportError:
        raise DastkhatError("--dask needs Dask: pip install distributed") from None
    try:
        resolve_address(address)  # a client that is refused its address hangs as it closes
        return Client(address, timeout=_CONNECTING, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DastkhatError(f"no Dask scheduler answers at {address} ({error})") from None


def on_cluster(job: Any, batches: Iterator[Batch], address: str) -> Iterator[Any]:
    """Nothing is scattered: the scheduler keeps all that a task needs, so it can give a dead
    worker's tasks to another."""
    warnings.filterwarnings("ignore", "Sending large graph")
    # It would log a lost scheduler with a traceback, besides the error that is raised here.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    with connect(address) as client:
        # Pickled here, so that a worker without the package fails in a task, which can be reported.
        shared = client.submit(pickle.loads, pickle.dumps(_Remote(job)), pure=False)
        waiting, ahead = deque[tuple[Batch, Any]](), 0
        try:
            for batch in batches:
                sent = client.submit(_call(), shared, pickle.dumps(batch), pure=False)
                waiting.append((batch, sent))
                if len(waiting) > ahead:
                    ahead = _AHEAD * sum(client.nthreads().values())
                while len(waiting) > ahead:
                    yield from _records(job, client, *waiting.popleft())
            while waiting:
                yield from _records(job, client, *waiting.popleft())
        except (ImportError, AttributeError) as error:
            raise DastkhatError(
                f"the workers at {address} need this version of dastkhat installed ({error})"
            ) from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise DastkhatError(f"the Dask scheduler at {address} has gone away") from None


def _call() -> Any:
    """A local function goes by value, and so needs no import on the scheduler."""

    def read_batch(remote: Any, batch: bytes) -> Any:
        return remote(batch)

    return read_batch


class _Remote:
    def __init__(self, job: Any) -> None:
        self._job = job

    def __call__(self, sent: bytes) -> Result:
        batch = pickle.loads(sent)
        if self._job.explain is None:
            return self._job(batch), {}
        with tempfile.TemporaryDirectory() as scratch:
            records = replace(self._job, explain=Path(scratch))(batch)
            paths = [path for path in Path(scratch).rglob("*") if path.is_file()]
            return records, {p.relative_to(scratch).as_posix(): p.read_bytes() for p in paths}


def _records(job: Any, client: Any, batch: Batch, future: Any) -> list[Any]:
    from distributed import KilledWorker

    try:
        records, pictures = _wait(client, future)
    except KilledWorker:  # Dask gives up on a task whose workers keep dying
        return list(job(batch))
    for name, data in pictures.items():
        with atomic(job.explain / name) as scratch:
            scratch.write_bytes(data)
    return records


def _wait(client: Any, future: Any) -> Result:
    has_said = False
    while True:
        try:
            return future.result(_PATIENCE)
        except TimeoutError:
            if not has_said and not client.nthreads():
                notify("The Dask scheduler has no workers: waiting for one.")
                has_said = True
