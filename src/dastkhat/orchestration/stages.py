"""Bringing the pipeline up to date, with the stale stages side by side."""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.parallel import thread_count
from dastkhat.orchestration.pipeline import Pipeline
from dastkhat.orchestration.tasks import Interrupted, Submit, attach_note, background
from dastkhat.system.preload import own_server

OUTCOMES = ("ran", "restored", "skipped", "failed", "blocked")
# By SIGKILL, or by the alarm of `core/script.py`; directly, or as a shell reports it.
_KILLED = (-9, -14, 137, 142)
# A retrain has fewer stages than this, and would hardly win back the seconds that preloading takes.
_WORTH_PRELOADING = 30

log = logging.getLogger(__name__)


def run_stage(pipeline: Pipeline, name: str, variables: dict[str, str]) -> str:
    if pipeline.restore(name):
        return "restored"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = {**os.environ, "PATH": path, **variables}
    # Through the shell, as DVC runs it; what the stage prints is progress.
    code = subprocess.call(
        pipeline.command(name), shell=True, cwd=pipeline.folder(name), env=environment, stdout=2
    )
    if code in _KILLED:
        raise Interrupted("it was killed, perhaps for want of memory")
    if code:
        raise DastkhatError(f"its command ended with exit code {code}")
    if not pipeline.record(name):
        raise Interrupted("its inputs changed while it ran")
    return "ran"


def run_stages(
    targets: Sequence[str], *, quiet: bool = False, root: Path | None = None
) -> dict[str, list[str]]:
    """Stage titles by outcome. Call it with the project's lock held."""
    with ExitStack() as stack, Pipeline.open(root) as pipeline, background(run_stage) as submit:
        names = pipeline.select(targets)
        variables = stack.enter_context(own_server()) if len(names) >= _WORTH_PRELOADING else {}
        outcomes = _schedule(pipeline, names, submit, variables)
        titles: dict[str, list[str]] = {kind: [] for kind in OUTCOMES}
        for name, outcome in outcomes.items():
            if outcome == "failed" or not pipeline.is_pointer(name):
                titles[outcome].append(pipeline.title(name))
    summary = "\n\n".join(
        f"### {kind}: {len(names)}\n" + "\n".join(f"- `{name}`" for name in names)
        for kind, names in titles.items()
    )
    attach_note("dastkhat-stages", summary, "What each stage did")
    lines = [f"{kind}: {title}" for kind in OUTCOMES if kind != "skipped" for title in titles[kind]]
    lines.append(", ".join(f"{len(names)} {kind}" for kind, names in titles.items()))
    if not quiet:
        print("\n".join(lines), flush=True)
    return titles


def _schedule(
    pipeline: Pipeline, waiting: list[str], submit: Submit, variables: dict[str, str]
) -> dict[str, str]:
    """A stage is looked at once its needs are done, as only then is it known to be stale."""
    outcomes: dict[str, str] = {}
    futures: dict[str, Any] = {}
    running: dict[str, tuple[int, float]] = {}
    ready: list[str] = []
    finished, total = SimpleQueue[str](), len(waiting)
    stages = sum(not pipeline.is_pointer(name) for name in waiting)
    while len(outcomes) < total:
        for name in list(waiting):
            needs = [outcomes.get(need) for need in pipeline.graph[name]]
            if None not in needs:
                waiting.remove(name)
                if "failed" in needs or "blocked" in needs:
                    outcomes[name] = "blocked"
                elif pipeline.is_stale(name):
                    if log.isEnabledFor(logging.DEBUG):
                        log.debug("%s is stale: %s", name, ", ".join(pipeline.reasons(name)))
                    ready.append(name)
                else:
                    log.debug("%s is up to date", name)
                    outcomes[name] = "skipped"
        while ready and (free := thread_count() - sum(threads for threads, _ in running.values())):
            threads, name = max(1, free // len(ready)), ready.pop(0)
            running[name] = threads, time.monotonic()
            after = [futures[need] for need in pipeline.graph[name] if need in futures]
            own = {**variables, "DASTKHAT_THREADS": str(threads)}
            futures[name] = submit(pipeline.title(name), after, (pipeline, name, own))
            futures[name].add_done_callback(lambda _, name=name: finished.put(name))
        if running:
            name = finished.get()
            took = f"in {time.monotonic() - running.pop(name)[1]:.1f} s"
            try:
                outcomes[name], detail = futures[name].result(), took
            except Exception as error:
                outcomes[name], detail = "failed", f"as {error}"
            if outcomes[name] == "failed" or not pipeline.is_pointer(name):
                done = sum(not pipeline.is_pointer(name) for name in outcomes)
                notify(f"[{done}/{stages}] {pipeline.title(name)} {outcomes[name]} {detail}")
    return outcomes


def require_success(titles: dict[str, list[str]]) -> None:
    """A flow that only waits on a failed task would end as completed."""
    if titles["failed"]:
        raise DastkhatError(f"these stages failed: {', '.join(titles['failed'])}")
