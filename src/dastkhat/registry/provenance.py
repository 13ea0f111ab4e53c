"""What `dvc.lock` says of how each model was made."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from dastkhat.core import layout
from dastkhat.core.files import file_hash
from dastkhat.core.layout import Cell
from dastkhat.core.params import blame, read_yaml

_LOCK = Path("dvc.lock")


@dataclass(frozen=True)
class Provenance:
    """The parameters of every stage behind a model, the hashes of the files between them, and
    those stages' entries in the lock."""

    parameters: dict[str, Any]
    hashes: dict[str, str]
    stages: dict[str, dict[str, Any]]


@dataclass(frozen=True)
class Lock:
    """Each stage's entry, and the name of the stage that makes each output."""

    stages: dict[str, dict[str, Any]]
    makers: dict[str, str]
    root: Path

    @classmethod
    def read(cls, root: Path) -> Self:
        with blame(path := root / _LOCK):
            stages = (read_yaml(path) or {}).get("stages", {}) if path.exists() else {}
        # The lock keeps stages that the grid no longer has; the one whose file is there counts.
        makers: dict[str, str] = {}
        for name, stage in stages.items():
            for out in stage.get("outs", []):
                if out["path"] not in makers or _md5(root / out["path"]) == out["md5"]:
                    makers[out["path"]] = name
        return cls(stages, makers, root)

    def provenance(self, cell: Cell) -> Provenance | None:
        """None unless the model and its figures are on disk as the lock has them."""
        found = Provenance({}, {}, {})
        self._trace(cell.metrics.as_posix(), found)
        intact = all(
            _md5(self.root / path) == found.hashes.get(path.as_posix(), "")
            for path in (cell.model, cell.metrics)
        )
        return found if intact else None

    def _trace(self, path: str, found: Provenance) -> None:
        if path not in self.makers:
            return
        stage = found.stages[self.makers[path]] = self.stages[self.makers[path]]
        for out in stage.get("outs", []):
            if out["path"] == path:
                found.hashes.setdefault(path, out["md5"])
        found.parameters.update(_flatten(stage.get("params", {}).get(layout.PARAMS.name, {})))
        for dependency in stage.get("deps", []):
            if dependency["path"].startswith(("data/", "models/")):
                found.hashes.setdefault(dependency["path"], dependency["md5"])
                self._trace(dependency["path"], found)


def _md5(path: Path) -> str | None:
    return file_hash(path, "md5") if path.is_file() else None


def _flatten(values: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in values.items():
        flat.update(
            _flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
