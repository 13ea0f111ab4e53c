"""The commands of the registry."""

from typing import Annotated

import typer

from dastkhat.project_api import Project

Datasets = Annotated[
    list[str] | None, typer.Argument(help="Data sets, such as digits or letters. By default, all.")
]


def publish() -> None:
    """Record the trained models in MLflow.

    The newest model for daily use becomes the challenger, which `promote` can then put to use.
    """
    Project().publish()


def promote(datasets: Datasets = None) -> None:
    """Put the newest model to use, if it is clearly better.

    The newest model is the challenger, and the one in use is the champion. The rules are under
    `promotion` in params.yaml. A refusal is no error, and exits with 0.
    """
    Project().promote(datasets)


def rollback(
    dataset: Annotated[
        str, typer.Argument(help="A data set, such as digits or letters.")
    ] = "digits",
) -> None:
    """Go back to the model that was in use before this one."""
    Project().rollback(dataset)
