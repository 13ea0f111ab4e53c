"""What stands before every route of `serve`: tokens, and the limits of size and concurrency."""

import asyncio
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO
from urllib.parse import urlsplit

from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dastkhat.core.errors import OptionError
from dastkhat.web.guard import is_same_secret

TOKENS_VARIABLE = "DASTKHAT_TOKENS"
LOCAL_HOSTS = ("127.0.0.1", "localhost", "::1")
# So many requests may wait for a worker. Their bodies are on the disk meanwhile.
MOST_WAITING = 64
_SHORTEST_TOKEN = 16
_OPEN_PATHS = ("/health", "/ping", "/openapi.json")
_IN_MEMORY = _PIECE = 1 << 20
# A client that sends nothing for this many seconds loses its place.
_LONGEST_PAUSE = 60


@dataclass(frozen=True)
class Limits:
    """`megabytes` are of one request's body, and `workers` the requests that are read at once."""

    megabytes: int
    workers: int


class Denial(Exception):
    def __init__(self, status: int, detail: str, headers: dict[str, str] | None = None) -> None:
        self.response = JSONResponse({"detail": detail}, status, headers)


def tokens_from_environment() -> list[str]:
    tokens = re.findall(r"[^\s,]+", os.environ.get(TOKENS_VARIABLE, ""))
    if any(len(token) < _SHORTEST_TOKEN or not token.isascii() for token in tokens):
        raise OptionError(
            f"each token in {TOKENS_VARIABLE} needs {_SHORTEST_TOKEN} or more ASCII characters"
        )
    return tokens


class Gate:
    """One that `is_local` answers only to this machine's own names, and to no page in a browser."""

    def __init__(self, app: ASGIApp, limits: Limits, tokens: Sequence[str], is_local: bool) -> None:
        self._app, self._limits, self._tokens, self._is_local = app, limits, tokens, is_local
        self._workers, self.under_way = asyncio.Semaphore(limits.workers), 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        try:
            self._admit(request)
            if request.method == "POST":
                await self._in_turn(request, send)
            else:
                await self._app(scope, receive, send)
        except Denial as denial:
            await denial.response(scope, receive, send)
        except ClientDisconnect:
            pass

    def _admit(self, request: Request) -> None:
        if self._is_local and (_host(request) not in LOCAL_HOSTS or "origin" in request.headers):
            raise Denial(
                403, f"without {TOKENS_VARIABLE}, only programs on this machine are served"
            )
        if self._tokens and request.scope["path"] not in _OPEN_PATHS:
            scheme, _, given = request.headers.get("authorization", "").partition(" ")
            is_known = any(is_same_secret(given.strip(), token) for token in self._tokens)
            if scheme.lower() != "bearer" or not is_known:
                detail = "send a token of this server, as `Authorization: Bearer TOKEN`"
                raise Denial(401, detail, {"WWW-Authenticate": "Bearer"})

    async def _in_turn(self, request: Request, send: Send) -> None:
        """The body comes first, so that a slow client holds no worker."""
        self._check_size(int(request.headers.get("content-length", 0)))
        if self.under_way >= self._limits.workers + MOST_WAITING:
            raise Denial(503, "too many requests are waiting", {"Retry-After": "5"})
        self.under_way += 1
        try:
            with SpooledTemporaryFile(_IN_MEMORY) as body:
                await self._spool(request, body)
                async with self._workers:
                    if not await request.is_disconnected():
                        await self._app(request.scope, _replayed(body, request.receive), send)
        finally:
            self.under_way -= 1

    async def _spool(self, request: Request, body: IO[bytes]) -> None:
        pieces = request.stream()
        try:
            while (
                piece := await asyncio.wait_for(anext(pieces, None), _LONGEST_PAUSE)
            ) is not None:
                self._check_size(body.tell() + len(piece))
                body.write(piece)
        except TimeoutError:
            raise Denial(408, "the request stopped coming") from None
        except OSError as error:
            raise Denial(507, f"the request cannot be held ({error.strerror})") from None
        body.seek(0)

    def _check_size(self, size: int) -> None:
        if size > self._limits.megabytes * 1_000_000:
            raise Denial(413, f"the request is past the limit of {self._limits.megabytes} MB")


def _host(request: Request) -> str | None:
    try:
        return urlsplit(f"//{request.headers.get('host', '')}").hostname
    except ValueError:
        return None


def _replayed(body: IO[bytes], receive: Receive) -> Receive:
    has_ended = False

    async def replay() -> Message:
        nonlocal has_ended
        if has_ended:
            return await receive()
        piece = body.read(_PIECE)
        has_ended = len(piece) < _PIECE
        return {"type": "http.request", "body": piece, "more_body": not has_ended}

    return replay
