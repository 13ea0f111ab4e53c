"""What the review server does between requests."""

import threading
from typing import Any

from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.params import Params
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.database import QUEUE
from dastkhat.review.page_files import expire_pages
from dastkhat.review.suspects import search
from dastkhat.review.training_export import export_reviewed, has_unexported

# Seconds. `dvc repro` and the first release's flows see only what has been exported.
_BETWEEN_EXPORTS = 120


class SuspectSearch:
    """It takes seconds for each data set, so it starts only when the page first asks."""

    def __init__(self, project: ProjectFolder) -> None:
        self._project = project
        self._lock, self._notes = threading.Lock(), list[str]()
        self._thread: threading.Thread | None = None
        self._models: Any = None

    def __call__(self) -> dict[str, Any]:
        """Search again whenever a retrain has left other models."""
        with self._lock:
            params = self._project.params()
            datasets = params["production"]["datasets"]
            paths = [self._project / params.classifier_cell(name).model for name in datasets]
            models = [path.exists() and path.stat().st_mtime_ns for path in paths]
            if models != self._models and not (self._thread and self._thread.is_alive()):
                self._models, self._notes = models, []
                self._thread = threading.Thread(target=self._run, args=[params], daemon=True)
                self._thread.start()
            is_searching = self._thread is not None and self._thread.is_alive()
            return {"is_searching": is_searching, "notes": list(self._notes)}

    def _run(self, params: Params) -> None:
        for cell in params.production_cells():
            try:
                search(self._project / QUEUE, params, cell.dataset)
            except DastkhatError as error:
                self._notes.append(str(error))
            except Exception as error:  # or the page would say that all the labels are sound
                self._notes.append(f"The labels of {cell.dataset} were not checked: {error!r}")


def keep_tidy(project: ProjectFolder, keep_pages_days: float, stop: threading.Event) -> None:
    """Export decisions and delete old pages until `stop` is set, and once more then."""
    is_stopping = False
    while not is_stopping:
        is_stopping = stop.wait(_BETWEEN_EXPORTS)
        try:
            expire_pages(project / QUEUE, keep_pages_days)
            if has_unexported(project, datasets := project.params()["datasets"]):
                with project.lock_if_free() as is_held:
                    if is_held:
                        export_reviewed(project, datasets)
        except (DastkhatError, OSError) as error:
            notify(f"warning: the decisions stay in the queue for the next retrain, as {error}")
