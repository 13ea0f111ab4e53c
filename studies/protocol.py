"""What the studies share: their settings, their draws, and how a finding is recorded."""

import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from dastkhat.core import layout
from dastkhat.core.errors import notify
from dastkhat.core.estimator import class_members
from dastkhat.core.files import read_csv, write_csv
from dastkhat.core.params import blame, read_yaml
from dastkhat.core.rules import Rule, mapping, section
from dastkhat.core.tables import TRAINING, Table
from dastkhat.evaluation.metrics import wilson_interval

RESULTS = Path("studies/results")
_PARAMS = Path("studies/params.yaml")

Labelled = tuple[np.ndarray, np.ndarray]


def settings(study: str, **rules: Rule) -> dict[str, Any]:
    with blame(_PARAMS):
        return dict(section(rules)(mapping(read_yaml(_PARAMS), "the file").get(study), study))


def load(dataset: str) -> tuple[Table, Table]:
    """The training glyphs, holdout included, and the test glyphs."""
    glyphs = Table.read(layout.glyphs(dataset))
    return glyphs.part(*TRAINING), glyphs.part("test")


def draw(table: Table, per_class: int, random: np.random.Generator) -> Table:
    """That many glyphs of each class, or all that it has."""
    rows = [random.permutation(own)[:per_class] for own in class_members(table.codes())]
    return Table(table.rows[np.sort(np.concatenate(rows))], table.about)


def extract(extractor: Any, train: Labelled, test: Labelled) -> tuple[Labelled, Labelled]:
    return (extractor.fit_transform(*train), train[1]), (extractor.transform(test[0]), test[1])


def hits(classifier: Any, train: Labelled, test: Labelled) -> np.ndarray:
    """Whether each test sample is read right."""
    return np.asarray(classifier.fit(*train).predict(test[0]) == test[1])


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def interval(values: list[float], test_size: int) -> tuple[float, float]:
    """95%: Wilson's for the mean on that many images, widened to Student's over the runs."""
    from scipy.special import stdtrit

    mean, runs = float(np.mean(values)), len(values)
    low, high = wilson_interval(round(mean * test_size), test_size) if test_size else (mean, mean)
    half = stdtrit(runs - 1, 0.975) * np.std(values, ddof=1) / runs**0.5 if runs > 1 else 0
    return max(0, min(low, mean - half)), min(1 if test_size else np.inf, max(high, mean + half))


class Findings:
    """Shares by experiment, method and setting. Adding under the same three is another run."""

    def __init__(self, study: str, about: dict[str, Any]) -> None:
        self._study, self._about = study, about
        self._runs: dict[tuple[str, str, str], list[dict[str, float]]] = defaultdict(list)

    def add(self, experiment: str, method: str, setting: Any, found: Any, **more: float) -> None:
        """`found` is `hits`, or a share that is no accuracy. `more` are further columns."""
        if experiment not in {key[0] for key in self._runs}:
            notify(f"{self._study}: {experiment}")
        run = {"value": float(np.mean(found)), "test_size": np.ndim(found) and len(found), **more}
        self._runs[experiment, method, str(setting)].append(run)

    def write(self) -> None:
        rows: list[dict[str, Any]] = []
        for (experiment, method, setting), runs in self._runs.items():
            means = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
            test_size = round(means.pop("test_size"))
            low, high = interval([run["value"] for run in runs], test_size)
            row = {"experiment": experiment, "method": method, "setting": setting, **means}
            row |= {"low": low, "high": high, "runs": len(runs), "test_size": test_size}
            rows.append(row | {key: self._about[key] for key in ("demo", "data_hash")})
        write_csv(RESULTS / f"{self._study}.csv", sorted(rows, key=lambda row: row["experiment"]))


def read_findings(study: str) -> list[dict[str, str]]:
    return read_csv(RESULTS / f"{study}.csv")
