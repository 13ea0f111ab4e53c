"""The commands that run a project's flows."""

import os
from contextlib import ExitStack
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dastkhat.cli.flows import flow_module, flows_with_server, prepare_flows
from dastkhat.cli.models import Datasets
from dastkhat.core.errors import DastkhatError, SettingError
from dastkhat.core.layout import Cell
from dastkhat.core.text import ascii_digits
from dastkhat.project.folder import ProjectFolder
from dastkhat.project_api import Project

if TYPE_CHECKING:
    from dastkhat.core.params import Params

Timezone = Annotated[
    str, typer.Option(metavar="ZONE", help="The time zone of --cron, such as Asia/Tehran.")
]
PrefectPort = Annotated[
    int,
    typer.Option(
        min=1,
        max=65535,
        help="The port of the Prefect server that runs the schedule. It is not used if you set "
        "PREFECT_API_URL.",
    ),
]


def run(
    targets: Annotated[
        list[str] | None,
        typer.Argument(
            help="Stages of dvc.yaml, their files, or models such as digits-pca-knn-1. By "
            "default, all."
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what would rerun, and why.")
    ] = False,
) -> None:
    """Train and compare all the methods, and write reports/index.html.

    Only the stages whose data, code or settings have changed run again. The results are then
    recorded in MLflow.
    """
    project = ProjectFolder.here()
    params = _prepare(project)
    if dry_run:
        print(flow_module(project, "plan").dry_run(targets or []))
    else:
        _take_in_reviews(project, list(params["datasets"]))
        with flows_with_server(project, "reproduce") as module:
            module.reproduce(targets)


def retrain(datasets: Datasets = None) -> None:
    """Learn from new data, and use the new model if it is better.

    It takes in added files and reviewed answers, and trains only the models for daily use. Then it
    does what `publish` and `promote` do.
    """
    from dastkhat.lifecycle.journal import logged_retrain

    project = ProjectFolder.here()
    with ExitStack() as stack:
        try:
            cells = _prepare(project).production_cells(datasets)
            _take_in_reviews(project, [cell.dataset for cell in cells])
            if _needs_no_flow(project, cells):
                work = Project(project.root).retrain
            else:
                work = stack.enter_context(flows_with_server(project, "retrain")).retrain
        except DastkhatError:
            # A retrain keeps its own log, but one that cannot even start has failed too.
            with logged_retrain(project, datasets):
                raise
        work(datasets)


def _prepare(project: ProjectFolder) -> "Params":
    """Before Prefect starts, which takes seconds, and for flows that are an earlier release's."""
    from dastkhat.lifecycle.preparation import prepare_to_run

    return prepare_to_run(project)


def _take_in_reviews(project: ProjectFolder, datasets: list[str]) -> None:
    """Before the flow, which may be an earlier release's and know of no queue."""
    from dastkhat.review.training_export import export_reviewed, has_unexported

    if has_unexported(project, datasets):
        with project.lock():
            export_reviewed(project, datasets)


def _needs_no_flow(project: ProjectFolder, cells: list[Cell]) -> bool:
    """Starting Prefect is most of a retrain with no stage to run. But a server that the user has
    set should hear of every retrain, and a flow that he has edited may do anything."""
    from dastkhat.lifecycle.retrain import is_up_to_date
    from dastkhat.project.template import has_stock_retrain

    if os.environ.get("PREFECT_API_URL") or not has_stock_retrain(project.root):
        return False
    with project.lock():
        return is_up_to_date(project, cells)


def schedule(
    cron: Annotated[
        str, typer.Option(metavar="TIMES", help='When, as in cron: "0 3 * * *" is 03:00 each day.')
    ],
    datasets: Datasets = None,
    timezone: Timezone = "UTC",
    port: PrefectPort = 4200,
) -> None:
    """Run `retrain` at set times, until you stop it."""
    from dastkhat.orchestration.schedules import allowed_name
    from dastkhat.project.template import is_first

    cron = checked_cron(cron, timezone)
    project = ProjectFolder.here()
    _prepare(project).production_cells(datasets)
    with flows_with_server(project, "schedule", port) as module:
        if is_first(project.root, "flows/schedule.py"):  # which does not do this itself
            from dastkhat.orchestration.crashes import clear_crashed_runs

            clear_crashed_runs(allowed_name(project.root.name))
        module.schedule(cron, timezone, datasets or [], port)


def checked_cron(cron: str, timezone: str) -> str:
    """In a project, this moves to its folder, as Prefect is imported."""
    from zoneinfo import available_timezones

    from dastkhat.orchestration.cron import next_times

    if timezone not in {"UTC", *available_timezones()}:
        raise typer.BadParameter(f"{timezone!r} is not a time zone such as Asia/Tehran")
    cron = " ".join(ascii_digits(cron).split())
    if nearest := ProjectFolder.nearest():
        prepare_flows(nearest)
    try:
        next_times(cron, timezone, 1)
    except SettingError as error:
        raise typer.BadParameter(str(error)) from None
    return cron


def sweep(
    recipe: Annotated[str, typer.Argument(help="A name under `recipes` in params.yaml.")],
    param: Annotated[
        list[str],
        typer.Option(
            "--param",
            "-p",
            metavar="NAME=A,B",
            help="The values to try for one setting. Repeat it for each setting. For a setting of "
            "the features, write features.NAME.",
        ),
    ],
    dataset: Annotated[
        str, typer.Option(metavar="NAME", help="The data set to try them on.")
    ] = "digits",
    dask: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Use a Dask cluster, such as tcp://127.0.0.1:8786."),
    ] = None,
) -> None:
    """Try several settings of a classifier, and rank them.

    Each combination is scored on the holdout: training images that are kept out of this training.
    """
    from dastkhat.core.layout import glyphs
    from dastkhat.core.tables import read_about
    from dastkhat.evaluation.trials import expand

    grid, project = dict(map(_values, param)), ProjectFolder.here()
    params = _prepare(project)
    expand(params, params.recipe(dataset, recipe), grid)
    with flows_with_server(project, "sweep") as module:
        scores = module.sweep(dataset, recipe, grid, dask)
    print("holdout accuracy" + " (DEMO data)" * read_about(project / glyphs(dataset))["demo"])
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
