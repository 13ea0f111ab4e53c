"""The steps of a retrain. Only `train` needs Prefect."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from dastkhat.core import layout
from dastkhat.core.errors import DataError
from dastkhat.core.layout import Cell
from dastkhat.core.params import Params
from dastkhat.datasets.catalogue import added_sources
from dastkhat.orchestration.pipeline import Pipeline
from dastkhat.project.journal import Outcome, logged_retrain
from dastkhat.project.root import enter_project, project_lock
from dastkhat.registry.promote import decide, has_real_versions
from dastkhat.registry.publish import publish
from dastkhat.review.training_export import export_reviewed

# Files that keep coming are left for the next run.
_MOST_PASSES = 3


@dataclass
class Retraining:
    """`cells` are the production models, and `lines` what has been said of them so far."""

    params: Params
    cells: list[Cell]
    outcome: Outcome
    lines: list[str] = field(default_factory=list)

    def train(self) -> None:
        """Run the stale stages, and again if files arrive meanwhile."""
        from dastkhat.orchestration.stages import require_success, run_stages

        for _ in range(_MOST_PASSES):
            require_success(run_stages([cell.name for cell in self.cells]))
            if is_up_to_date(self.cells):
                return

    def publish(self) -> None:
        """Record the models in MLflow, as challengers."""
        self._say(publish(self.params, self.cells))

    def promote(self) -> None:
        """Judge each challenger that has not been judged."""
        for cell in self.cells:
            decision = decide(cell.dataset, self.params["promotion"], reconsider=False)
            self.outcome.decisions.append(decision.facts)
            self._say(decision.message)

    @property
    def markdown(self) -> str:
        return "\n".join(["```", *self.lines, "```"])

    def _say(self, line: str) -> None:
        self.lines.append(line)
        print(line, flush=True)


@contextmanager
def retraining(datasets: list[str] | None) -> Iterator[Retraining]:
    """Hold the project's lock, take in what was reviewed, log what the block prints, and
    afterwards call the hooks."""
    enter_project()
    with logged_retrain(datasets) as outcome, project_lock():
        params = Params.load()
        cells = params.production_cells(datasets)
        for dataset in (cell.dataset for cell in cells):
            if not added_sources(layout.RAW / dataset) and has_real_versions(dataset):
                raise DataError(
                    f"the files of {layout.RAW / dataset} are gone. The champion stays as it is."
                )
        export_reviewed([cell.dataset for cell in cells])
        yield Retraining(params, cells, outcome)


def is_up_to_date(cells: list[Cell]) -> bool:
    """By DVC's word. Call it with the project's lock held."""
    with Pipeline.open() as pipeline:
        return not any(map(pipeline.is_stale, pipeline.select([cell.name for cell in cells])))
