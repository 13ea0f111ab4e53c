"""Preparing this process for Prefect, which reads its settings when it is imported."""

import logging
import os
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.system.network import bypass_for_loopback, sqlite_url


def prepare(root: Path) -> None:
    os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
    os.environ["DO_NOT_TRACK"] = "true"
    os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
    # A flow that is called from Python starts Prefect's own temporary server.
    os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_ENABLED", "true")
    os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "180")
    os.environ.setdefault("PREFECT_LOGGING_LEVEL", "WARNING")
    url = os.environ.get("PREFECT_API_URL")
    if not url:
        home = os.environ.setdefault("PREFECT_HOME", str(root / layout.STATE / "prefect"))
        Path(home).mkdir(parents=True, exist_ok=True)
        _quote_database(Path(home) / "prefect.db")
    bypass_for_loopback(url)
    _drop_socks4()


def _quote_database(path: Path) -> None:
    """Prefect puts the path in a URL as it is, and so would open another file."""
    url = sqlite_url(path, "sqlite+aiosqlite")
    is_set = any(name.endswith("_DATABASE_CONNECTION_URL") for name in os.environ)
    if not url.endswith(str(path)) and not is_set:
        os.environ["PREFECT_SERVER_DATABASE_CONNECTION_URL"] = url


def _drop_socks4() -> None:
    """Prefect's client cannot be made while one is set, even for a server that needs no proxy."""
    for name, value in list(os.environ.items()):
        if name.lower().endswith("_proxy") and value.startswith("socks4"):
            notify(f"warning: {name} is ignored, as Prefect speaks only version 5 of SOCKS")
            del os.environ[name]


def hide_expected_failures() -> None:
    """Prefect logs a traceback for every failure; ours come with a message of their own."""
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).addFilter(_is_unexpected)


def _is_unexpected(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    has_message = isinstance(error, DastkhatError | OSError)
    return not has_message and "Finished in state" not in record.getMessage()
