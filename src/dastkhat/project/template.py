"""The files that `init` copies, and how a project's copies stand to them."""

import hashlib
import re
import secrets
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
    "methods/__init__.py", "data/raw/ecoc/.gitkeep", "data/raw/latin/.gitkeep",
    "data/raw/printed/.gitkeep",
)  # fmt: skip
# Prefect replaces a deployment with any other of its name, so each project gets a name of its own.
_PREFECT, _OWN_NAME = "prefect.yaml", re.compile(rb"dastkhat-[a-z0-9-]+?-[0-9a-f]{6}\b")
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
    data = path.read_bytes().replace(b"\r\n", b"\n")
    if path.name == _PREFECT:
        data = _OWN_NAME.sub(b"", data)
    return hashlib.sha256(data).hexdigest()[:16]


def content(root: Path, name: str) -> bytes:
    """Today's file for the project at `root`."""
    data = (TEMPLATE / name).read_bytes()
    return _OWN_NAME.sub(_own_name(root), data) if name == _PREFECT else data


def _own_name(root: Path) -> bytes:
    if (root / _PREFECT).is_file() and (found := _OWN_NAME.search((root / _PREFECT).read_bytes())):
        return found[0]
    title = "-".join(re.findall(r"[a-z0-9]+", root.resolve().name.lower())) or "project"
    return f"dastkhat-{title}-{secrets.token_hex(3)}".encode()


@cache
def released() -> dict[str, list[str]]:
    """The digests of every version of each file, today's last."""
    return dict(read_json(Path(__file__).with_name("released.json")))


def retired() -> dict[str, list[str]]:
    """The same for the files that `init` copies no longer."""
    return dict(read_json(Path(__file__).with_name("retired.json")))


def is_first(root: Path, name: str) -> bool:
    """Whether the project's file is as the first release made it."""
    return (root / name).is_file() and digest(root / name) == released()[name][0]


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
