"""A stand-in for the person at the review page: it answers over HTTP, from known labels."""

import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import httpx

from benchmarks.tools import DASTKHAT

Json = dict[str, Any]


class Reviewer:
    """`url` is the one that `dastkhat review` printed."""

    def __init__(self, url: str) -> None:
        self.url = url
        address, _, self._token = url.partition("/?token=")
        self._client = httpx.Client(base_url=address, trust_env=False, timeout=60)

    def get(self, path: str, **query: Any) -> httpx.Response:
        return self._client.get(path, params={**query, "token": self._token}).raise_for_status()

    def post(self, path: str, **body: Any) -> None:
        sent = {"tab": "reviewer", **body}
        self._client.post(path, params={"token": self._token}, json=sent).raise_for_status()

    def answer(self, count: int, truth: Callable[[Json], str]) -> list[Json]:
        """The first items, in the order in which the page shows them."""
        answered: list[Json] = []
        while len(answered) < count and (item := self.get("/api/items/next").json()["item"]):
            self.post(f"/api/items/{item['id']}", text=truth(item))
            answered.append(item)
        return answered

    def suspects(self, count: int) -> list[Json]:
        """The first ones, in order."""
        while self.get("/api/suspects/next").json()["is_searching"]:
            time.sleep(0.2)
        found: list[Json] = []
        start = 0
        while len(found) < count:
            suspect = self.get("/api/suspects/next", start=start).json()["suspect"]
            if suspect is None or suspect["id"] < start:
                break
            found.append(suspect)
            start = suspect["id"] + 1
        return found


@contextmanager
def reviewing(project: Path, environment: dict[str, str] | None = None) -> Iterator[Reviewer]:
    command = [*DASTKHAT, "review", "--no-browser"]
    with subprocess.Popen(command, cwd=project, env=environment, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            yield Reviewer(server.stdout.readline().decode().split()[-1])
        finally:
            server.terminate()
