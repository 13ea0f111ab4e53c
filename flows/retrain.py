"""Taking in new files, and promoting the model that they give if it is better."""

from prefect import flow
from prefect.artifacts import create_markdown_artifact

from dastkhat.core import layout
from dastkhat.core.errors import DataError
from dastkhat.core.params import Params
from dastkhat.datasets.catalogue import list_sources
from dastkhat.project.journal import logged_retrain
from dastkhat.project.root import enter_project, project_lock
from dastkhat.registry.promote import decide, has_real_versions
from dastkhat.registry.publish import publish
from flows.pipeline import Pipeline
from flows.reproduce import require_success, run_stages

# Files that keep coming are left for the next run.
_MOST_PASSES = 3


@flow(name="dastkhat-retrain")
def retrain(datasets: list[str] | None = None) -> None:
    """Run just what the production recipe needs, publish and promote; log it, and call hooks."""
    enter_project()
    with logged_retrain(datasets) as outcome, project_lock():
        params = Params.load()
        cells = params.production_cells(datasets)
        for dataset in (cell.dataset for cell in cells):
            if not list_sources(layout.RAW / dataset) and has_real_versions(dataset):
                raise DataError(
                    f"the files of {layout.RAW / dataset} are gone. The champion stays as it is."
                )
        targets = [cell.name for cell in cells]
        for _ in range(_MOST_PASSES):
            require_success(run_stages(targets))
            with Pipeline.open() as pipeline:
                if not any(map(pipeline.is_stale, pipeline.select(targets))):
                    break
        lines = [publish(params, cells)]
        print(lines[0], flush=True)
        for cell in cells:
            decision = decide(cell.dataset, params["promotion"], reconsider=False)
            outcome.decisions.append(decision.facts)
            lines.append(decision.message)
            print(decision.message, flush=True)
    create_markdown_artifact("```\n" + "\n".join(lines) + "\n```", key="dastkhat-promotion")
