"""Teaching Hoda's champion another writing style, by the commands that a user would run.

It needs MADBase's Arabic digits, in the folder that the tests on real data use.
"""

import json
import re
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.tools import DASTKHAT, SHARED, Row, is_at_hand, measure
from dastkhat import Recognizer
from dastkhat.core import layout
from dastkhat.core.files import read_json
from dastkhat.core.params import Params
from dastkhat.project.create import create_project

_HANDS = SHARED / "hands"
TAUGHT, LATER = _HANDS / "arabic-300.zip", _HANDS / "arabic-later.zip"
_DRAWS, _DRAWN = 3, 300


def teach() -> list[Row]:
    """The `later` figures are on other writers; for a draw from those, on the rest."""
    if not is_at_hand(LATER):
        return []
    with tempfile.TemporaryDirectory() as folder:
        scratch, hoda = Path(folder), Path(folder, "hoda")
        create_like_this_project(hoda)
        rows = [_retrain(hoda, "Hoda alone")]
        rows.append(_retrain(with_source(hoda, TAUGHT), f"Hoda and {TAUGHT.name}"))
        for draw in range(_DRAWS):
            names = drawn_from(LATER, _DRAWN, draw)
            source = part_of_later(scratch / f"draw-{draw + 1}.zip", names)
            project = with_source(hoda, source, "--label-from", "name")
            rows.append(_retrain(project, f"Hoda and {source.name}", frozenset(names)))
        create_project(alone := scratch / "alone")
        rows.append(_retrain(with_source(alone, TAUGHT), f"{TAUGHT.name} alone"))
    return rows


def create_like_this_project(root: Path) -> None:
    """With its data, and with DVC's cache, so that the network need not be trained again."""
    create_project(root)
    for folder in (layout.RAW, Path(".dvc/cache")):
        shutil.copytree(folder, root / folder, dirs_exist_ok=True)


def copied(project: Path, name: str) -> Path:
    return shutil.copytree(project, project.with_name(f"{project.name}-{name}"), symlinks=True)


def with_source(project: Path, source: Path, *options: str) -> Path:
    """A copy of the project with one more source."""
    copy = copied(project, source.stem)
    measure([*DASTKHAT, "data", "add", "digits", source, *options], copy)
    return copy


def drawn_from(archive: Path, count: int, seed: int) -> list[str]:
    with zipfile.ZipFile(archive) as files:
        return list(
            np.random.default_rng(seed).choice(files.namelist(), count, replace=False).tolist()
        )


def part_of_later(target: Path, names: list[str]) -> Path:
    with zipfile.ZipFile(LATER) as later, zipfile.ZipFile(target, "w") as part:
        for name in names:
            part.writestr(name, later.read(name))
    return target


def label_in_name(source: str) -> str:
    """As in `id_2501_label_0.png`."""
    return str(re.findall(r"\d+", source)[-1])


def scored(model: Path, pictures: Path, taught: frozenset[str] = frozenset()) -> Row:
    """On the pictures whose names are not among the `taught`."""
    records = Recognizer.load(model).predict(pictures)
    records = [record for record in records if Path(record.source).name not in taught]
    right = np.array([label_in_name(record.source) == record.label for record in records])
    sure = np.array([record.status == "ok" for record in records])
    shares = {"accuracy": right, "unsure": ~sure, "accuracy_when_sure": right[sure]}
    return {name: float(part.mean()) for name, part in shares.items()}


class Retrained(NamedTuple):
    """`tested` holds the model's metrics."""

    decision: str
    model: Path
    tested: Row


def retrained(project: Path) -> Retrained:
    measure([*DASTKHAT, "retrain", "digits"], project)
    status = subprocess.check_output([*DASTKHAT, "status", "--format", "json"], cwd=project)
    decision = json.loads(status)["datasets"]["digits"]["last_retrain"]["decision"]
    (cell,) = Params.load().production_cells(["digits"])
    tested = read_json(project / cell.metrics)
    return Retrained(decision["event"], project / cell.model, tested)


def _retrain(project: Path, data: str, taught: frozenset[str] = frozenset()) -> Row:
    decision, model, tested = retrained(project)
    return {
        "data": data,
        "decision": decision,
        **{f"later_{key}": share for key, share in scored(model, LATER, taught).items()},
        "test_size": tested["test_size"],
        **{f"test_{key}": tested[key] for key in ("accuracy", "unsure", "accuracy_when_sure")},
    }
