"""`dastkhat sweep`"""

from typing import Any

from prefect import flow

from dastkhat import Project
from flows import ROOT


@flow(name="dastkhat-sweep")
def sweep(
    dataset: str, recipe: str, grid: dict[str, list[Any]], dask: str | None = None
) -> list[tuple[dict[str, Any], float]]:
    """Each combination of the grid with its accuracy on the holdout, best first."""
    return Project(ROOT).sweep(dataset, recipe, grid, dask)
