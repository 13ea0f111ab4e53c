"""An estimator as the plain data that a model file stores."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from dastkhat.core import methods, own_code
from dastkhat.core.errors import ModelError
from dastkhat.core.estimator import Estimator
from dastkhat.models.skops_data import is_sklearn


@dataclass
class Part:
    """Its module is imported only when it is used."""

    kind: str
    method: str
    settings: dict[str, Any]
    state: dict[str, Any]

    @classmethod
    def of(cls, estimator: Estimator) -> Self:
        state = {key: value for key, value in vars(estimator).items() if _is_state(key)}
        if code := own_code.behind(type(estimator)):
            _check_state(estimator, code.shown)
        return cls(*methods.stored_name(estimator), estimator.get_params(), state)

    @cached_property
    def estimator(self) -> Any:
        built = methods.restore(self.kind, self.method, self.settings)
        vars(built).update({key: value for key, value in self.state.items() if _is_state(key)})
        return built


def _is_state(attribute: str) -> bool:
    return attribute.endswith("_") and not attribute.startswith("_")


def _check_state(estimator: Estimator, file: str) -> None:
    """Refuse what would be lost or altered on the way through the model file."""
    unfitted = replace(estimator)
    for key, value in vars(estimator).items():
        if not _is_state(key) and not hasattr(type(estimator), key) and key not in vars(unfitted):
            raise ModelError(f"{file}: self.{key} would not be saved. Call it {key.strip('_')}_.")
        if _is_state(key) and (fault := _unstorable(value)):
            raise ModelError(
                f"{file}: self.{key} holds {fault}. A model can store arrays, numbers, text, "
                "scikit-learn's estimators, and lists and dicts of those."
            )


def _unstorable(value: Any) -> str:
    """Empty if all of it can be stored."""
    if isinstance(value, np.ndarray):
        return "an array of objects" * value.dtype.hasobject
    if isinstance(value, dict) and not all(isinstance(key, str) for key in value):
        return "a dict whose keys are not text"
    if isinstance(value, dict | list | tuple):
        items = value.values() if isinstance(value, dict) else value
        return next(filter(None, map(_unstorable, items)), "")
    is_plain = value is None or isinstance(value, str | int | float | np.number | np.bool_)
    return "" if is_plain or is_sklearn(value) else f"a {type(value).__name__}"
