"""Bringing the pipeline up to date, with one task for each stale stage."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from prefect import task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.parallel import thread_count
from dastkhat.orchestration.pipeline import Pipeline

OUTCOMES = ("ran", "restored", "skipped", "failed", "blocked")


class Interrupted(DastkhatError):
    """Worth another try, unlike a stage that refuses its input."""


def _was_interrupted(task: Any, run: Any, state: Any) -> bool:
    return isinstance(state.data, Interrupted)


@task(cache_policy=NO_CACHE, retries=2, retry_condition_fn=_was_interrupted)
def run_stage(pipeline: Pipeline, name: str, threads: int) -> str:
    if pipeline.restore(name):
        return "restored"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = {**os.environ, "PATH": path, "DASTKHAT_THREADS": str(threads)}
    # Through the shell, as DVC runs it; what the stage prints is progress.
    code = subprocess.call(
        pipeline.command(name), shell=True, cwd=pipeline.folder(name), env=environment, stdout=2
    )
    if code in (-9, 137):
        raise Interrupted("it was killed, perhaps for want of memory")
    if code:
        raise DastkhatError(f"its command ended with exit code {code}")
    if not pipeline.record(name):
        raise Interrupted("its inputs changed while it ran")
    return "ran"


def run_stages(targets: Sequence[str], *, quiet: bool = False) -> dict[str, list[str]]:
    """Stage titles by outcome. Call it in a flow that holds the project's lock."""
    with Pipeline.open() as pipeline:
        outcomes = _schedule(pipeline, pipeline.select(targets))
        titles = {
            kind: [pipeline.title(name) for name, outcome in outcomes.items() if outcome == kind]
            for kind in OUTCOMES
        }
    summary = "\n\n".join(
        f"### {kind}: {len(names)}\n" + "\n".join(f"- `{name}`" for name in names)
        for kind, names in titles.items()
    )
    create_markdown_artifact(summary, key="dastkhat-stages", description="What each stage did")
    lines = [f"{kind}: {title}" for kind in OUTCOMES if kind != "skipped" for title in titles[kind]]
    lines.append(", ".join(f"{len(names)} {kind}" for kind, names in titles.items()))
    if not quiet:
        print("\n".join(lines), flush=True)
    return titles


def _schedule(pipeline: Pipeline, waiting: list[str]) -> dict[str, str]:
    """A stage is looked at once its needs are done, as only then is it known to be stale."""
    outcomes: dict[str, str] = {}
    futures: dict[str, Any] = {}
    running: dict[str, tuple[int, float]] = {}
    ready: list[str] = []
    finished, total = SimpleQueue[str](), len(waiting)
    while len(outcomes) < total:
        for name in list(waiting):
            needs = [outcomes.get(need) for need in pipeline.graph[name]]
            if None not in needs:
                waiting.remove(name)
                if "failed" in needs or "blocked" in needs:
                    outcomes[name] = "blocked"
                elif pipeline.is_stale(name):
                    ready.append(name)
                else:
                    outcomes[name] = "skipped"
        while ready and (free := thread_count() - sum(threads for threads, _ in running.values())):
            threads, name = max(1, free // len(ready)), ready.pop(0)
            running[name] = threads, time.monotonic()
            after = [futures[need] for need in pipeline.graph[name] if need in futures]
            stage_task = run_stage.with_options(task_run_name=pipeline.title(name))
            futures[name] = stage_task.submit(
                pipeline, name, threads, return_state=False, wait_for=after
            )
            futures[name].add_done_callback(lambda _, name=name: finished.put(name))
        if running:
            name = finished.get()
            result = futures[name].result(raise_on_failure=False)
            outcomes[name] = result if isinstance(result, str) else "failed"
            seconds = time.monotonic() - running.pop(name)[1]
            detail = f"in {seconds:.1f} s" if isinstance(result, str) else f"as {result}"
            notify(f"[{len(outcomes)}/{total}] {pipeline.title(name)} {outcomes[name]} {detail}")
    return outcomes


def require_success(titles: dict[str, list[str]]) -> None:
    """A flow that only waits on a failed task would end as completed."""
    if titles["failed"]:
        raise DastkhatError(f"these stages failed: {', '.join(titles['failed'])}")
