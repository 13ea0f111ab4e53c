"""Running work as Prefect's tasks inside a flow, and on plain threads outside one."""

import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from dastkhat.core.errors import DastkhatError
from dastkhat.core.parallel import thread_count

_RETRIES = 2

# Takes a title, the futures that the work follows, and its arguments. Returns a future.
Submit = Callable[[str, list[Any], tuple[Any, ...]], Any]


class Interrupted(DastkhatError):
    """Worth another try, unlike work that refuses its input."""


def is_in_flow() -> bool:
    if "prefect" not in sys.modules:  # which takes seconds to import
        return False
    from prefect.context import FlowRunContext

    return FlowRunContext.get() is not None


def attach_note(key: str, markdown: str, description: str | None = None) -> None:
    """To the flow's run, if there is one."""
    if is_in_flow():
        from prefect.artifacts import create_markdown_artifact

        create_markdown_artifact(markdown, key=key, description=description)


@contextmanager
def background(work: Callable[..., Any]) -> Iterator[Submit]:
    """Yields the function that starts the work. Work that is `Interrupted` is tried again."""
    if is_in_flow():
        yield _as_task(work)
        return

    def with_retries(*arguments: Any) -> Any:
        for _ in range(_RETRIES):
            try:
                return work(*arguments)
            except Interrupted:
                continue
        return work(*arguments)

    with ThreadPoolExecutor(thread_count()) as pool:
        yield lambda title, after, arguments: pool.submit(with_retries, *arguments)


def _as_task(work: Callable[..., Any]) -> Submit:
    from prefect import task
    from prefect.cache_policies import NO_CACHE

    def was_interrupted(task: Any, run: Any, state: Any) -> bool:
        return isinstance(state.data, Interrupted)

    made = task(cache_policy=NO_CACHE, retries=_RETRIES, retry_condition_fn=was_interrupted)(work)

    def submit(title: str, after: list[Any], arguments: tuple[Any, ...]) -> Any:
        return made.with_options(task_run_name=title).submit(*arguments, wait_for=after)

    return submit


def task_runner(dask: str | None) -> Any:
    """The Dask scheduler at that address. Without one, a task at a time, as each uses all cores."""
    if not dask:
        from prefect.task_runners import ThreadPoolTaskRunner

        return ThreadPoolTaskRunner(max_workers=1)
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise DastkhatError("--dask needs the extra: pip install prefect-dask") from None
    # Tasks carry their data on purpose, as the workers cannot see the project.
    warnings.filterwarnings("ignore", "Sending large graph")
    return DaskTaskRunner(address=dask)


def map_as_tasks(name: str, work: Callable[[Any], Any], items: Sequence[Any], runner: Any) -> Any:
    """In a flow of their own, as only a flow can choose its task runner."""
    from prefect import flow, get_client, task
    from prefect.cache_policies import NO_CACHE
    from prefect.settings import PREFECT_API_URL, temporary_settings

    made = task(name=name, cache_policy=NO_CACHE)(work)

    @flow(name=f"dastkhat-{name}s", task_runner=runner)
    def run_all() -> list[Any]:
        futures = [made.submit(item) for item in items]
        return [future.result() for future in futures]

    # Told of no server, each thread of each worker would start a temporary one of its own.
    server = str(get_client(sync_client=True).api_url)
    with temporary_settings({PREFECT_API_URL: server}):
        return run_all()
