"""Any classifier of scikit-learn, named in `params.yaml` with its settings."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from dastkhat.core import rules
from dastkhat.core.errors import DataError, SettingError
from dastkhat.core.estimator import Classifier, setting

_CLASS = "class"
# A probability of zero has no logarithm.
_LEAST_PROBABILITY = 1e-6


@dataclass(eq=False, kw_only=True)
class SklearnClassifier(Classifier):
    """`described` is a mapping such as `{"class": "SVC", "C": 10}`, which in `params.yaml` is the
    whole of the recipe. A setting may be such a mapping too, for an estimator within another.

    Each estimator that is given no `random_state` gets this one.
    """

    described: Mapping[str, Any] | None = setting(None, rules.mapping)
    random_state: int = setting(0, rules.whole(0))

    @classmethod
    def clean_settings(cls, settings: dict[str, Any], key: str) -> dict[str, Any]:
        if "described" in settings:  # as it was stored
            return super().clean_settings(settings, key)
        if _CLASS not in settings:
            raise SettingError(f"{key}.{_CLASS} is missing: name one, such as LogisticRegression")
        from sklearn.base import is_classifier

        if not is_classifier(build(settings, key, seed=0)):
            rules.refuse(f"{key}.{_CLASS}", "a classifier", settings[_CLASS])
        return {"described": settings}

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        estimator = build(self.described, "described", self.random_state)
        try:
            self.estimator_ = estimator.fit(X, codes)
        except (ValueError, TypeError, IndexError) as error:
            raise DataError(f"{type(estimator).__name__} cannot be fitted: {error}") from None

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        try:
            return self._ask(X)
        except ValueError as error:
            raise DataError(f"{type(self.estimator_).__name__} cannot answer: {error}") from None

    def _ask(self, X: np.ndarray) -> np.ndarray:
        estimator, classes = self.estimator_, len(self.classes_)
        if hasattr(estimator, "predict_proba"):
            return np.log(estimator.predict_proba(X) + _LEAST_PROBABILITY)
        if hasattr(estimator, "decision_function"):
            values = estimator.decision_function(X)
            return values if values.ndim == 2 else np.column_stack([0 * values, values])
        return np.log(np.eye(classes)[estimator.predict(X)] + _LEAST_PROBABILITY)


def build(value: Any, key: str, seed: int) -> Any:
    """The value, with an unfitted estimator in place of each mapping that names a class."""
    if isinstance(value, list | tuple):
        items = [build(item, f"{key}[{index}]", seed) for index, item in enumerate(value)]
        # YAML has no tuples, which a pipeline's named steps must be.
        is_named = len(items) == 2 and isinstance(items[0], str) and hasattr(items[1], "fit")
        return tuple(items) if is_named else items
    if not isinstance(value, Mapping):
        return rules.as_number(value) if isinstance(value, str) else value
    settings = {
        name: build(item, f"{key}.{name}", seed) for name, item in value.items() if name != _CLASS
    }
    return _estimator(value[_CLASS], settings, key, seed) if _CLASS in value else settings


def _estimator(name: Any, settings: dict[str, Any], key: str, seed: int) -> Any:
    short = str(name).rpartition(".")[2] if str(name).startswith("sklearn.") else str(name)
    if short not in _known():
        hint = rules.suggest(short, _known())
        hint = "" if hint.startswith("known") else f" ({hint})"
        raise SettingError(f"{key}.{_CLASS}: scikit-learn has no estimator {name!r}{hint}")
    found = _known()[short]
    parameters = inspect.signature(found).parameters
    required = {name: rules.anything for name, p in parameters.items() if p.default is p.empty}
    rules.section(required, dict.fromkeys(parameters, rules.anything))(settings, key)
    estimator = found(**({"random_state": seed} if "random_state" in parameters else {}) | settings)
    try:
        # scikit-learn itself checks only in `fit`, which may be an hour into a run.
        if hasattr(estimator, "_parameter_constraints"):
            estimator._validate_params()
    except ValueError as error:
        raise SettingError(f"{key}: {error}") from None
    return estimator


@cache
def _known() -> dict[str, type[Any]]:
    from sklearn.utils import all_estimators

    return dict(all_estimators())
