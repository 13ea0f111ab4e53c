"""How often noise is promoted: challengers that differ from their champion only by the seed."""

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl

from benchmarks.tools import Row
from dastkhat.core import layout
from dastkhat.core.params import Params
from dastkhat.core.progress import progress
from dastkhat.core.tables import TRAINING, Table
from dastkhat.lifecycle.comparison import fair_images, score
from dastkhat.lifecycle.gates import Scored, judge
from dastkhat.models.model import Model
from dastkhat.production.folds import refitted
from dastkhat.production.recipe import ProductionRecipe
from dastkhat.production.reviewed import without_noise

# The gates' constants were chosen on the seeds from 0 on, so these start far from them.
_SEEDS = range(1000, 1007)
# What a user without Hoda might have: about 30 of each digit, and 12 of each letter.
_SMALL = {"digits": 300, "letters": 432}
# Only this many of Hoda's images are used, or each seed would take twice as long.
_ROWS = {"digits": 20_000, "letters": 6_000}
# The reviewed crops are the hardest of this many times as many, and one in ten is mistyped.
_QUEUED, _MISTYPED = 4, 10


class Judged(NamedTuple):
    scored: Scored
    truth: np.ndarray
    sources: np.ndarray


@dataclass(frozen=True)
class Data:
    """A data set whose first rows are a small source, and some of whose next ones are reviewed."""

    recipe: ProductionRecipe
    features: Table
    glyphs: Table

    @classmethod
    def of(cls, dataset: str) -> Self:
        params, size = Params.load(), _SMALL[dataset]
        cell, own = params.classifier_cell(dataset), params["production"]["datasets"][dataset]
        chosen = params.recipe(dataset, cell.recipe)
        extractor = Model.load(layout.extractor(chosen.features))
        recipe = ProductionRecipe(
            cell, extractor, params.classifier(chosen), own["copies"], own["target_error"], 0
        )
        glyphs = Table.read(layout.glyphs(dataset), TRAINING)
        features = Table.read(layout.features(chosen.features), TRAINING)
        for table in (glyphs, features):
            table.rows = table.rows.head(_ROWS[dataset])
        X, codes = features.array("features"), features.codes()
        first = replace(recipe.classifier).fit(X[:size], codes[:size])
        scores = np.sort(first.log_scores(X[size : (1 + _QUEUED) * size]))
        hardest = size + np.argsort(scores[:, -1] - scores[:, -2])[:size]
        names, splits = np.full(len(codes), "large", object), glyphs.rows["split"].to_numpy()
        names[:size], names[hardest], splits[hardest] = "small", layout.REVIEWED, "train"
        labels, wrong = glyphs.about["labels"], hardest[::_MISTYPED]
        codes[wrong] += np.random.default_rng(0).integers(1, len(labels), len(wrong))
        columns = {
            "source_name": pl.Series(names.tolist()),
            "split": pl.Series(splits.tolist()),
            "label": pl.Series(labels).gather(codes % len(labels)),
        }
        for table in (glyphs, features):
            table.rows = table.rows.with_columns(**columns)
        return cls(recipe, features, glyphs)

    def trained(self, seed: int) -> Iterator[tuple[str, Judged]]:
        """The models with a large source share its classifier, as a retrain's would."""
        recipe = replace(self.recipe, seed=seed)
        features, glyphs = self._only("large")
        large = recipe.fit(features, glyphs)
        yield "large", _judged(large, glyphs)
        for name, more in (("large and small", []), ("those and reviewed", [layout.REVIEWED])):
            features, glyphs = self._only("large", "small", *more)
            learned = without_noise(features, glyphs)[:2]
            main = np.isin(learned[0].numeric_ids(), large.seen["trained"])
            yield (
                name,
                _judged(recipe.add_small_sources(copy.deepcopy(large), *learned, main), glyphs),
            )
        glyphs = self._only("small")[1]
        train = glyphs.part("train")
        extractor = refitted(recipe.extractor, large.normalise(train.glyphs()), train.codes())
        features = glyphs.derive("features", extractor.extract(glyphs.glyphs()))
        yield "small", _judged(replace(recipe, extractor=extractor).fit(features, glyphs), glyphs)

    def _only(self, *names: str) -> tuple[Table, Table]:
        wanted = pl.col("source_name").is_in(names)
        return self.features.where(wanted), self.glyphs.where(wanted)


def _judged(model: Model, glyphs: Table) -> Judged:
    fair = fair_images(model, None, glyphs)
    return Judged(score(model, fair), fair.rows["label"].to_numpy(), fair.source_names().to_numpy())


def seeds() -> list[Row]:
    rows = []
    for dataset in _SMALL:
        data = Data.of(dataset)
        models = [dict(data.trained(seed)) for seed in progress(_SEEDS, dataset)]
        for name in models[0]:
            found = contests([own[name] for own in models], Params.load()["promotion"])
            rows.append({"dataset": dataset, "sources": name, **found})
    return rows


def contests(models: Sequence[Judged], gates: dict[str, Any]) -> Row:
    """Each is the champion in turn. The floor is off, as it might hide a lax test."""
    losses, lenient = [0] * len(models), {**gates, "min_accuracy": 0}
    for champion, challenger in permutations(range(len(models)), 2):
        scored, truth, sources = models[challenger]
        losses[champion] += not judge(scored, models[champion].scored, truth, lenient, sources)[0]
    unsure = [1 - float(own.scored.outcomes.sure.mean()) for own in models]
    return {
        "judged_on": len(models[0].truth),
        "least_unsure": min(unsure),
        "most_unsure": max(unsure),
        "contests": len(models) * (len(models) - 1),
        "promoted": sum(losses),
        "most_against_one_champion": max(losses),
    }
