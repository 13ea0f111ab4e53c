"""A classifier of its own for each small source, and a gate that knows that source's writing style.

In one classifier a few hundred images lose to sixty thousand wherever the styles disagree, as when
one's five is the other's zero.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dastkhat.core.estimator import class_members, softmax
from dastkhat.core.tables import Table
from dastkhat.models.blend import GATE_SHIFT, StyleModel, blend_scores, gate_scores
from dastkhat.models.model import Model, Part
from dastkhat.models.training import LEAST_TO_CROSS_FIT
from dastkhat.production.calibration import LEAST_ALONE, HeldOut
from dastkhat.production.copies import copy_features
from dastkhat.production.folds import cross_fit
from dastkhat.production.scribbles import scribble

# Each style adds seconds to the training, and support vectors to every prediction.
_MOST_STYLES = 6
_MOST_COPIES_OF_A_STYLE = 6000
# A few main images of each class let a style answer classes that it lacks. Many more would bring
# back the conflict that it is there to avoid.
_MAIN_PER_CLASS = 3
_SCRIBBLES = 300
# A gate is slow to fit where the styles are alike, as most of its images become support vectors.
# It learns from this many of the style's, a sample of the main ones, and those most like the style.
_OWN_FOR_GATE = 500
_SAMPLE_FOR_GATE = 1500
_LOOKALIKES = 2000
# The main sources' mean loss counts this many times as much as a style's. They make so few errors
# that at equal weight their error rate would more than double.
_MAIN_WEIGHT = 10
# Weights for `blend_scores` that a style with few images stays near, and their limits.
_USUAL_BLEND = [0.5, 0.5, 1.0, GATE_SHIFT]
_BLEND_BOUNDS = [(0, None), (0, None), (0, None), (None, None)]


class TrainingRows(NamedTuple):
    """Features and codes, with the style's image that each was made from, or else -1."""

    features: np.ndarray
    codes: np.ndarray
    origins: np.ndarray

    def fit(self, classifier: Any, without: np.ndarray | None = None) -> Any:
        """A new classifier like the one given. `without` marks images of the style."""
        if without is None:
            return replace(classifier).fit(self.features, self.codes)
        kept = ~np.isin(self.origins, np.flatnonzero(without))
        return replace(classifier).fit(self.features[kept], self.codes[kept])


class HeldOutScores(NamedTuple):
    """What `blend_scores` takes for some images, and a mask of their true classes."""

    main: np.ndarray
    styles: list[np.ndarray]
    truth: np.ndarray

    def mean_loss(self, weights: np.ndarray) -> float:
        probabilities = softmax(blend_scores(weights, self.main, self.styles))
        return float(-np.log(probabilities[self.truth] + 1e-300).mean())


def add_styles(
    model: Model,
    main: Table,
    holdout: Table,
    small: Table,
    glyphs: Table,
    copies: int,
    seed: int,
    foreign: Sequence[np.ndarray] = (),
) -> HeldOut:
    """Give a model that is fitted on `main`, and has its temperature, the parts for the `small`
    sources, whose `glyphs` these are. Returns their cross-fitted probabilities. No gate is to open
    for the `foreign` marks."""
    classifier = model.parts["classifier"].estimator
    classes, masks = np.union1d(classifier.classes_, small.codes()), style_masks(small)
    others = TrainingRows(
        model.style_features(main.array("features")), main.codes(), np.full(len(main), -1)
    )
    strangers = model.style_features(model.extract(foreign)) if foreign else others.features[:0]
    styles, cross_fitted = [], []
    for mask in masks:
        own, own_glyphs = small.where(mask), glyphs.where(mask)
        rows = _style_rows(model.extractor(), others, own, own_glyphs, copies, seed)
        features = rows.features[: len(own)]
        gate_rows = _rows_for_gate(classifier, others.features, strangers, features)
        style, scores = _fit_style(classifier, rows, gate_rows, own_glyphs, classes)
        styles.append(style)
        cross_fitted.append(scores)

    def held_out(table: Table, own: int | None = None) -> HeldOutScores:
        features = table.array("features")
        by_style = [
            cross_fitted[index]
            if index == own
            else style.scores(model.style_features(features), classes)
            for index, style in enumerate(styles)
        ]
        return HeldOutScores(
            model.main_scores(features, classes),
            [scores / model.temperature for scores in by_style],
            table.codes()[:, None] == classes,
        )

    of_styles = [held_out(small.where(mask), index) for index, mask in enumerate(masks)]
    model.blend = _fit_blend(of_styles, held_out(holdout))
    for index, style in enumerate(styles):
        model.parts[f"hand-{index}"], model.parts[f"gate-{index}"] = map(Part.of, style)
    probabilities, numbers = np.empty((len(small), len(model.labels))), np.empty(len(small), int)
    for number, (mask, found) in enumerate(zip(masks, of_styles, strict=True), 1):
        joined = model.joined(small.where(mask).array("features"), found.main, found.styles)
        probabilities[mask], numbers[mask] = joined.in_script()[0], number
    return HeldOut("cross_fit_sources", small, probabilities, numbers)


def style_masks(small: Table) -> list[np.ndarray]:
    """The rows of each style. Each of the largest sources is one, and the rest together are one."""
    names = small.source_names().to_numpy()
    sources = sorted((names == name for name in np.unique(names)), key=lambda mask: -mask.sum())
    masks = [mask for mask in sources[: _MOST_STYLES - 1] if mask.sum() >= LEAST_ALONE]
    rest = ~np.any([np.zeros(len(names), bool), *masks], axis=0)
    if rest.sum() >= LEAST_TO_CROSS_FIT:
        return [*masks, rest]
    return [*masks[:-1], masks[-1] | rest]


def _style_rows(
    extractor: Model, main: TrainingRows, own: Table, glyphs: Table, copies: int, seed: int
) -> TrainingRows:
    """The style's own images come first."""
    codes, images, narrow = own.codes(), np.arange(len(own)), extractor.style_features
    examples = np.concatenate([rows[:_MAIN_PER_CLASS] for rows in class_members(main.codes)])
    parts = [
        TrainingRows(narrow(own.array("features")), codes, images),
        TrainingRows(*(column[examples] for column in main)),
    ]
    if copies:
        pictures = glyphs.glyphs()
        each = int(np.clip(_MOST_COPIES_OF_A_STYLE // len(own), 1, 2 * copies))
        distorted = narrow(copy_features(extractor, pictures, each, seed))
        parts.append(TrainingRows(distorted, np.repeat(codes, each), np.repeat(images, each)))
        random = np.random.default_rng(seed)
        spoiled = random.choice(images, _SCRIBBLES)
        scribbles = narrow(extractor.extract([scribble(pictures[row], random) for row in spoiled]))
        parts.append(TrainingRows(scribbles, np.full(_SCRIBBLES, len(extractor.labels)), spoiled))
    return TrainingRows(*map(np.concatenate, zip(*parts, strict=True)))


def _fit_style(
    classifier: Any, rows: TrainingRows, gate_rows: TrainingRows, glyphs: Table, classes: np.ndarray
) -> tuple[StyleModel, np.ndarray]:
    """The style, and its cross-fitted scores for its own images."""
    features = rows.features[: len(glyphs)]

    def score_fold(fold: np.ndarray, _: int) -> np.ndarray:
        if fold.all():  # the glyphs are all identical, so there is nothing to learn from
            return np.zeros((len(features), len(classes) + 1))
        without = StyleModel(rows.fit(classifier, fold), gate_rows.fit(classifier, fold))
        return without.scores(features[fold], classes)

    style = StyleModel(rows.fit(classifier), gate_rows.fit(classifier))
    return style, cross_fit(glyphs, score_fold)


def _rows_for_gate(
    classifier: Any, main: np.ndarray, strangers: np.ndarray, own: np.ndarray
) -> TrainingRows:
    sample = np.arange(len(main))[:_SAMPLE_FOR_GATE]  # rows are in the order of their hashes
    rough = _gate_rows(main[sample], own).fit(classifier)
    nearest = np.argsort(-gate_scores(rough, main), kind="stable")[:_LOOKALIKES]
    return _gate_rows(np.vstack([main[np.union1d(sample, nearest)], strangers]), own)


def _gate_rows(others: np.ndarray, own: np.ndarray) -> TrainingRows:
    own = own[:_OWN_FOR_GATE]
    origins = np.concatenate([np.full(len(others), -1), np.arange(len(own))])
    return TrainingRows(np.vstack([others, own]), (origins >= 0).astype(np.int64), origins)


def _fit_blend(styles: Sequence[HeldOutScores], main: HeldOutScores) -> list[list[float]]:
    """The weights of least log loss, in which each style counts alike, whatever its size."""
    from scipy.optimize import minimize

    def loss(flat: np.ndarray) -> float:
        weights = flat.reshape(len(styles), -1)
        total = _MAIN_WEIGHT * main.mean_loss(weights)
        for style, own in zip(styles, weights, strict=True):
            prior = np.square(own - _USUAL_BLEND).sum() / 2
            total += style.mean_loss(weights) + prior / len(style.truth)
        return total

    best = minimize(loss, _USUAL_BLEND * len(styles), bounds=_BLEND_BOUNDS * len(styles)).x
    return best.reshape(len(styles), -1).round(3).tolist()
