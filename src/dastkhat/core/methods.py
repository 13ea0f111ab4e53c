"""Finding a method by its name, which is the name of its module."""

import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from dastkhat.core.errors import SettingError
from dastkhat.core.estimator import Estimator
from dastkhat.core.rules import suggest

KINDS = ("preprocess", "features", "sieves", "classifiers")


def available(kind: str) -> list[str]:
    modules = (Path(__file__).parents[1] / kind).glob("*.py")
    return sorted(path.stem for path in modules if re.fullmatch(r"[a-z]\w*", path.stem))


def find(kind: str, method: str, key: str) -> type[Any]:
    """The one estimator class that `dastkhat.<kind>.<method>` defines."""
    known = available(kind) if kind in KINDS else []
    if method not in known:
        raise SettingError(f"{key} names the unknown method {method!r} ({suggest(method, known)})")
    module = import_module(f"dastkhat.{kind}.{method}")
    return next(
        member
        for member in vars(module).values()
        if isinstance(member, type)
        and issubclass(member, Estimator)
        and member.__module__ == module.__name__
    )


def create(kind: str, method: str, settings: Mapping[str, Any], key: str, seed: int = 0) -> Any:
    """An unfitted estimator. `key` says where the settings came from, for error messages."""
    estimator = find(kind, method, key)
    cleaned = estimator.clean_settings(dict(settings), key)
    if "random_state" in estimator().get_params():
        cleaned.setdefault("random_state", seed)
    return estimator(**cleaned)
