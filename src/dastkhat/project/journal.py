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
from dastkhat.project.hooks import call_hook, read_hooks
from dastkhat.project.root import is_locked
from dastkhat.project.transcript import transcript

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

    def save(self) -> None:
        stored = {"format_version": FORMAT_VERSION, **asdict(self)}
        write_json(Path(self.log).with_suffix(".json"), stored)


@contextmanager
def logged_retrain(datasets: list[str] | None) -> Iterator[Outcome]:
    """Log what the block prints, record how it ends, and then call the user's hooks.
    Take the project's lock inside it, so that a hook may run dastkhat itself."""
    now = datetime.now(UTC)
    log = LOGS / f"retrain-{now:%Y%m%dT%H%M%S.%fZ}.log"
    LOGS.mkdir(parents=True, exist_ok=True)
    _forget_oldest()
    outcome = Outcome(now.isoformat(timespec="seconds"), log.as_posix(), datasets or [])
    hooks = read_hooks()
    log.touch()
    # The system frees the lock of a process that is killed, which tells it from one that runs.
    with FileLock(log.with_suffix(".lock")):
        outcome.save()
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
            outcome.save()
            with transcript(log):
                _call_hooks(hooks, outcome)
            outcome.save()
            log.with_suffix(".lock").unlink(missing_ok=True)


def _explain(error: Exception, log: Path) -> str:
    """The failure with what its stages said of it. It is added to the log too."""
    lines = log.read_text("utf-8", "replace").splitlines()
    causes = [line.removeprefix("error: ") for line in lines if line.startswith("error: ")]
    is_expected = isinstance(error, DastkhatError | OSError)
    message = printable(str(error) if is_expected else repr(error))
    with suppress(OSError), log.open("a", encoding="utf-8", errors="backslashreplace") as file:
        file.write(f"error: {message}\n" if is_expected else traceback.format_exc())
    return "\n".join([message, *causes])


def _call_hooks(hooks: dict[str, str], outcome: Outcome) -> None:
    events = list(outcome.decisions)
    if outcome.state == "failed":
        events.append({"event": "failed", "datasets": outcome.datasets, "error": outcome.error})
    common = {"project": str(Path.cwd()), "time": outcome.ended, "log": outcome.log}
    for facts in events:
        if failure := call_hook(hooks, {**facts, **common}):
            outcome.hook_errors.append(failure)


def _forget_oldest() -> None:
    for log in sorted(LOGS.glob("retrain-*.log"))[: 1 - _MOST_KEPT]:
        for suffix in (".log", ".json", ".lock"):
            log.with_suffix(suffix).unlink(missing_ok=True)


def last_retrain(dataset: str) -> dict[str, Any] | None:
    """The latest retrain that took in the data set, with its decision on that alone."""
    for path in sorted(LOGS.glob("retrain-*.json"), reverse=True):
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
