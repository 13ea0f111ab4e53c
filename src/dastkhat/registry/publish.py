"""Recording the pipeline's models in MLflow. Doing it again adds nothing."""

import hashlib
import json
import re
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, ModelError, notify
from dastkhat.core.files import file_hash, read_json
from dastkhat.core.layout import Cell
from dastkhat.core.own_code import OwnCode
from dastkhat.core.parallel import progress
from dastkhat.core.params import Params
from dastkhat.core.tables import read_about
from dastkhat.models.by_source import source_rows, without_sources
from dastkhat.models.model import Model
from dastkhat.project.identity import copy_id
from dastkhat.project.tools import git
from dastkhat.registry.lookup import keep_copy
from dastkhat.registry.packaging import log_pyfunc
from dastkhat.registry.provenance import Lock, Provenance
from dastkhat.registry.rebuild import write_rebuild_files
from dastkhat.registry.store import HASH_TAG, RAW_TAG, SOURCES_FILE, Store, model_name

_KEY_TAG = "dastkhat.key"
_OWNER_TAG = "dastkhat.copy"
# Of the tags and their meaning, for later versions to migrate from.
_RECORD_FORMAT = {"dastkhat.format_version": "1"}
_DESCRIPTIVE = ("dataset", "recipe", "rate", "demo", "pooled", "data_hash")
# Well inside MLflow's limits of 250 characters for a metric's name and 100,000 for a tag.
_LONGEST_NAME = 100
_LONGEST_TAG = 60_000


def publish(
    params: Params, cells: Sequence[Cell] | None = None, *, allow_none: bool = False
) -> str:
    """Add a run for each model that has none, and a version for each new production model."""
    lock, store = Lock.read(), Store.locate()
    ready = {cell: found for cell in cells or params.cells() if (found := lock.provenance(cell))}
    if not ready and allow_none:
        return "No model to publish yet."
    if not ready:
        raise DastkhatError("no trained model matches dvc.lock. Run `dastkhat run` or `dvc repro`.")
    commit, new_runs, lines = _commit_tags(), 0, []
    with store.client() as client:
        experiment = store.experiment(client)
        runs = _finished_runs(client, store, experiment)
        for cell in progress(ready, "publish"):
            key = _key(cell, ready[cell])
            if key not in runs:
                runs[key] = _log_run(
                    client, experiment, cell, ready[cell], {_KEY_TAG: key, **commit}
                )
                new_runs += 1
            if cell in params.production_cells():
                lines += _register(client, store, cell, ready[cell], runs[key])
    tracked = f"Published {new_runs} new runs to {store.shown}; {len(ready) - new_runs} were there."
    if missing := len(cells or params.cells()) - len(ready):
        notify(f"{missing} models of the grid are not built, and were left out")
    return "\n".join([tracked, *lines])


def _key(cell: Cell, provenance: Provenance) -> str:
    hashes = [provenance.hashes[path.as_posix()] for path in (cell.model, cell.metrics)]
    return hashlib.sha256(json.dumps([cell.name, *hashes]).encode()).hexdigest()


def _commit_tags() -> dict[str, str]:
    commit = git(Path(), "rev-parse", "HEAD") if Path(".git").exists() else None
    if not commit:
        return {}
    inputs = "src", "methods", "stages", "params.yaml", "dvc.yaml"
    changed = git(Path(), "status", "--porcelain", "--", *inputs)
    return {
        "mlflow.source.git.commit": commit,
        "mlflow.source.git.dirty": str(bool(changed)).lower(),
    }


def _finished_runs(client: Any, store: Store, experiment: str) -> dict[str, str]:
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
        is_own = store.database or run.data.tags.get(_OWNER_TAG) == copy_id()
        if is_own and _KEY_TAG not in run.data.tags:
            client.delete_run(run.info.run_id)
    return {run.data.tags[_KEY_TAG]: run.info.run_id for run in runs if _KEY_TAG in run.data.tags}


def _log_run(
    client: Any, experiment: str, cell: Cell, provenance: Provenance, tags: dict[str, str]
) -> str:
    from mlflow.entities import Metric, Param, RunTag

    measured = read_json(cell.metrics)
    sources = source_rows(measured)
    figures = without_sources(measured) | _source_metrics(sources)
    described = {
        key: str(figures.pop(key)).lower() if key in ("demo", "pooled") else str(figures.pop(key))
        for key in _DESCRIPTIVE
    }
    for step in ("train", "evaluate"):
        if cell.timing(step).exists():
            figures[f"{step}_seconds"] = read_json(cell.timing(step))["seconds"]
    name = cell.name + " (demo)" * (described["demo"] == "true")
    hashes = {f"dvc.{path}": digest for path, digest in provenance.hashes.items()}
    first_tags = {**_RECORD_FORMAT, _OWNER_TAG: copy_id(), **described, **hashes}
    run_id = client.create_run(experiment, tags=first_tags, run_name=name).info.run_id
    client.log_batch(
        run_id,
        metrics=[Metric(key, value, int(time.time() * 1000), 0) for key, value in figures.items()],
        params=[
            Param(key, str(value)) for key, value in {**described, **provenance.parameters}.items()
        ],
    )
    if sources:
        client.log_text(run_id, json.dumps(sources, indent=1), SOURCES_FILE)
    for kind in ("confusion", "classes"):
        if cell.plot(kind).exists():
            client.log_artifact(run_id, cell.plot(kind), f"plots/{kind}")
    if cell.plot("confusion").exists():
        from dastkhat.evaluation.confusion import confusion_svg

        client.log_text(run_id, confusion_svg(cell.plot("confusion")), "plots/confusion.svg")
    client.set_terminated(run_id)
    client.log_batch(run_id, tags=[RunTag(key, value) for key, value in tags.items()])
    return str(run_id)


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


def _trained_on(cell: Cell, provenance: Provenance) -> dict[str, str] | None:
    """The fingerprints of the model's sources, if its table of glyphs is still there."""
    table = layout.glyphs(cell.dataset)
    if not table.exists() or file_hash(table, "md5") != provenance.hashes.get(table.as_posix()):
        return None
    about = read_about(table)
    return about.get("raw", {} if about["demo"] else None)


def _keep_own_code(cell: Cell) -> list[OwnCode]:
    """So that the version still answers, and can be judged, after its modules are edited."""
    try:
        own = Model.load(cell.model).own_code()
    except ModelError as error:
        raise ModelError(f"{cell.model} cannot be registered: {error}") from None
    for code in own:
        code.write(layout.kept_method(code.reference))
    return own


def _register(
    client: Any, store: Store, cell: Cell, provenance: Provenance, run_id: str
) -> list[str]:
    """Make the cell's model the challenger, as a new version if none holds the same file."""
    figures, digest = read_json(cell.metrics), file_hash(cell.model)
    name = model_name(cell.dataset, figures["demo"])
    if not client.search_registered_models(f"name = '{name}'"):
        client.create_registered_model(name)
    known = client.search_model_versions(f"name = '{name}' AND tags.{HASH_TAG} = '{digest}'")
    trained_on, own = _trained_on(cell, provenance), _keep_own_code(cell)
    if known:
        version = known[0].version
    else:
        tags = {
            HASH_TAG: digest,
            "demo": str(figures["demo"]).lower(),
            "data_hash": figures["data_hash"],
            **_RECORD_FORMAT,
        }
        with tempfile.TemporaryDirectory() as folder:
            rebuild = Path(folder, "rebuild")
            write_rebuild_files(rebuild, cell.dataset, provenance, trained_on, own)
            model_id = log_pyfunc(cell.model, own, rebuild, run_id)
        source = f"models:/{model_id}"
        version = client.create_model_version(name, source, run_id, tags, model_id=model_id).version
        keep_copy(store, cell.model)
    # Also for a known version: other files can give the same model, as when one repeats another.
    if trained_on is not None and len(listing := json.dumps(trained_on)) <= _LONGEST_TAG:
        client.set_model_version_tag(name, version, RAW_TAG, listing)
    client.set_registered_model_alias(name, "challenger", version)
    return [] if known else [f"Registered version {version} of {name} as @challenger."]
