"""The steps of a retrain. The command, the flow and `Project.retrain` all come here."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from dastkhat.core.errors import DataError
from dastkhat.core.layout import Cell
from dastkhat.core.params import Params
from dastkhat.datasets.catalogue import added_sources
from dastkhat.lifecycle.journal import Outcome, logged_retrain
from dastkhat.lifecycle.preparation import prepare_to_run
from dastkhat.lifecycle.promotion import Decision, decide, has_real_versions
from dastkhat.orchestration.pipeline import Pipeline
from dastkhat.orchestration.stages import require_success, run_stages
from dastkhat.orchestration.tasks import attach_note
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.publish import publish
from dastkhat.review.training_export import export_reviewed

# Files that keep coming are left for the next run.
_MOST_PASSES = 3

log = logging.getLogger(__name__)


class StageRunner(Protocol):
    def __call__(self, targets: Sequence[str], *, root: Path) -> dict[str, list[str]]:
        """Bring the targets up to date, and return the stages' titles by outcome."""


def retrain(
    project: ProjectFolder, datasets: list[str] | None, runner: StageRunner = run_stages
) -> list[Decision]:
    with retraining(project, datasets, runner) as job:
        job.train()
        job.publish()
        decisions = job.promote()
    attach_note("dastkhat-promotion", job.markdown)
    return decisions


@dataclass
class Retraining:
    """`cells` are the production models, and `lines` what has been said of them so far."""

    project: ProjectFolder
    params: Params
    cells: list[Cell]
    outcome: Outcome
    runner: StageRunner
    lines: list[str] = field(default_factory=list)

    def train(self) -> None:
        """Run the stale stages, and again if files arrive meanwhile."""
        for _ in range(_MOST_PASSES):
            titles = self.runner([cell.name for cell in self.cells], root=self.project.root)
            require_success(titles)
            if not (titles["ran"] or titles["restored"]) or is_up_to_date(self.project, self.cells):
                return
            log.debug("something changed while the stages ran, so they run again")

    def publish(self) -> None:
        """Record the models in MLflow, as challengers."""
        self._say(publish(self.params, self.cells))

    def promote(self) -> list[Decision]:
        """Judge each challenger that has not been judged."""
        decisions = []
        for cell in self.cells:
            decision = decide(
                self.project, cell.dataset, self.params["promotion"], reconsider=False
            )
            self.outcome.decisions.append(decision.facts)
            self._say(decision.message)
            decisions.append(decision)
        return decisions

    @property
    def markdown(self) -> str:
        return "\n".join(["```", *self.lines, "```"])

    def _say(self, line: str) -> None:
        self.lines.append(line)
        print(line, flush=True)


@contextmanager
def retraining(
    project: ProjectFolder, datasets: list[str] | None, runner: StageRunner = run_stages
) -> Iterator[Retraining]:
    """Hold the project's lock, take in what was reviewed, log what the block prints, and
    afterwards call the hooks."""
    with logged_retrain(project, datasets) as outcome, project.lock():
        params = prepare_to_run(project)
        cells = params.production_cells(datasets)
        names = [cell.dataset for cell in cells]
        for name in names:
            if not added_sources(project.raw(name)) and has_real_versions(project, name):
                folder = project.shown(project.raw(name))
                raise DataError(f"the files of {folder} are gone. The champion stays as it is.")
        export_reviewed(project, names)
        yield Retraining(project, params, cells, outcome, runner)


def is_up_to_date(project: ProjectFolder, cells: list[Cell]) -> bool:
    """By DVC's word. Call it with the project's lock held."""
    with Pipeline.open(project.root) as pipeline:
        return not any(map(pipeline.is_stale, pipeline.select([cell.name for cell in cells])))
