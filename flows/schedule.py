"""Serving `retrain` on a schedule, on a Prefect server of our own if none is configured."""

import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from urllib.request import urlopen

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, notify
from flows import ROOT

_START_SECONDS = 180


def schedule(cron: str, timezone: str, datasets: list[str], port: int) -> None:
    """Runs until it is interrupted or terminated."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with nullcontext() if os.environ.get("PREFECT_API_URL") else _own_server(port):
        # Only now, as Prefect reads the server's address when it is imported.
        from prefect.schedules import Cron

        from flows.retrain import retrain

        server = os.environ["PREFECT_API_URL"]
        notify(f"Retraining at {cron!r} ({timezone}), by {server}. Ctrl-C stops it.")
        retrain.serve(
            ROOT.name.translate(str.maketrans("/%&><", "-----")),
            schedule=Cron(cron, timezone=timezone),
            parameters={"datasets": datasets},
            limit=1,
            global_limit=1,
            print_starting_message=False,
        )


@contextmanager
def _own_server(port: int) -> Iterator[None]:
    """The temporary server that a flow starts for itself never fires a schedule."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            raise DastkhatError(
                f"port {port} is taken. Choose another with --port, or set PREFECT_API_URL to "
                "the server there."
            ) from None
    url = os.environ["PREFECT_API_URL"] = f"http://127.0.0.1:{port}/api"
    log = layout.STATE / "prefect-server.log"
    log.parent.mkdir(exist_ok=True)
    command = [sys.executable, *f"-m prefect server start --host 127.0.0.1 --port {port}".split()]
    with log.open("wb") as output:
        # In a session of its own, Ctrl-C leaves it up until the schedule has been paused.
        server = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
        )
    try:
        deadline = time.monotonic() + _START_SECONDS
        while not answers(url):
            if server.poll() is not None or time.monotonic() > deadline:
                raise DastkhatError(f"the Prefect server did not start; see {log}")
            time.sleep(0.3)
        yield
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:
            os.killpg(server.pid, signal.SIGKILL)


def answers(url: str) -> bool:
    try:
        urlopen(f"{url.rstrip('/')}/health", timeout=5).close()
    except (OSError, ValueError) as error:
        return hasattr(error, "code")  # a refusal is an answer too
    return True
