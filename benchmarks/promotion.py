"""How often noise is promoted: challengers that differ from their champion only by the seed."""

from itertools import permutations

import polars as pl

from benchmarks.tools import Row
from dastkhat.core import layout
from dastkhat.core.params import Params
from dastkhat.core.progress import progress
from dastkhat.core.tables import TRAINING, Table
from dastkhat.lifecycle.comparison import fair_images, score
from dastkhat.lifecycle.gates import judge
from dastkhat.models.model import Model
from dastkhat.production.folds import refitted
from dastkhat.production.recipe import ProductionRecipe

# Each is the champion in turn, against the other twenty.
_SEEDS = 21
# What a user without Hoda might have: about 30 of each digit, and 20 of each letter.
_SMALL = {"digits": 300, "letters": 720}


def seeds() -> list[Row]:
    """On each whole data set, on a few hundred of its images alone, and with those as a small
    source beside the rest."""
    return [_contests(dataset, data) for dataset in _SMALL for data in ("whole", "small", "both")]


def _contests(dataset: str, data: str) -> Row:
    params = Params.load()
    cell = params.classifier_cell(dataset)
    recipe, own = params.recipe(dataset, cell.recipe), params["production"]["datasets"][dataset]
    glyphs = Table.read(layout.glyphs(dataset), TRAINING)
    features = Table.read(layout.features(recipe.features), TRAINING)
    extractor = Model.load(layout.extractor(recipe.features))
    if data == "both":
        is_small = pl.int_range(pl.len()) < _SMALL[dataset]
        name = pl.when(is_small).then(pl.lit("small")).otherwise("source_name")
        for table in (glyphs, features):
            table.rows = table.rows.with_columns(source_name=name)
    elif data == "small":
        glyphs = Table(glyphs.rows.head(_SMALL[dataset]), glyphs.about)
        train = glyphs.part("train")
        extractor = refitted(extractor, extractor.normalise(train.glyphs()), train.codes())
        features = glyphs.derive("features", extractor.extract(glyphs.glyphs()))
    scored = []
    for seed in progress(range(_SEEDS), f"{dataset}, {data}"):
        model = ProductionRecipe(
            cell, extractor, params.classifier(recipe), own["copies"], own["target_error"], seed
        ).fit(features, glyphs)
        judged = fair_images(model, None, glyphs)
        scored.append(score(model, judged))
    truth, sources = judged.rows["label"].to_numpy(), judged.source_names().to_numpy()
    # The floor might hide a test that lets noise pass.
    gates = {**params["promotion"], "min_accuracy": 0}
    losses = [0] * _SEEDS
    for champion, challenger in permutations(range(_SEEDS), 2):
        losses[champion] += not judge(scored[challenger], scored[champion], truth, gates, sources)[
            0
        ]
    accuracies = [float(entry.right.mean()) for entry in scored]
    return {
        "dataset": dataset,
        "data": data,
        "images": len(glyphs),
        "judged_on": len(judged),
        "lowest_accuracy": min(accuracies),
        "highest_accuracy": max(accuracies),
        "contests": _SEEDS * (_SEEDS - 1),
        "promoted": sum(losses),
        "most_against_one_champion": max(losses),
    }
