"""What a study measures, with its interval, and the file that holds it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dastkhat.core.errors import notify
from dastkhat.core.files import read_csv, write_csv
from dastkhat.core.params import blame, read_yaml
from dastkhat.core.rules import Rule, mapping, section
from dastkhat.evaluation.metrics import wilson_interval

RESULTS = Path("studies/results")
_PARAMS = Path("studies/params.yaml")


def settings(
    study: str, defaults: dict[str, Any] | None = None, /, **rules: Rule
) -> dict[str, Any]:
    """`defaults` are for the keys that an earlier release's `studies/params.yaml` lacks."""
    with blame(_PARAMS):
        given = mapping(mapping(read_yaml(_PARAMS), "the file").get(study), study)
        return dict(section(rules)((defaults or {}) | given, study))


def interval(values: Sequence[float], test_size: int) -> tuple[float, float]:
    """95%: Wilson's for the mean on that many images, widened to Student's over the runs. With no
    images the values are no accuracies, and only Student's holds."""
    from scipy.special import stdtrit

    mean, runs = float(np.mean(values)), len(values)
    half = stdtrit(runs - 1, 0.975) * np.std(values, ddof=1) / runs**0.5 if runs > 1 else 0
    if not test_size:
        return mean - half, mean + half
    low, high = wilson_interval(mean * test_size, test_size)
    return max(0, min(low, mean - half)), min(1, max(high, mean + half))


class Findings:
    """Shares by experiment, method and setting. Adding under the same three is another run."""

    def __init__(self, study: str, about: dict[str, Any]) -> None:
        self._study, self._about = study, about
        self._runs: dict[tuple[str, str, str], list[dict[str, float]]] = defaultdict(list)
        self._tested: dict[tuple[str, str, str], set[Any]] = defaultdict(set)

    def add(
        self,
        experiment: str,
        method: str,
        setting: Any,
        found: Any,
        ids: Iterable[Any] | None = None,
        /,
        **more: float,
    ) -> None:
        """`found` says which test images were read right, or is a share that is no accuracy.
        Their `ids` are for runs that test on different images. `more` are further columns."""
        if experiment not in {key[0] for key in self._runs}:
            notify(f"{self._study}: {experiment}")
        key = experiment, method, str(setting)
        self._runs[key].append({"value": float(np.mean(found)), **more})
        self._tested[key].update(range(np.ndim(found) and len(found)) if ids is None else ids)

    def write(self) -> None:
        rows: list[dict[str, Any]] = []
        for (experiment, method, setting), runs in self._runs.items():
            means = {key: float(np.mean([run[key] for run in runs])) for key in runs[0]}
            test_size = len(self._tested[experiment, method, setting])
            low, high = interval([run["value"] for run in runs], test_size)
            row = {"experiment": experiment, "method": method, "setting": setting, **means}
            row |= {"low": low, "high": high, "runs": len(runs), "test_size": test_size}
            rows.append(row | {key: self._about[key] for key in ("demo", "data_hash")})
        write_csv(RESULTS / f"{self._study}.csv", sorted(rows, key=lambda row: row["experiment"]))


def read_findings(study: str) -> list[dict[str, str]]:
    """Empty for a study that has not run."""
    path = RESULTS / f"{study}.csv"
    return read_csv(path) if path.exists() else []
