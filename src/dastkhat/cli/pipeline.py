"""The verbs that run a project's flows."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from dastkhat.cli.models import Datasets
from dastkhat.core.errors import DastkhatError, SettingError
from dastkhat.core.layout import Cell, find_root
from dastkhat.core.text import ascii_digits
from dastkhat.project.root import enter_project, project_lock


def run(
    targets: Annotated[
        list[str] | None,
        typer.Argument(
            help="Stages, outputs, or models such as digits-pca-knn-1. By default, all."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what would rerun, and why.")
    ] = False,
) -> None:
    """Run the stale stages side by side, then publish."""
    params = _checked_params()
    if dry_run:
        print(_flow_module("plan").dry_run(targets or []))
    else:
        _take_in_reviews(list(params["datasets"]))
        with _flows("reproduce") as module:
            module.reproduce(targets)


def retrain(datasets: Datasets = None) -> None:
    """Take in new files, train the production recipe, publish and promote."""
    from dastkhat.project.journal import logged_retrain

    enter_project()
    with ExitStack() as stack:
        try:
            cells = _checked_params().production_cells(datasets)
            _take_in_reviews([cell.dataset for cell in cells])
            if _needs_no_flow(cells):
                work = _publish_and_promote
            else:
                work = stack.enter_context(_flows("retrain")).retrain
        except DastkhatError:
            # The flow keeps its own log, but a retrain that cannot even start has failed too.
            with logged_retrain(datasets):
                raise
        work(datasets)


def _take_in_reviews(datasets: list[str]) -> None:
    """Before the flow, which may be an earlier release's and know of no queue."""
    from dastkhat.review.training_export import export_reviewed, has_unexported

    if has_unexported(datasets):
        with project_lock():
            export_reviewed(datasets)


def _needs_no_flow(cells: list[Cell]) -> bool:
    """Starting Prefect is most of a retrain with no stage to run. But a server that the user has
    set should hear of every retrain, and a flow that he has edited may do anything."""
    from dastkhat.orchestration.retraining import is_up_to_date
    from dastkhat.project.template import has_stock_retrain

    if os.environ.get("PREFECT_API_URL") or not has_stock_retrain(Path.cwd()):
        return False
    with project_lock():
        return is_up_to_date(cells)


def _publish_and_promote(datasets: list[str] | None) -> None:
    from dastkhat.orchestration.retraining import retraining

    with retraining(datasets) as job:
        print("0 ran: every stage is up to date")
        job.publish()
        job.promote()


def schedule(
    cron: Annotated[str, typer.Option(help='When, such as "0 3 * * *".')],
    datasets: Datasets = None,
    timezone: Annotated[str, typer.Option(help="Such as Asia/Tehran.")] = "UTC",
    port: Annotated[
        int,
        typer.Option(
            min=1, max=65535, help="Of the Prefect server that is started if none is set."
        ),
    ] = 4200,
) -> None:
    """Retrain on a schedule, until stopped."""
    from zoneinfo import available_timezones

    from dastkhat.orchestration.cron import next_times

    if timezone not in {"UTC", *available_timezones()}:
        raise typer.BadParameter(f"{timezone!r} is not a time zone such as Asia/Tehran")
    cron = " ".join(ascii_digits(cron).split())
    if find_root():
        _prepare_flows()
    try:
        next_times(cron, timezone, 1)
    except SettingError as error:
        raise typer.BadParameter(str(error)) from None
    _checked_params().production_cells(datasets)
    with _flows("schedule", port) as module:
        module.schedule(cron, timezone, datasets or [], port)


def sweep(
    recipe: str,
    param: Annotated[
        list[str],
        typer.Option(
            "--param",
            "-p",
            help="NAME=A,B,… Give one for each setting; features.NAME sets the features.",
        ),
    ],
    dataset: str = "digits",
    dask: Annotated[
        str | None, typer.Option(help="A Dask scheduler's address, such as tcp://127.0.0.1:8786.")
    ] = None,
) -> None:
    """Score a grid of a recipe's settings on the holdout."""
    from dastkhat.core.layout import glyphs
    from dastkhat.core.tables import read_about
    from dastkhat.evaluation.trials import expand

    grid, params = dict(map(_values, param)), _checked_params()
    expand(params, params.recipe(dataset, recipe), grid)
    with _flows("sweep") as module:
        scores = module.sweep(dataset, recipe, grid, dask)
    print("holdout accuracy" + " (DEMO data)" * read_about(glyphs(dataset))["demo"])
    for settings, accuracy in scores:
        print(f"{accuracy:.6f}", *(f"{key}={value}" for key, value in settings.items()))


def _values(text: str) -> tuple[str, list[Any]]:
    from ruamel.yaml import YAML, YAMLError

    name, _, values = text.partition("=")
    try:
        parsed = YAML(typ="safe").load(f"[{values.replace(',', ', ')}]")
    except YAMLError:
        parsed = None
    if not (name and parsed):
        raise typer.BadParameter(f"--param takes NAME=A,B,…, not {text!r}")
    return name.strip(), parsed


def _checked_params() -> Any:
    from dastkhat.core.params import Params
    from dastkhat.project.create import renew_links
    from dastkhat.project.upgrade import tell_once

    root = enter_project()
    params = Params.load()
    params.check_methods()
    renew_links(root)
    tell_once(root)
    return params


def _prepare_flows() -> None:
    """Call it before Prefect is imported, which reads its settings then."""
    from dastkhat.orchestration.environment import prepare

    root = enter_project()
    sys.path.insert(0, str(root))
    import_module("flows")
    prepare(root)  # the flows of the first release do not


def _flow_module(name: str) -> Any:
    """The flows are the project's own files, which its owner may edit."""
    _prepare_flows()
    return import_module(f"flows.{name}")


@contextmanager
def _flows(name: str, port: int | None = None) -> Iterator[Any]:
    """Yields a module of flows, with a Prefect server for them."""
    from dastkhat.orchestration.environment import hide_expected_failures

    module = _flow_module(name)
    from dastkhat.orchestration.server import prefect_server  # only now may Prefect be imported

    hide_expected_failures()
    with prefect_server(port):
        yield module
