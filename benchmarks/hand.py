"""Teaching Hoda's champion another hand, by the commands that a user would run.

It needs MADBase's Arabic digits, in the folder that the tests on real data use.
"""

import json
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from benchmarks.tools import DASTKHAT, SHARED, Row, is_at_hand, measure
from dastkhat import Recognizer
from dastkhat.core import layout
from dastkhat.core.files import read_json
from dastkhat.core.params import Params
from dastkhat.project.create import create_project

_HANDS = SHARED / "hands"
_TAUGHT, _LATER = _HANDS / "arabic-300.zip", _HANDS / "arabic-later.zip"
_DRAWS, _DRAWN = 5, 300


def teach() -> list[Row]:
    """`ratio` is the retrain's time over that with Hoda alone. The `later` figures are on other
    writers; for a draw from those, on the rest of their images."""
    if not is_at_hand(_LATER):
        return []
    with tempfile.TemporaryDirectory() as folder:
        scratch, hoda = Path(folder), Path(folder, "hoda")
        create_project(hoda)
        measure([*DASTKHAT, "retrain", "digits"], hoda)  # so that no timed run creates the stores
        shutil.copytree(layout.RAW / "digits", hoda / layout.RAW / "digits", dirs_exist_ok=True)
        rows = [_retrain(hoda, "Hoda alone")]
        rows.append(_retrain(_with(hoda, _TAUGHT), f"Hoda and {_TAUGHT.name}"))
        for draw in range(_DRAWS):
            names = _draw(source := scratch / f"draw-{draw + 1}.zip", draw)
            project = _with(hoda, source, "--label-from", "name")
            rows.append(_retrain(project, f"Hoda and {source.name}", names))
        create_project(alone := scratch / "alone")
        rows.append(_retrain(_with(alone, _TAUGHT), f"{_TAUGHT.name} alone"))
    return [{**row, "ratio": row["seconds"] / rows[0]["seconds"]} for row in rows]


def _with(project: Path, source: Path, *options: str) -> Path:
    """A copy of the project with one more source."""
    copy = project.with_name(f"{project.name}-{source.stem}")
    shutil.copytree(project, copy, symlinks=True)
    measure([*DASTKHAT, "data", "add", "digits", source, *options], copy)
    return copy


def _draw(target: Path, seed: int) -> frozenset[str]:
    with zipfile.ZipFile(_LATER) as later, zipfile.ZipFile(target, "w") as drawn:
        names = np.random.default_rng(seed).choice(later.namelist(), _DRAWN, replace=False)
        for name in names.tolist():
            drawn.writestr(name, later.read(name))
    return frozenset(names.tolist())


def _retrain(project: Path, data: str, taught: frozenset[str] = frozenset()) -> Row:
    seconds = measure([*DASTKHAT, "retrain", "digits"], project).seconds
    status = subprocess.check_output([*DASTKHAT, "status", "--format", "json"], cwd=project)
    decision = json.loads(status)["datasets"]["digits"]["last_retrain"]["decision"]
    (cell,) = Params.load().production_cells(["digits"])
    records = Recognizer.load(project / cell.model).predict(_LATER)
    records = [record for record in records if Path(record.source).name not in taught]
    right = np.array([re.findall(r"\d+", item.source)[-1] == item.label for item in records])
    sure = np.array([record.status == "ok" for record in records])
    tested = read_json(project / cell.metrics)
    return {
        "data": data,
        "decision": decision["event"],
        "later_accuracy": float(right.mean()),
        "later_unsure": float(1 - sure.mean()),
        "later_accuracy_when_sure": float(right[sure].mean()),
        "test_size": tested["test_size"],
        **{f"test_{key}": tested[key] for key in ("accuracy", "unsure", "accuracy_when_sure")},
        "seconds": seconds,
    }
