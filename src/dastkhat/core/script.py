"""Running a function as a stage's script."""

import argparse
import inspect
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dastkhat.core.errors import exit_on_error
from dastkhat.core.files import write_json


def run(main: Callable[..., None]) -> None:
    """Call `main` with the command's arguments, converted to its annotated types."""
    parser = argparse.ArgumentParser(description=inspect.getmodule(main).__doc__)
    for name, parameter in inspect.signature(main).parameters.items():
        parser.add_argument(name, type=parameter.annotation)
    with exit_on_error():
        main(**vars(parser.parse_args()))


@contextmanager
def timed(path: Path) -> Iterator[None]:
    """Timings differ from run to run, so they go in a file of their own."""
    start = time.perf_counter()
    yield
    write_json(path, {"seconds": round(time.perf_counter() - start, 4)})
