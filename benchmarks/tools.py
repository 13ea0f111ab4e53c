"""What the benchmarks share."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from dastkhat import Reading
from dastkhat.core import layout
from dastkhat.core.errors import notify
from dastkhat.core.params import Params
from dastkhat.core.tables import Table
from dastkhat.core.text import ascii_digits

Row = dict[str, Any]
CHECKOUT = Path(__file__).resolve().parents[1]
# The folder that the tests on real data use.
SHARED = CHECKOUT.parent / "shared" / "data"
DASTKHAT = [sys.executable, "-m", "dastkhat"]


class Usage(NamedTuple):
    seconds: float
    peak_mb: float


def production_model(dataset: str) -> Path:
    return Params.load().production_cells([dataset])[0].model


def model_options() -> list[str]:
    return [f"--{kind}-model={production_model(kind).resolve()}" for kind in ("digits", "letters")]


def glyphs_for_testing(dataset: str, count: int | None = None) -> Table:
    """Rows are in the order of their hashes, so the first ones are a fair sample."""
    table = Table.read(layout.glyphs(dataset), ["test"])
    return Table(table.rows.slice(0, count), table.about)


def exactness(readings: Sequence[Reading], truths: Sequence[str]) -> Row:
    """Shares of the rows."""
    found = [ascii_digits(reading.text) for reading in readings]
    right = np.array(found) == [ascii_digits(truth) for truth in truths]
    sure = np.array([reading.status == "ok" for reading in readings])
    shares = {"exact": right, "unsure": ~sure, "wrong_and_ok": sure & ~right}
    return {"rows": len(right), **{name: float(part.mean()) for name, part in shares.items()}}


def is_at_hand(path: Path) -> bool:
    if not path.exists():
        notify(f"left out, as there is no {path}")
    return path.exists()


def race(runners: dict[str, Callable[[], Any]], repeats: int) -> dict[str, float]:
    """Each runner's best time. They take turns, so that a busy spell slows them all."""
    times: dict[str, list[float]] = {name: [] for name in runners}
    for _ in range(repeats):
        for name, run in runners.items():
            start = time.perf_counter()
            run()
            times[name].append(time.perf_counter() - start)
    return {name: min(seconds) for name, seconds in times.items()}


def against_ours(task: str, seconds: dict[str, float]) -> list[Row]:
    return [
        {"task": task, "runner": name, "seconds": value, "ratio": value / seconds["dastkhat"]}
        for name, value in seconds.items()
    ]


# A child's peak memory starts at its parent's, so a small process stands between them.
_METER = """
import contextlib, ctypes, os, resource, subprocess, sys
if sys.platform == "linux":
    ctypes.CDLL(None).prctl(36, 1)  # PR_SET_CHILD_SUBREAPER: preloaded stages must count too
subprocess.run(sys.argv[2:], check=True, stdout=open(sys.argv[1], "wb"))
with contextlib.suppress(ChildProcessError):
    while True:
        os.wait()
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))
"""


def measure(
    command: Sequence[Any],
    folder: Path = Path(),
    variables: Mapping[str, str] | None = None,
    output: Path = Path(os.devnull),
) -> Usage:
    """The time of a command, and the peak memory of its largest process."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-S", "-c", _METER, str(output), *map(str, command)],
        cwd=folder,
        env={**os.environ, "PATH": path, **(variables or {})},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"{command} failed:\n{done.stderr}")
    return Usage(time.perf_counter() - start, float(done.stdout))
