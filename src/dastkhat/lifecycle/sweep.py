"""A grid over a recipe's settings, here or on a Dask cluster."""

from dataclasses import dataclass
from typing import Any, Self

from dastkhat.core import layout
from dastkhat.core.errors import SettingError
from dastkhat.core.tables import read_about
from dastkhat.evaluation.trials import Trial, expand, holdout_accuracy, make_trials
from dastkhat.orchestration.stages import require_success, run_stages
from dastkhat.orchestration.tasks import map_as_tasks, task_runner
from dastkhat.project.folder import ProjectFolder
from dastkhat.recognition.cluster import connect
from dastkhat.registry.sweeps import log_sweep

Scores = list[tuple[dict[str, Any], float]]


def sweep(
    project: ProjectFolder, dataset: str, recipe: str, grid: dict[str, list[Any]], dask: str | None
) -> Scores:
    job = Sweep.prepare(dataset, recipe, grid, dask, project)
    scores = job.score()
    job.log(scores)
    return sorted(scores, key=lambda score: -score[1])


@dataclass(frozen=True)
class Sweep:
    """`runner` is the task runner that scores the trials."""

    project: ProjectFolder
    dataset: str
    recipe: str
    demo: bool
    trials: list[Trial]
    runner: Any

    @classmethod
    def prepare(
        cls,
        dataset: str,
        recipe: str,
        grid: dict[str, list[Any]],
        dask: str | None,
        project: ProjectFolder | None = None,
    ) -> Self:
        """Check the grid, and bring the recipe's features up to date."""
        project = project or ProjectFolder.here()
        params = project.params()
        chosen = params.recipe(dataset, recipe)
        if chosen.has_network:
            raise SettingError(
                f"{recipe} takes too long to sweep. Sweep {params['production']['recipe']}, or try "
                "one setting of the network with `dvc exp run -S`."
            )
        expand(params, chosen, grid)
        if dask:
            connect(dask).close()
        runner, features = task_runner(dask), layout.features(chosen.features).as_posix()
        with project.lock():
            require_success(run_stages([features], quiet=True, root=project.root))
            demo = read_about(project / layout.glyphs(dataset))["demo"]
            return cls(project, dataset, recipe, demo, make_trials(params, chosen, grid), runner)

    def score(self) -> Scores:
        accuracies = map_as_tasks("trial", holdout_accuracy, self.trials, self.runner)
        return list(zip((trial.settings for trial in self.trials), accuracies, strict=True))

    def log(self, scores: Scores) -> None:
        """As nested MLflow runs."""
        name = f"sweep {self.dataset}-{self.recipe}" + " (demo)" * self.demo
        tags = {"dataset": self.dataset, "recipe": self.recipe, "demo": str(self.demo).lower()}
        with self.project.lock():
            log_sweep(name, tags, scores, self.project)
