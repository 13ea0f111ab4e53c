"""Recording the pipeline's models in MLflow. Doing it again adds nothing."""

import hashlib
import json
import logging
import re
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.files import read_json, write_text
from dastkhat.core.layout import Cell
from dastkhat.core.params import Params
from dastkhat.core.progress import progress
from dastkhat.evaluation.forms import COUNTS, form_figures
from dastkhat.models.by_source import source_rows, without_sources
from dastkhat.project.folder import ProjectFolder
from dastkhat.project.repository import has_git
from dastkhat.registry.provenance import Lock, Provenance
from dastkhat.registry.store import FORMS_METRIC, SOURCES_FILE, Store
from dastkhat.registry.versions import RECORD_FORMAT, register
from dastkhat.system.commands import git

_KEY_TAG = "dastkhat.key"
_OWNER_TAG = "dastkhat.copy"
_DESCRIPTIVE = ("dataset", "recipe", "rate", "demo", "pooled", "data_hash")
# Well inside MLflow's limit of 250 characters for a metric's name.
_LONGEST_NAME = 100

log = logging.getLogger(__name__)


def publish(
    params: Params, cells: Sequence[Cell] | None = None, *, allow_none: bool = False
) -> str:
    """Add a run for each model that has none, and a version for each new production model."""
    project = ProjectFolder(params.root)
    lock, store = Lock.read(project.root), Store.locate(project)
    ready = {cell: found for cell in cells or params.cells() if (found := lock.provenance(cell))}
    if not ready and allow_none:
        return "No model to publish yet."
    if not ready:
        raise DastkhatError("no trained model matches dvc.lock. Run `dastkhat run` or `dvc repro`.")
    commit, new_runs, lines = _commit_tags(project), 0, []
    with store.client() as client:
        experiment = store.experiment(client)
        runs = _finished_runs(client, store, experiment, project.copy_id())
        for cell in progress(ready, "publish"):
            key = _key(cell, ready[cell])
            log.debug("%s %s", cell.name, "has a run already" if key in runs else "gets a new run")
            if key not in runs:
                runs[key] = _log_run(
                    client, experiment, project, cell, ready[cell], {_KEY_TAG: key, **commit}
                )
                new_runs += 1
            if forms := form_figures(cell, project.root):
                _log_forms(client, runs[key], forms)
            if cell in params.production_cells():
                lines += register(client, store, project, cell, ready[cell], runs[key])
    tracked = f"Published {new_runs} new runs to {store.shown}; {len(ready) - new_runs} were there."
    if missing := len(cells or params.cells()) - len(ready):
        notify(f"{missing} models of the grid are not built, and were left out")
    return "\n".join([tracked, *lines])


def _key(cell: Cell, provenance: Provenance) -> str:
    hashes = [provenance.hashes[path.as_posix()] for path in (cell.model, cell.metrics)]
    return hashlib.sha256(json.dumps([cell.name, *hashes]).encode()).hexdigest()


def _commit_tags(project: ProjectFolder) -> dict[str, str]:
    commit = git(project.root, "rev-parse", "HEAD") if has_git(project.root) else None
    if not commit:
        return {}
    inputs = "src", "methods", "stages", "params.yaml", "dvc.yaml"
    changed = git(project.root, "status", "--porcelain", "--", *inputs)
    return {
        "mlflow.source.git.commit": commit,
        "mlflow.source.git.dirty": str(bool(changed)).lower(),
    }


def _finished_runs(client: Any, store: Store, experiment: str, copy_id: str) -> dict[str, str]:
    """Run ids by key. A run that an interrupted publish of this project left without its key is
    deleted. On a server, any other run without one may be another project's, still in flight."""
    runs, token = [], None
    while True:
        page = client.search_runs(
            [experiment], "tags.`dastkhat.format_version` != ''", page_token=token
        )
        runs += page
        if not (token := page.token):
            break
    for run in runs:
        is_own = store.database or run.data.tags.get(_OWNER_TAG) == copy_id
        if is_own and _KEY_TAG not in run.data.tags:
            client.delete_run(run.info.run_id)
    return {run.data.tags[_KEY_TAG]: run.info.run_id for run in runs if _KEY_TAG in run.data.tags}


def _log_run(
    client: Any,
    experiment: str,
    project: ProjectFolder,
    cell: Cell,
    provenance: Provenance,
    tags: dict[str, str],
) -> str:
    from mlflow.entities import Metric, Param, RunTag

    measured = read_json(project / cell.metrics)
    sources = source_rows(measured)
    figures = without_sources(measured) | _source_metrics(sources)
    described = {
        key: str(figures.pop(key)).lower() if key in ("demo", "pooled") else str(figures.pop(key))
        for key in _DESCRIPTIVE
    }
    for step in ("train", "evaluate"):
        if (timing := project / cell.timing(step)).exists():
            figures[f"{step}_seconds"] = read_json(timing)["seconds"]
    name = cell.name + " (demo)" * (described["demo"] == "true")
    hashes = {f"dvc.{path}": digest for path, digest in provenance.hashes.items()}
    first_tags = {**RECORD_FORMAT, _OWNER_TAG: project.copy_id(), **described, **hashes}
    run_id = client.create_run(experiment, tags=first_tags, run_name=name).info.run_id
    client.log_batch(
        run_id,
        metrics=[Metric(key, value, int(time.time() * 1000), 0) for key, value in figures.items()],
        params=[
            Param(key, str(value)) for key, value in {**described, **provenance.parameters}.items()
        ],
    )
    if (curves := project / cell.curves).exists() and (points := read_json(curves)):
        client.log_batch(run_id, metrics=[Metric(*row) for row in _curve_rows(points)])
    if sources:
        client.log_text(run_id, json.dumps(sources, indent=1), SOURCES_FILE)
    if (predictions := project / cell.predictions).exists():
        _log_plots(client, run_id, cell, predictions)
    client.set_terminated(run_id)
    client.log_batch(run_id, tags=[RunTag(key, value) for key, value in tags.items()])
    return str(run_id)


def _log_forms(client: Any, run_id: str, figures: dict[str, Any]) -> None:
    """More forms may be held out while the model stays the same, so its run is kept up to date."""
    logged = client.get_run(run_id).data.metrics
    for key in COUNTS:
        if logged.get(FORMS_METRIC + key) != figures[key]:
            client.log_metric(run_id, FORMS_METRIC + key, figures[key])


def _curve_rows(points: list[dict[str, Any]]) -> list[tuple[str, float, int, int]]:
    """Name, value, time and step."""
    now = int(time.time() * 1000)
    return [
        (f"network/{key}", value, now, point["step"])
        for point in points
        for key, value in point.items()
        if key != "step"
    ]


def _log_plots(client: Any, run_id: str, cell: Cell, predictions: Path) -> None:
    from dastkhat.core.tables import Table
    from dastkhat.evaluation.confusion import confusion_svg
    from dastkhat.evaluation.metrics import write_plots

    with tempfile.TemporaryDirectory() as folder:
        write_plots(Table.read(predictions), cell, Path(folder))
        confusion = folder / cell.plot("confusion")
        write_text(confusion.parent.with_suffix(".svg"), confusion_svg(confusion))
        client.log_artifacts(run_id, confusion.parents[1], "plots")


def _source_metrics(rows: list[dict[str, Any]]) -> dict[str, float]:
    """Under names such as `sources/scans.zip/cross-fit/accuracy`."""
    return {
        f"sources/{_metric_name(row['source'])}/{row['measured_on']}/{key}": value
        for row in rows
        for key, value in row.items()
        if key not in ("source", "measured_on")
    }


def _metric_name(source: str) -> str:
    """MLflow allows few signs in a name. One that has to change gets a hash, to stay its own."""
    allowed = re.sub(r"[^\w. -]|^\.", "_", source)[:_LONGEST_NAME]
    digest = hashlib.sha256(source.encode()).hexdigest()[:6]
    return source if allowed == source else f"{allowed}-{digest}"
