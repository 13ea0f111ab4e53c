"""Scoring other settings of a recipe on the holdout."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from dastkhat.core import layout, methods
from dastkhat.core.errors import DataError
from dastkhat.core.params import Params, Recipe
from dastkhat.core.tables import TRAINING, Table

_FEATURES = "features."


@dataclass(frozen=True)
class Trial:
    """All that a worker needs, so that it does not have to see the project."""

    settings: dict[str, Any]
    classifier: Any
    train: tuple[np.ndarray, np.ndarray]
    holdout: tuple[np.ndarray, np.ndarray]


def holdout_accuracy(trial: Trial) -> float:
    with threadpool_limits(1):  # the same sums in the same order on every worker
        return float(trial.classifier.fit(*trial.train).score(*trial.holdout))


def expand(
    params: Params, recipe: Recipe, grid: dict[str, list[Any]]
) -> list[tuple[dict[str, Any], dict[str, Any], Any]]:
    """Each combination, with its checked feature settings and its unfitted classifier."""
    combinations = []
    for values in product(*grid.values()):
        settings = dict(zip(grid, values, strict=True))
        own = {key: value for key, value in settings.items() if not key.startswith(_FEATURES)}
        features = {
            key.removeprefix(_FEATURES): value for key, value in settings.items() if key not in own
        }
        methods.create(
            "classifiers", recipe.classifier, recipe.settings | own, recipe.name, root=params.root
        )
        features = params.extractor(recipe.features).clean_settings(features, "features")
        combinations.append(
            (settings, features, params.classifier(replace(recipe, settings=recipe.settings | own)))
        )
    return combinations


def make_trials(params: Params, recipe: Recipe, grid: dict[str, list[Any]]) -> list[Trial]:
    tables: dict[str, list[Any]] = {}
    trials = []
    for settings, features, classifier in expand(params, recipe, grid):
        if str(features) not in tables:
            table = _features(params, recipe, features)
            parts = [table.part(split) for split in TRAINING]
            if not len(parts[1]):
                raise DataError(f"{recipe.dataset} has too few images to keep a holdout")
            tables[str(features)] = [(part.array("features"), part.codes()) for part in parts]
        trials.append(Trial(settings, classifier, *tables[str(features)]))
    return trials


def _features(params: Params, recipe: Recipe, settings: dict[str, Any]) -> Table:
    """The cached features, unless they differ from those wanted or were fitted on the holdout."""
    entry = params["features"][recipe.features]
    if entry.get("holdout") and not settings:
        return Table.read(params.root / layout.features(recipe.features), TRAINING)
    images = Table.read(params.root / layout.images(entry["preprocess"]), TRAINING)
    extractor, train = (
        params.extractor(recipe.features).set_params(**settings),
        images.part("train"),
    )
    extractor.fit(train.array("image"), train.codes())
    return images.derive("features", extractor.transform(images.array("image")))
