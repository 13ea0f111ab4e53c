"""Copying all that this process and its children print into a file."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, TextIO

# A child that outlives the block keeps its pipe open, and must not be waited for.
_DRAIN_SECONDS = 2


@contextmanager
def transcript(path: Path) -> Iterator[None]:
    """Append stdout and stderr to `path`, while they still go where they went."""
    _flush()
    copies = []
    for stream in (1, 2):
        original, (reading, writing) = os.dup(stream), os.pipe()
        pump = threading.Thread(target=_pump, args=(reading, os.dup(stream), path), daemon=True)
        os.dup2(writing, stream)
        os.close(writing)
        pump.start()
        copies.append((stream, original, pump))
    try:
        with redirect_stdout(_logged(sys.stdout, path)), redirect_stderr(_logged(sys.stderr, path)):
            yield
    finally:
        _flush()
        for stream, original, pump in copies:
            os.dup2(original, stream)
            os.close(original)
            pump.join(_DRAIN_SECONDS)


def _logged(stream: TextIO, path: Path) -> Any:
    """In a notebook, Python's streams do not go through the process's own."""
    with suppress(OSError, AttributeError):
        if stream.fileno() in (1, 2):
            return stream
    return _Tee(stream, path)


class _Tee:
    def __init__(self, stream: TextIO, path: Path) -> None:
        self._stream, self._path = stream, path

    def write(self, text: str) -> int:
        with suppress(OSError), self._path.open("ab") as log:
            log.write(text.encode(errors="backslashreplace"))
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _flush() -> None:
    sys.stdout.flush()
    sys.stderr.flush()


def _pump(reading: int, onward: int, path: Path) -> None:
    unfinished = b""
    with os.fdopen(reading, "rb", 0) as pipe:
        while data := pipe.read(1 << 16):
            *lines, unfinished = (unfinished + data).split(b"\n")
            # Neither a closed terminal nor a full disk may block whoever is writing to the pipe.
            with suppress(OSError):
                while data:
                    data = data[os.write(onward, data) :]
            _append(path, lines)
    _append(path, [unfinished] if unfinished else [])
    os.close(onward)


def _append(path: Path, lines: list[bytes]) -> None:
    """Of a progress bar, only what is left on the screen is kept."""
    with suppress(OSError), path.open("ab") as log:
        log.writelines(line.rstrip(b"\r").rpartition(b"\r")[2] + b"\n" for line in lines)
