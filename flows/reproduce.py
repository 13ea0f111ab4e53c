"""`dastkhat run`"""

from prefect import flow

from dastkhat import Project
from dastkhat.orchestration.stages import require_success, run_stages
from flows import ROOT

# The other two are for flows of your own.
__all__ = ["reproduce", "require_success", "run_stages"]


@flow(name="dastkhat-run")
def reproduce(targets: list[str] | None = None) -> None:
    """Run what is stale among the targets, or in the whole pipeline, and publish."""
    Project(ROOT).run(targets)
