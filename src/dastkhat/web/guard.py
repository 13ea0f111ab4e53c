"""Keeping other people, and other sites in the same browser, away from the handwriting."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dastkhat.core.errors import DastkhatError
from dastkhat.web.messages import Refusal
from dastkhat.web.pages import failure_response

_HOSTS = ("127.0.0.1", "localhost")
_HEADERS = {
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


@dataclass(frozen=True)
class Guard:
    """Stands before every route. `admit` raises a Refusal, or lets a request through."""

    app: ASGIApp
    admit: Callable[[Request], None]
    largest_body: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                added = [(name.encode(), value.encode()) for name, value in _HEADERS.items()]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        request, app = Request(scope), self.app
        try:
            await run_in_threadpool(self.admit, request)
            # A body that is sent in pieces does not say how long it is.
            is_long = int(request.headers.get("content-length", 0)) > self.largest_body
            if is_long or "transfer-encoding" in request.headers:
                raise Refusal("too-large")
        except DastkhatError as error:
            app = failure_response(request, error)
        await app(scope, receive, send_with_headers)


def check_token(request: Request, token: str, port: int) -> None:
    """For one person on this machine. A cookie would go to each of its ports."""
    hosts = {f"{host}:{port}" for host in _HOSTS} | set(_HOSTS if port == 80 else ())
    # Another site's name that resolves to this machine would count as its own origin.
    if request.headers.get("host") not in hosts:
        raise Refusal("wrong-host")
    check_origin(request)
    if not is_same_secret(request.query_params.get("token", ""), token):
        raise Refusal("wrong-token")


def check_origin(request: Request, public_origin: str | None = None) -> None:
    own = public_origin or f"{request.url.scheme}://{request.headers.get('host')}"
    if request.headers.get("origin", own) != own:
        raise Refusal("wrong-origin")


def is_same_secret(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())
