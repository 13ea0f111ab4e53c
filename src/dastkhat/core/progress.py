"""Showing how far long work is: a bar on a terminal, and whole lines in a log."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import closing
from typing import Any, TypeVar

from dastkhat.core.errors import notify

Item = TypeVar("Item")

# Shorter work shows nothing, and does not wait for tqdm's import.
_SECONDS_BEFORE_BAR = 1.0
_SECONDS_BETWEEN_LINES = 5.0


class Meter:
    """Counts the work that is done, out of `total` if that is known."""

    def __init__(self, title: str, total: int | None = None) -> None:
        self._title, self._total, self._done = title, total, 0
        self._shown_at, self._is_terminal = time.monotonic(), sys.stderr.isatty()
        self._bar: Any = None

    def advance(self, count: int = 1) -> None:
        self._done += count
        waited = time.monotonic() - self._shown_at
        if self._bar is not None:
            self._bar.update(count)
        elif self._is_terminal and waited > _SECONDS_BEFORE_BAR:
            self._start_bar()
        elif not self._is_terminal and waited > _SECONDS_BETWEEN_LINES:
            out_of = f" of {self._total:,}" if self._total else ""
            notify(f"{self._title}: {self._done:,}{out_of}")
            self._shown_at = time.monotonic()

    def clear(self) -> None:
        """Make way for a line of output. The bar comes back as it advances."""
        if self._bar is not None:
            self._bar.clear()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def _start_bar(self) -> None:
        from tqdm import tqdm

        tqdm.monitor_interval = 0  # with its thread about, worker processes could not be forked
        self._bar = tqdm(desc=self._title, total=self._total, initial=self._done, leave=False)


def progress(
    items: Iterable[Item], title: str | None, total: int | None = None, *, prints: bool = False
) -> Iterator[Item]:
    """The items, counted as they are taken. `prints` says that the caller prints each one."""
    if title is None:
        yield from items
        return
    makes_way = prints and sys.stdout.isatty()
    with closing(Meter(title, len(items) if isinstance(items, Sized) else total)) as meter:
        for item in items:
            if makes_way:
                meter.clear()
            yield item
            meter.advance()
