"""The verbs of the registry."""

from typing import Annotated

import typer

from dastkhat.project.root import enter_project, project_lock

Datasets = Annotated[
    list[str] | None, typer.Argument(help="By default, all that have a production model.")
]


def publish() -> None:
    """Record the trained models in MLflow, and register the production ones."""
    from dastkhat.core.params import Params
    from dastkhat.registry import publish

    enter_project()
    with project_lock():
        print(publish.publish(Params.load()))


def promote(datasets: Datasets = None) -> None:
    """Make the challenger the champion, if it clears the gates. A refusal exits with 0."""
    from dastkhat.core.params import Params
    from dastkhat.registry import promote

    enter_project()
    params = Params.load()
    with project_lock():
        for cell in params.production_cells(datasets):
            print(promote.promote(cell.dataset, params["promotion"]))


def rollback(dataset: Annotated[str, typer.Argument()] = "digits") -> None:
    """Restore the champion before this one."""
    from dastkhat.core.params import Params
    from dastkhat.registry import promote

    enter_project()
    Params.load().production_cells([dataset])
    with project_lock():
        print(promote.rollback(dataset))
