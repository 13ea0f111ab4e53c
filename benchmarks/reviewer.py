"""A stand-in for the person at the review page: it answers over HTTP, from known labels."""

import re
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import httpx

from benchmarks.tools import DASTKHAT

Json = dict[str, Any]


class Reviewer:
    """`url` is the one that `dastkhat review` printed. With a `tab`, its work is leased."""

    def __init__(self, url: str, tab: str = "", **options: Any) -> None:
        self.url = url
        address, _, token = url.partition("?token=")
        self._query = {"token": token, "tab": tab}
        self.client = httpx.Client(base_url=address, trust_env=False, timeout=60, **options)

    def sign_in(self, name: str, password: str) -> Self:
        reply = self.client.post("/sign-in", data={"name": name, "password": password})
        page = self.client.get("/") if reply.is_redirect else reply
        secret = re.findall(r'"secret": "(.*?)"', page.raise_for_status().text)[0]
        self.client.headers["x-secret"] = secret
        return self

    def get(self, path: str, **query: Any) -> httpx.Response:
        return self.client.get(path, params=self._query | query).raise_for_status()

    def post(self, path: str, **body: Any) -> httpx.Response:
        sent = {"tab": "reviewer", **body}  # where the first release with a queue wants it
        return self.client.post(path, params=self._query, json=sent).raise_for_status()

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
        found: dict[int, Json] = {}
        while len(found) < count:
            last = next(reversed(found), 0)
            suspect = self.get("/api/suspects/next", after=last).json()["suspect"]
            if suspect is None or suspect["id"] in found:
                break
            found[suspect["id"]] = suspect
        return list(found.values())


@contextmanager
def reviewing(project: Path, environment: dict[str, str] | None = None) -> Iterator[Reviewer]:
    with serving(project, ["review"], environment) as url:
        yield Reviewer(url)


@contextmanager
def serving(
    project: Path, arguments: list[Any], environment: dict[str, str] | None = None
) -> Iterator[str]:
    """The address of a command's page."""
    command = [*DASTKHAT, *arguments, "--no-browser"]
    with subprocess.Popen(command, cwd=project, env=environment, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            yield server.stdout.readline().decode().split()[-1]
        finally:
            server.terminate()
