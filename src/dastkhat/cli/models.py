"""The verbs of the registry."""

from typing import Annotated

import typer

from dastkhat.project_api import Project

Datasets = Annotated[
    list[str] | None, typer.Argument(help="By default, all that have a production model.")
]


def publish() -> None:
    """Record the trained models in MLflow, and register the production ones."""
    Project().publish()


def promote(datasets: Datasets = None) -> None:
    """Make the challenger the champion, if it clears the gates. A refusal exits with 0."""
    Project().promote(datasets)


def rollback(dataset: Annotated[str, typer.Argument()] = "digits") -> None:
    """Restore the champion before this one."""
    Project().rollback(dataset)
