"""Running the whole grid, or a part of it."""

from collections.abc import Sequence

from dastkhat.evaluation import results
from dastkhat.lifecycle.preparation import prepare_to_run
from dastkhat.orchestration.stages import require_success, run_stages
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.publish import publish
from dastkhat.review.training_export import export_reviewed


def run(project: ProjectFolder, targets: Sequence[str]) -> None:
    with project.lock():
        params = prepare_to_run(project)
        export_reviewed(project, params["datasets"])
        require_success(run_stages(targets, root=project.root))
        print(publish(params, allow_none=True))
        if not targets:
            print(results.headline(results.gather(params.cells(), params)[0]))
