"""The Prefect server that flows report to: the user's, or one that lives as long as they do."""

import os
import socket
import ssl
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx
from prefect import settings
from prefect.client.orchestration import get_client

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.orchestration import server_process
from dastkhat.project.folder import ProjectFolder
from dastkhat.system.environment import variables
from dastkhat.system.network import bypass_for_loopback, first_cause, without_password

# The first start makes Prefect's database, which a busy machine has taken a minute over.
_START_SECONDS = 180
_PROBE_SECONDS = 10


@contextmanager
def prefect_server(project: ProjectFolder, port: int | None = None) -> Iterator[str]:
    """Yields its address. Only a server that is given a `port` fires schedules and has a UI."""
    if url := settings.PREFECT_API_URL.value():
        bypass_for_loopback(url)
        _require_answer(url)
        yield without_password(url)
        return
    role = "temporary" if port is None else "full"
    port = _free_port(port)
    url = f"http://{server_process.HOST}:{port}/api"
    # The setting is for this process, and the variable for those that it starts.
    with (
        settings.temporary_settings({settings.PREFECT_API_URL: url}),
        variables(PREFECT_API_URL=url),
        _running(project, role, port),
    ):
        yield url


def _failure() -> Exception | None:
    """Why the server does not answer. Prefect's own client asks, so its TLS settings apply."""
    at_once: dict[Any, int] = {
        settings.PREFECT_CLIENT_MAX_RETRIES: 0,
        settings.PREFECT_API_REQUEST_TIMEOUT: _PROBE_SECONDS,
    }
    try:
        with settings.temporary_settings(at_once):
            get_client(sync_client=True).request("GET", "/health")
    except httpx.HTTPStatusError as error:
        # A server may keep this route to itself, but a login that fails will fail every route.
        status = error.response.status_code
        return error if status == httpx.codes.UNAUTHORIZED or status >= 500 else None
    except Exception as error:  # also a bad address, a missing certificate file, a bad proxy
        return error
    return None


def _require_answer(url: str) -> None:
    if (failure := _failure()) is None:
        return
    cause, server = first_cause(failure), f"the Prefect server at {without_password(url)}"
    if isinstance(cause, ssl.SSLCertVerificationError):
        raise DastkhatError(
            f"{server} has a certificate that cannot be trusted ({cause.verify_message}). "
            "Name its authority's file in PREFECT_API_SSL_CERT_FILE."
        )
    detail = cause.response.reason_phrase if isinstance(cause, httpx.HTTPStatusError) else cause
    raise DastkhatError(
        f"{server} does not answer ({detail}). Unset PREFECT_API_URL to do without it."
    )


def _free_port(wanted: int | None) -> int:
    with socket.socket() as probe:
        if os.name == "posix":  # on Windows this would share a port that is in use
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((server_process.HOST, wanted or 0))
        except OSError:
            raise DastkhatError(
                f"port {wanted} is taken. Choose another with --port, or set PREFECT_API_URL to "
                "the server there."
            ) from None
        return int(probe.getsockname()[1])


@contextmanager
def _running(project: ProjectFolder, role: str, port: int) -> Iterator[None]:
    log = project / layout.STATE / f"prefect-{'server' if role == 'full' else role}.log"
    log.parent.mkdir(exist_ok=True)
    with log.open("wb") as output:
        # In a session of its own, Ctrl-C leaves it up until the flow has reported its end.
        server = subprocess.Popen(
            [sys.executable, "-m", server_process.__name__, role, str(port)],
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + _START_SECONDS
        while not _is_listening(port):
            if server.poll() is not None or time.monotonic() > deadline:
                raise DastkhatError(f"the Prefect server did not start; see {log}")
            time.sleep(0.1)
        yield
    finally:
        _send_pending_events()
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(server_process.STOP_SECONDS)
        server.kill()


def _is_listening(port: int) -> bool:
    """It opens its port only once it is ready."""
    with socket.socket() as probe:
        return probe.connect_ex((server_process.HOST, port)) == 0


def _send_pending_events() -> None:
    """Prefect would send them as the process exits, by when the server is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (APILogWorker, EventsWorker):
        worker.drain_all(timeout=_PROBE_SECONDS)
