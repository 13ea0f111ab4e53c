"""The log and the outcome of each retrain, under `.dastkhat/logs/`."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import read_json, write_json
from dastkhat.core.text import printable
from dastkhat.lifecycle.hooks import call_hook, read_hooks
from dastkhat.project.folder import ProjectFolder
from dastkhat.system.locks import is_locked
from dastkhat.system.transcript import transcript

FORMAT_VERSION = 1
LOGS = layout.STATE / "logs"
# A year of nightly retrains.
_MOST_KEPT = 366


@dataclass
class Outcome:
    """`state` is running, finished, failed or interrupted. `datasets` is empty if all were meant.
    `decisions` has the facts of each data set's, as its hook gets them."""

    started: str
    log: str
    datasets: list[str]
    state: str = "running"
    ended: str | None = None
    error: str | None = None
    decisions: list[dict[str, Any]] = field(default_factory=list)
    hook_errors: list[str] = field(default_factory=list)

    def save(self, project: ProjectFolder) -> None:
        stored = {"format_version": FORMAT_VERSION, **asdict(self)}
        write_json((project / self.log).with_suffix(".json"), stored)


@contextmanager
def logged_retrain(project: ProjectFolder, datasets: list[str] | None) -> Iterator[Outcome]:
    """Log what the block prints, record how it ends, and then call the user's hooks.
    Take the project's lock inside it, so that a hook may run dastkhat itself."""
    now = datetime.now(UTC)
    log = project / LOGS / f"retrain-{now:%Y%m%dT%H%M%S.%fZ}.log"
    log.parent.mkdir(parents=True, exist_ok=True)
    _forget_oldest(log.parent)
    outcome = Outcome(now.isoformat(timespec="seconds"), project.shown(log), datasets or [])
    hooks = read_hooks(project)
    log.touch()
    with _marked_as_running(log.with_suffix(".lock")):
        outcome.save(project)
        try:
            with transcript(log):
                yield outcome
            outcome.state = "finished"
        except Exception as error:
            outcome.state, outcome.error = "failed", _explain(error, log)
            raise
        except BaseException:
            outcome.state = "interrupted"
            raise
        finally:
            outcome.ended = datetime.now(UTC).isoformat(timespec="seconds")
            outcome.save(project)
            with transcript(log):
                _call_hooks(project, hooks, outcome)
            outcome.save(project)


@contextmanager
def _marked_as_running(lock: Path) -> Iterator[None]:
    """The system frees the lock of a process that is killed, which tells it from one that runs."""
    try:
        with FileLock(lock):
            yield
    finally:
        with suppress(OSError):  # on Windows, `status` may have it open
            lock.unlink()


def _explain(error: Exception, log: Path) -> str:
    """The failure with what its stages said of it. It is added to the log too."""
    lines = log.read_text("utf-8", "replace").splitlines()
    causes = [line.removeprefix("error: ") for line in lines if line.startswith("error: ")]
    is_expected = isinstance(error, DastkhatError | OSError)
    message = printable(str(error) if is_expected else repr(error))
    with suppress(OSError), log.open("a", encoding="utf-8", errors="backslashreplace") as file:
        file.write(f"error: {message}\n" if is_expected else traceback.format_exc())
    return "\n".join([message, *causes])


def _call_hooks(project: ProjectFolder, hooks: dict[str, str], outcome: Outcome) -> None:
    events = list(outcome.decisions)
    if outcome.state == "failed":
        events.append({"event": "failed", "datasets": outcome.datasets, "error": outcome.error})
    common = {"project": str(project.root), "time": outcome.ended, "log": outcome.log}
    for facts in events:
        if failure := call_hook(project, hooks, {**facts, **common}):
            outcome.hook_errors.append(failure)


def _forget_oldest(folder: Path) -> None:
    for log in sorted(folder.glob("retrain-*.log"))[: 1 - _MOST_KEPT]:
        for suffix in (".log", ".json", ".lock"):
            log.with_suffix(suffix).unlink(missing_ok=True)


def last_retrain(project: ProjectFolder, dataset: str) -> dict[str, Any] | None:
    """The latest retrain that took in the data set, with its decision on that alone."""
    for path in sorted((project / LOGS).glob("retrain-*.json"), reverse=True):
        try:
            stored = read_json(path)
            if stored.pop("format_version") > FORMAT_VERSION:
                continue
        except (OSError, ValueError, KeyError):
            continue
        if dataset in (stored.pop("datasets") or [dataset]):
            if stored["state"] == "running" and not is_locked(path.with_suffix(".lock")):
                stored["state"] = "interrupted"
            own = [facts for facts in stored.pop("decisions") if facts["dataset"] == dataset]
            return {**stored, "decision": own[0] if own else None}
    return None
