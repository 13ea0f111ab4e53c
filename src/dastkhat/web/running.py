"""Listening on a port, and running an app there until it is stopped."""

import signal
import socket
import ssl
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import uvicorn
from starlette.types import ASGIApp

from dastkhat.core.errors import DastkhatError

LOOPBACK = "127.0.0.1"


class Certificate(NamedTuple):
    """PEM files. With no `key`, the first holds both."""

    chain: Path
    key: Path | None

    def check(self) -> None:
        try:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(self.chain, self.key, password="")
        except OSError as error:
            files = " and ".join(str(path) for path in self if path)
            raise DastkhatError(
                f"{files}: not a PEM certificate with its own key and no password ({error})"
            ) from None


def listen(host: str, port: int) -> socket.socket:
    """Port 0 is any that is free."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise DastkhatError(f"cannot listen on port {port} of {host} ({error.strerror})") from None
    # Or each answer would wait 40 ms for the acknowledgement of its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def run(
    app: ASGIApp,
    listener: socket.socket,
    certificate: Certificate | None = None,
    is_proxied: bool = False,
) -> None:
    """Until interrupted or terminated."""
    config = uvicorn.Config(
        app,
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=is_proxied,
        ssl_certfile=certificate.chain if certificate else None,
        ssl_keyfile=certificate.key if certificate else None,
    )
    # Uvicorn passes the signal on when it has stopped, and the caller may have more to do.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])
