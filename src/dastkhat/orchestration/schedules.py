"""A project's schedules: their names on the server, and their records for `status`."""

import hashlib
import os
import re
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from filelock import FileLock

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.files import read_json, write_json
from dastkhat.orchestration.cron import next_times
from dastkhat.orchestration.environment import prepare
from dastkhat.project.folder import ProjectFolder
from dastkhat.system.locks import is_locked

FORMAT_VERSION = 1
_RECORDS = layout.STATE / "schedules"
_TIMES_SHOWN = 3


def serve(
    project: ProjectFolder, flow: Any, cron: str, timezone: str, datasets: list[str], port: int
) -> None:
    """Run the flow on the schedule, until interrupted or terminated."""
    with scheduled(cron, timezone, datasets, port, project) as name:
        _serve(flow, name, cron, timezone, {"datasets": datasets})


def serve_watch(
    project: ProjectFolder,
    flow: Any,
    cron: str,
    timezone: str,
    parameters: dict[str, Any],
    port: int,
) -> None:
    """The same for the flow that empties `parameters["inbox"]`."""
    scope = f"inbox-{hashlib.sha256(os.fsencode(parameters['inbox'])).hexdigest()[:8]}"
    with _with_server(project, scope, port) as (name, server):
        _announce("Emptying the inbox", cron, timezone, name, server)
        _serve(flow, name, cron, timezone, parameters)


def _serve(flow: Any, name: str, cron: str, timezone: str, parameters: dict[str, Any]) -> None:
    from prefect.schedules import Cron

    # No limit on the server, as a crash would leave its slot taken. A lock on a file keeps runs
    # apart, and the system frees that.
    flow.serve(
        name,
        schedule=Cron(cron, timezone=timezone),
        parameters=parameters,
        limit=1,
        print_starting_message=False,
    )


@contextmanager
def scheduled(
    cron: str, timezone: str, datasets: list[str], port: int, project: ProjectFolder | None = None
) -> Iterator[str]:
    """Yields the name to serve a flow under, with a server that fires schedules at hand."""
    project = project or ProjectFolder.here()
    scope = "+".join(sorted(set(datasets))) or "all"
    record = project / _RECORDS / f"{scope}.json"
    with _with_server(project, scope, port) as (name, server):
        about = {"name": name, "cron": cron, "timezone": timezone, "datasets": datasets}
        started = datetime.now(UTC).isoformat(timespec="seconds")
        stored = {"format_version": FORMAT_VERSION, **about, "server": server, "started": started}
        write_json(record, stored)
        _announce("Retraining", cron, timezone, name, server)
        yield name
        # That of a schedule which crashed or was killed stays, for `status` to show.
        record.unlink(missing_ok=True)


@contextmanager
def _with_server(project: ProjectFolder, scope: str, port: int) -> Iterator[tuple[str, str]]:
    """Yields the deployment's name and the server's address."""
    from dastkhat.orchestration.crashes import clear_crashed_runs
    from dastkhat.orchestration.server import prefect_server

    _stop_gracefully()
    # Prefect replaces a deployment with any other of its name.
    name = f"{allowed_name(project.name() or project.root.name)}-{scope}-{project.copy_id()}"
    if is_locked(lock := project / _RECORDS / f"{scope}.lock"):
        raise DastkhatError(
            f"a schedule for {scope} is already running in this project. Stop it first, or give "
            'one schedule several times, as in "0 3,15 * * *".'
        )
    with FileLock(lock), prefect_server(project, port) as server:
        clear_crashed_runs(name)
        yield name, server


def _announce(job: str, cron: str, timezone: str, name: str, server: str) -> None:
    notify(f"{job} at {cron!r} ({timezone}), as {name} on {server}. Ctrl-C stops it.")
    for time in next_times(cron, timezone, _TIMES_SHOWN):
        notify(f"  next: {time:%a %Y-%m-%d %H:%M %Z}")


def allowed_name(title: str) -> str:
    """Without the signs that Prefect refuses in a deployment's name."""
    return re.sub(r"[/%&><]", "-", title)


def _stop_gracefully() -> None:
    """On SIGTERM Prefect pauses the schedule. A closed terminal gets the same, except in nohup."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))


def schedules_of(project: ProjectFolder, dataset: str) -> list[dict[str, Any]]:
    """Those that retrain the data set. `state` is running, or interrupted with no `next_run`."""
    found = []
    for path in sorted((project / _RECORDS).glob("*.json")):
        try:
            stored = read_json(path)
            is_readable = stored.pop("format_version") <= FORMAT_VERSION
        except (OSError, ValueError, KeyError):
            continue
        if is_readable and dataset in (stored["datasets"] or [dataset]):
            found.append(stored | _progress(project, stored, is_locked(path.with_suffix(".lock"))))
    return found


def _progress(project: ProjectFolder, stored: dict[str, Any], is_running: bool) -> dict[str, Any]:
    if not is_running:
        return {"state": "interrupted", "next_run": None}
    prepare(project.root)
    (time,) = next_times(stored["cron"], stored["timezone"], 1)
    return {"state": "running", "next_run": time.isoformat(timespec="seconds")}
