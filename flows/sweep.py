"""`dastkhat sweep`"""

from typing import Any

from prefect import flow

from dastkhat.orchestration.sweep import Scores, Sweep


@flow(name="dastkhat-sweep")
def sweep(dataset: str, recipe: str, grid: dict[str, list[Any]], dask: str | None = None) -> Scores:
    """Each combination of the grid with its accuracy on the holdout, best first."""
    job = Sweep.prepare(dataset, recipe, grid, dask)
    scores = job.score()
    job.log(scores)
    return sorted(scores, key=lambda score: -score[1])
