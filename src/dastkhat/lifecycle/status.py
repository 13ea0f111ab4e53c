"""Where a project stands, as plain data."""

from typing import Any

from dastkhat.core.errors import DastkhatError
from dastkhat.inbox.figures import inbox_status
from dastkhat.lifecycle.journal import last_retrain
from dastkhat.orchestration.schedules import schedules_of
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.status import dataset_status
from dastkhat.review.database import QUEUE
from dastkhat.review.figures import queue_status
from dastkhat.review.training_export import unexported_counts
from dastkhat.sources.tracking import tracking_warnings

FORMAT_VERSION = 1


def status(project: ProjectFolder, datasets: list[str] | None) -> dict[str, Any]:
    """It takes no lock. A part that cannot be read is named in `errors`, and the rest is given."""
    cells = project.params().production_cells(datasets)
    found = {cell.dataset: _of_dataset(project, cell.dataset) for cell in cells}
    errors = [entry["error"] for entry in found.values() if entry["error"]]
    queue = inboxes = None
    try:
        champions = {name: entry["champion"] for name, entry in found.items()}
        queue = queue_status(project / QUEUE, champions)
        inboxes = inbox_status(project)
        for name, entry in found.items():
            _add_reviewed(entry, project, name)
    except DastkhatError as failure:
        errors.append(str(failure))
    return {
        "format_version": FORMAT_VERSION,
        "datasets": found,
        "queue": queue,
        "warnings": list(tracking_warnings(project)),
        "errors": list(dict.fromkeys(errors)),
        "inboxes": inboxes,
    }


def _add_reviewed(entry: dict[str, Any], project: ProjectFolder, dataset: str) -> None:
    """They reach `data/raw/` only after a while, but count from when they are given."""
    if entry["not_trained_on"] is None:
        return
    pending = {own["source"]: own for own in entry["not_trained_on"]}
    for source, count in unexported_counts(project, dataset).items():
        state = "changed" if (project.raw(dataset) / source).exists() else "new"
        waiting = {"tried_in": None, "decision": None, "answers": count}
        pending[source] = {"source": source, "state": state} | pending.get(source, {}) | waiting
    entry["not_trained_on"] = list(pending.values())


def _of_dataset(project: ProjectFolder, dataset: str) -> dict[str, Any]:
    found = dataset_status(project, dataset)
    error = found.pop("error")
    return found | {
        "last_retrain": last_retrain(project, dataset),
        "error": error,
        "schedules": schedules_of(project, dataset),
    }
