"""The verbs that make a project and run its flows."""

import logging
import os
import sys
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from dastkhat.cli.models import Datasets
from dastkhat.core.errors import DastkhatError
from dastkhat.project.root import enter_project


def init(directory: Path) -> None:
    """Make a project: git, DVC, parameters, stages and flows."""
    from dastkhat.project.create import create_project

    if create_project(directory.absolute()):
        print(f"Made a project in {directory}.")
        print("There, run `dastkhat data fetch` or `dastkhat data add`, then `dastkhat run`.")
    else:
        print(f"{directory} is already a project; it now uses this installation.")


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
    _checked_params()
    if dry_run:
        print(_flows("plan").dry_run(targets or []))
    else:
        _flows("reproduce").reproduce(targets)


def retrain(datasets: Datasets = None) -> None:
    """Take in new files, train the production recipe, publish and promote."""
    from dastkhat.project.journal import logged_retrain

    enter_project()
    try:
        _checked_params().production_cells(datasets)
        flow = _flows("retrain").retrain
    except DastkhatError:
        # The flow keeps its own log, but a retrain that cannot even start has failed too.
        with logged_retrain(datasets):
            raise
    flow(datasets)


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

    from cronsim import CronSim, CronSimError

    try:
        if len(cron.split()) != 5:  # libraries disagree on what a sixth field means
            raise CronSimError("it needs five fields")
        CronSim(cron, datetime.now())
    except CronSimError as error:
        raise typer.BadParameter(
            f'{cron!r} is not a cron expression such as "0 3 * * *": {error}'
        ) from None
    if timezone not in {"UTC", *available_timezones()}:
        raise typer.BadParameter(f"{timezone!r} is not a time zone such as Asia/Tehran")
    _checked_params().production_cells(datasets)
    _flows("schedule").schedule(cron, timezone, datasets or [], port)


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
    scores = _flows("sweep").sweep(dataset, recipe, grid, dask)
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

    enter_project()
    params = Params.load()
    params.check_methods()
    return params


def _flows(module: str) -> Any:
    """The flows are the project's own files, which its owner may edit."""
    from dastkhat.project.create import link_package

    root = Path.cwd()
    if (root / "src" / "dastkhat").is_symlink():
        link_package(root)
    sys.path.insert(0, str(root))
    url = os.environ.get("PREFECT_API_URL")
    if url and module != "plan" and not import_module("flows.schedule").answers(url):
        raise DastkhatError(
            f"the Prefect server at {url} does not answer. Unset PREFECT_API_URL to do without it."
        )
    loaded = import_module(f"flows.{module}")
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).addFilter(_is_unexpected)
    return loaded


def _is_unexpected(record: logging.LogRecord) -> bool:
    """Prefect logs a traceback for every failure; ours come with a message of their own."""
    error = record.exc_info[1] if record.exc_info else None
    return not isinstance(error, DastkhatError) and "Finished in state" not in record.getMessage()
