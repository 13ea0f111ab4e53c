"""A grid over a recipe's settings, here or on a Dask cluster."""

import warnings
from dataclasses import dataclass
from typing import Any, Self

from prefect import flow, get_client, task
from prefect.cache_policies import NO_CACHE
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import ThreadPoolTaskRunner

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.params import Params
from dastkhat.core.tables import read_about
from dastkhat.evaluation.trials import Trial, expand, holdout_accuracy, make_trials
from dastkhat.orchestration.stages import require_success, run_stages
from dastkhat.project.root import enter_project, project_lock
from dastkhat.recognition.cluster import connect
from dastkhat.registry.sweeps import log_sweep

Scores = list[tuple[dict[str, Any], float]]


@dataclass(frozen=True)
class Sweep:
    """`runner` is the task runner that scores the trials."""

    dataset: str
    recipe: str
    demo: bool
    trials: list[Trial]
    runner: Any

    @classmethod
    def prepare(
        cls, dataset: str, recipe: str, grid: dict[str, list[Any]], dask: str | None
    ) -> Self:
        """Check the grid, and bring the recipe's features up to date."""
        enter_project()
        params = Params.load()
        chosen = params.recipe(dataset, recipe)
        expand(params, chosen, grid)
        # One trial at a time here, as each uses all the cores.
        runner = _dask_runner(dask) if dask else ThreadPoolTaskRunner(max_workers=1)
        with project_lock():
            require_success(run_stages([str(layout.features(chosen.features))], quiet=True))
            demo = read_about(layout.glyphs(dataset))["demo"]
            return cls(dataset, recipe, demo, make_trials(params, chosen, grid), runner)

    def score(self) -> Scores:
        score, trials = task(name="trial", cache_policy=NO_CACHE)(holdout_accuracy), self.trials

        @flow(name="dastkhat-trials", task_runner=self.runner)
        def score_trials() -> list[float]:
            futures = [score.submit(trial) for trial in trials]
            return [future.result() for future in futures]

        # Told of no server, each thread of each worker would start a temporary one of its own.
        server = str(get_client(sync_client=True).api_url)
        with temporary_settings({PREFECT_API_URL: server}):
            return list(zip((trial.settings for trial in trials), score_trials(), strict=True))

    def log(self, scores: Scores) -> None:
        """As nested MLflow runs."""
        tags = {"dataset": self.dataset, "recipe": self.recipe, "demo": str(self.demo).lower()}
        with project_lock():
            log_sweep(f"sweep {self.dataset}-{self.recipe}" + " (demo)" * self.demo, tags, scores)


def _dask_runner(address: str) -> Any:
    connect(address).close()
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise DastkhatError("--dask needs the extra: pip install prefect-dask") from None
    # Trials carry their features on purpose, as the workers cannot see the project.
    warnings.filterwarnings("ignore", "Sending large graph")
    return DaskTaskRunner(address=address)
