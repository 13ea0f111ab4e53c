"""`dastkhat.orchestration.retraining` is now `dastkhat.lifecycle.retrain`."""

from contextlib import AbstractContextManager

from dastkhat.compat.project.root import enter_project
from dastkhat.lifecycle import retrain
from dastkhat.project.folder import ProjectFolder


def retraining(datasets: list[str] | None) -> AbstractContextManager[retrain.Retraining]:
    return retrain.retraining(ProjectFolder(enter_project()), datasets)
