"""The files that `init` copies, and how a project's copies stand to them."""

import hashlib
from enum import Enum, auto
from functools import cache
from pathlib import Path

from dastkhat.core.files import read_json

PACKAGE = Path(__file__).resolve().parents[1]
# An editable install has the checkout in place of a template.
TEMPLATE = PACKAGE / "template" if (PACKAGE / "template").is_dir() else PACKAGE.parents[1]
ENTRIES = (
    ".dvc/config", ".dvc/.gitignore", ".dvcignore", ".gitattributes", ".gitignore",
    "dvc.yaml", "params.yaml", "prefect.yaml", "flows", "stages", "studies",
    "methods/__init__.py", "data/raw/ecoc/.gitkeep",
)  # fmt: skip
_RETRAIN_RUNS = ("flows/__init__.py", "flows/retrain.py", "flows/reproduce.py", "flows/pipeline.py")


class State(Enum):
    CURRENT = auto()
    OUTDATED = auto()  # as an earlier release made it
    EDITED = auto()
    MISSING = auto()


def file_names() -> list[str]:
    return list(released())


def digest(path: Path) -> str:
    """An editor or git may change the line ends, and nobody means that as an edit."""
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()[:16]


@cache
def released() -> dict[str, list[str]]:
    """The digests of every version of each file, today's last."""
    return dict(read_json(Path(__file__).with_name("released.json")))


def state(root: Path, name: str) -> State:
    if not (root / name).is_file():
        return State.MISSING
    *earlier, today = released()[name]
    found = digest(root / name)
    if found == today:
        return State.CURRENT
    return State.OUTDATED if found in earlier else State.EDITED


def has_stock_retrain(root: Path) -> bool:
    """Whether the retraining flow does nothing but what a release made it do."""
    return all(state(root, name) in (State.CURRENT, State.OUTDATED) for name in _RETRAIN_RUNS)
