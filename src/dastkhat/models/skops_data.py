"""Fitted scikit-learn objects as skops data, which unlike a pickle cannot hold code."""

import io
import json
import zipfile
from importlib import import_module
from typing import Any

_SCHEMA = "schema.json"
# skops trusts scikit-learn's estimators, but not these parts of them, which only compute.
_PARTS = frozenset(
    f"sklearn.{name}"
    for name in (
        "calibration",
        "ensemble._hist_gradient_boosting.predictor",
        "feature_selection._univariate_selection",
        "gaussian_process._gpc",
        "gaussian_process.kernels",
        "metrics._classification",
        "metrics._dist_metrics",
        "metrics._scorer",
        "model_selection._split",
        "multiclass",
        "neighbors._ball_tree",
        "neighbors._kd_tree",
        "neural_network._stochastic_optimizers",
        "tree._tree",
        "utils._bunch",
    )
)


def is_sklearn(value: Any) -> bool:
    return type(value).__module__.startswith("sklearn.")


def dumps(value: Any) -> bytes:
    """The same bytes for the same object. Raises ValueError for one that `loads` would refuse."""
    import skops.io

    data = _without_addresses(skops.io.dumps(value))
    _parts_to_trust(data)
    return data


def loads(data: bytes) -> Any:
    import skops.io

    return skops.io.loads(data, trusted=_parts_to_trust(data))


def _parts_to_trust(data: bytes) -> list[str]:
    import skops.io

    names = list(skops.io.get_untrusted_types(data=data))
    for name in names:
        module, _, member = name.rpartition(".")
        # Defined there, and not merely imported there from somewhere else.
        found = getattr(import_module(module), member, None) if module in _PARTS else None
        if getattr(found, "__module__", None) != module:
            raise ValueError(f"it holds {name}, which is not trusted to be only data")
    return names


def _without_addresses(data: bytes) -> bytes:
    """skops names objects and files by their places in memory, and dates them: number them."""
    ids: dict[int, int] = {}
    files: dict[str, str] = {}

    def renumber(node: dict[str, Any]) -> dict[str, Any]:
        if "__loader__" in node:
            if "__id__" in node:
                node["__id__"] = ids.setdefault(node["__id__"], len(ids) + 1)
            if name := node.get("file"):
                node["file"] = files.setdefault(name, f"{len(files)}.{name.rpartition('.')[2]}")
        return node

    stable = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stable, "w") as target:
        schema = json.loads(source.read(_SCHEMA), object_hook=renumber)
        members = {_SCHEMA: json.dumps(schema).encode()}
        members |= {new: source.read(old) for old, new in files.items()}
        for name, content in members.items():
            # A forest's nodes are mostly zeros.
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return stable.getvalue()
