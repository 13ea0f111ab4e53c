"""`dastkhat run`"""

from prefect import flow

from dastkhat import Project
from flows import ROOT


@flow(name="dastkhat-run")
def reproduce(targets: list[str] | None = None) -> None:
    """Run what is stale among the targets, or in the whole pipeline, and publish."""
    Project(ROOT).run(targets)
