"""Keeping something up to date with the registry, for a job that runs for weeks."""

import threading
from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

from dastkhat.core.errors import ModelError, notify

# A look at the registry takes milliseconds, and a promotion should show well within a minute.
_POLL_SECONDS = 5


class Loaded(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def demo(self) -> bool: ...


Held = TypeVar("Held", bound=Loaded)


class Follower(Generic[Held]):
    """`current` is loaded from what `locate` last gave. Work that is under way goes on with the one
    that it began with. `doing` is a word for messages, such as `serving`."""

    def __init__(self, locate: Callable[[], Any], load: Callable[[Any], Held], doing: str) -> None:
        self._locate, self._load, self._doing, self.complaint = locate, load, doing, ""
        self._source = locate()
        self._take(load(self._source))

    def follow(self, stop: threading.Event) -> None:
        while not stop.wait(_POLL_SECONDS):
            self.refresh()

    def refresh(self) -> None:
        """Whatever goes wrong, the one in hand stays."""
        try:
            if (source := self._locate()) != self._source:
                loaded = self._load(source)
                if loaded.demo and not self.current.demo:
                    raise ModelError("only a demo model is left in the registry")
                self._take(loaded)
                self._source = source
            self.complaint = ""
        except Exception as error:
            if str(error) != self.complaint:
                notify(f"warning: still {self._doing} {self.current.name}, as {error}")
            self.complaint = str(error)

    def _take(self, loaded: Held) -> None:
        self.current = loaded
        notify(f"{self._doing.capitalize()} {loaded.name}" + ", a DEMO model" * loaded.demo)
