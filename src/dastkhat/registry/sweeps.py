"""Recording a sweep as nested MLflow runs."""

from typing import Any

from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.store import Store


def log_sweep(
    name: str,
    tags: dict[str, str],
    trials: list[tuple[dict[str, Any], float]],
    project: ProjectFolder | None = None,
) -> None:
    """Each trial is its settings and its accuracy on the holdout."""
    store = Store.locate(project)
    with store.client() as client:
        experiment = store.experiment(client)

        def log(title: str, settings: dict[str, Any], accuracy: float, **extra: str) -> str:
            run_id = client.create_run(
                experiment, tags={**tags, **extra}, run_name=title
            ).info.run_id
            for key, value in settings.items():
                client.log_param(run_id, key, value)
            client.log_metric(run_id, "holdout_accuracy", accuracy)
            client.set_terminated(run_id)
            return str(run_id)

        parent = log(name, *max(trials, key=lambda trial: trial[1]))
        for settings, accuracy in trials:
            title = " ".join(f"{key}={value}" for key, value in settings.items())
            log(title, settings, accuracy, **{"mlflow.parentRunId": parent})
