"""Running a function as a stage's script."""

import argparse
import atexit
import gc
import inspect
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dastkhat.core import layout, own_code, verbose
from dastkhat.core.errors import DastkhatError, exit_on_error
from dastkhat.core.files import write_json

# Python's own 700 has it search for cycles hundreds of times while scikit-learn, MLflow or Prefect
# is imported, which with the last search, at exit, is a fifth of a short command's time.
_OBJECTS_BETWEEN_COLLECTIONS = 50_000
# Python can deadlock as it shuts down beside Polars' threads. A stage that is killed is run again,
# but one that hangs would keep the project's lock for ever.
_SECONDS_TO_EXIT = 60


def collect_garbage_rarely() -> None:
    """For a process that is ours alone."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def run(main: Callable[..., None]) -> None:
    """Call `main` with the command's arguments, converted to its annotated types."""
    parser = argparse.ArgumentParser(description=inspect.getmodule(main).__doc__)
    for name, parameter in inspect.signature(main).parameters.items():
        parser.add_argument(name, type=parameter.annotation)
    collect_garbage_rarely()
    if sys.platform != "win32":
        atexit.register(signal.alarm, _SECONDS_TO_EXIT)
    verbose.follow_parent()
    with exit_on_error():
        main(**vars(parser.parse_args()))
        _check_own_code()


def _check_own_code() -> None:
    """DVC files a result under its method's fingerprint, so it must be that code's result."""
    for code in own_code.imported():
        noted = layout.fingerprint(code.name)
        if noted.is_file() and code.reference not in noted.read_text("utf-8").split():
            raise DastkhatError(f"{code.shown} has been edited since the run began. Run it again.")


@contextmanager
def timed(path: Path) -> Iterator[None]:
    """Timings differ from run to run, so they go in a file of their own."""
    start = time.perf_counter()
    yield
    write_json(path, {"seconds": round(time.perf_counter() - start, 4)})
