"""`dastkhat run`"""

from prefect import flow

from dastkhat.core.params import Params
from dastkhat.evaluation import results
from dastkhat.orchestration.stages import require_success, run_stages
from dastkhat.project.root import enter_project, project_lock
from dastkhat.registry.publish import publish


@flow(name="dastkhat-run")
def reproduce(targets: list[str] | None = None) -> None:
    """Run what is stale among the targets, or in the whole pipeline, and publish."""
    enter_project()
    with project_lock():
        params = Params.load()
        params.check_methods()
        require_success(run_stages(targets or []))
        print(publish(params, allow_none=True))
        if not targets:
            print(results.headline(results.gather(params.cells())[0]))
