"""A classifier of its own for each small source, and a gate that knows that source's hand.

In one classifier a few hundred images lose to sixty thousand wherever the hands disagree, as when
one's five is the other's zero.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dastkhat.core.estimator import class_members, softmax
from dastkhat.core.tables import Table
from dastkhat.models.blend import Hand, blend_scores, gate_scores, scores_over
from dastkhat.models.model import Model, Part
from dastkhat.models.training import LEAST_TO_CROSS_FIT
from dastkhat.production.calibration import LEAST_ALONE
from dastkhat.production.copies import copy_features
from dastkhat.production.folds import cross_fit
from dastkhat.production.scribbles import scribble

# Each hand adds seconds to the training, and support vectors to every prediction.
_MOST_HANDS = 6
_MOST_COPIES_OF_A_HAND = 6000
# A few main images of each class let a hand answer classes that it lacks. Many more would bring
# back the conflict that it is there to avoid.
_MAIN_PER_CLASS = 3
_SCRIBBLES = 300
# A gate is slow to fit where the hands are alike, as most of its images become support vectors.
# It learns from this many of the hand's, a sample of the main ones, and those most like the hand.
_OWN_FOR_GATE = 500
_SAMPLE_FOR_GATE = 1500
_LOOKALIKES = 2000
# The main sources' mean loss counts this many times as much as a hand's. They make so few errors
# that at equal weight their error rate would more than double.
_MAIN_WEIGHT = 10
# Weights for `blend_scores` that a hand with few images stays near, and their limits.
_USUAL_BLEND = [0.5, 0.5, 1.0, 3.0]
_BLEND_BOUNDS = [(0, None), (0, None), (0, None), (None, None)]


class Rows(NamedTuple):
    """Features and codes, with the hand's image that each was made from, or else -1."""

    features: np.ndarray
    codes: np.ndarray
    origins: np.ndarray

    def fit(self, classifier: Any, without: np.ndarray | None = None) -> Any:
        """A new classifier like the one given. `without` marks images of the hand."""
        if without is None:
            return replace(classifier).fit(self.features, self.codes)
        kept = ~np.isin(self.origins, np.flatnonzero(without))
        return replace(classifier).fit(self.features[kept], self.codes[kept])


class HeldOutScores(NamedTuple):
    """What `blend_scores` takes for some images, and a mask of their true classes."""

    main: np.ndarray
    hands: list[np.ndarray]
    truth: np.ndarray

    def mean_loss(self, weights: np.ndarray) -> float:
        chances = softmax(blend_scores(weights, self.main, self.hands))
        return float(-np.log(chances[self.truth] + 1e-300).mean())


def add_hands(
    model: Model, main: Table, holdout: Table, small: Table, glyphs: Table, copies: int, seed: int
) -> np.ndarray:
    """Give a model that is fitted on `main`, and has its temperature, the parts for the `small`
    sources, whose `glyphs` these are. Returns their cross-fitted probabilities."""
    classifier = model.parts["classifier"].estimator
    classes, masks = np.union1d(classifier.classes_, small.codes()), hand_masks(small)
    # Workers need only the features, and the classifier would be slow to send.
    steps = {role: model.parts[role] for role in ("preprocess", "features")}
    hands, cross_fitted = [], []
    for mask in masks:
        own, own_glyphs = small.where(mask), glyphs.where(mask)
        rows = _hand_rows(replace(model, parts=steps), main, own, own_glyphs, copies, seed)
        hand, scores = _fit_hand(classifier, rows, main, own, own_glyphs, classes)
        hands.append(hand)
        cross_fitted.append(scores)

    def held_out(table: Table, own: int | None = None) -> HeldOutScores:
        features = table.array("features")
        by_hand = [
            cross_fitted[index] if index == own else hand.scores(features, classes)
            for index, hand in enumerate(hands)
        ]
        return HeldOutScores(
            scores_over(classifier, features, classes) / model.temperature,
            [scores / model.temperature for scores in by_hand],
            table.codes()[:, None] == classes,
        )

    of_hands = [held_out(small.where(mask), index) for index, mask in enumerate(masks)]
    model.blend = _fit_blend(of_hands, held_out(holdout))
    blended = np.empty((len(small), len(classes)))
    for index, (hand, mask, found) in enumerate(zip(hands, masks, of_hands, strict=True)):
        model.parts[f"hand-{index}"], model.parts[f"gate-{index}"] = map(Part.of, hand)
        blended[mask] = blend_scores(model.blend, found.main, found.hands)
    return model.chances(blended, classes)


def hand_masks(small: Table) -> list[np.ndarray]:
    """The rows of each hand. The largest sources are a hand each, and the rest are one together."""
    names = small.source_names().to_numpy()
    sources = sorted((names == name for name in np.unique(names)), key=lambda mask: -mask.sum())
    masks = [mask for mask in sources[: _MOST_HANDS - 1] if mask.sum() >= LEAST_ALONE]
    rest = ~np.any([np.zeros(len(names), bool), *masks], axis=0)
    if rest.sum() >= LEAST_TO_CROSS_FIT:
        return [*masks, rest]
    return [*masks[:-1], masks[-1] | rest]


def _hand_rows(
    extractor: Model, main: Table, own: Table, glyphs: Table, copies: int, seed: int
) -> Rows:
    codes, images = own.codes(), np.arange(len(own))
    examples = np.concatenate([rows[:_MAIN_PER_CLASS] for rows in class_members(main.codes())])
    parts = [
        Rows(own.array("features"), codes, images),
        Rows(main.array("features")[examples], main.codes()[examples], np.full(len(examples), -1)),
    ]
    if copies:
        pictures = glyphs.glyphs()
        each = int(np.clip(_MOST_COPIES_OF_A_HAND // len(own), 1, 2 * copies))
        distorted = copy_features(extractor, pictures, each, seed)
        parts.append(Rows(distorted, np.repeat(codes, each), np.repeat(images, each)))
        random = np.random.default_rng(seed)
        spoiled = random.choice(images, _SCRIBBLES)
        scribbles = extractor.extract([scribble(pictures[row], random) for row in spoiled])
        parts.append(Rows(scribbles, np.full(_SCRIBBLES, len(extractor.labels)), spoiled))
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


def _fit_hand(
    classifier: Any, rows: Rows, main: Table, own: Table, glyphs: Table, classes: np.ndarray
) -> tuple[Hand, np.ndarray]:
    """The hand, and its cross-fitted scores for its own images."""
    others, features = main.array("features"), own.array("features")
    sample = np.arange(len(others))[:_SAMPLE_FOR_GATE]  # rows are in the order of their hashes
    rough = _gate_rows(others[sample], features).fit(classifier)
    nearest = np.argsort(-gate_scores(rough, others), kind="stable")[:_LOOKALIKES]
    gate_rows = _gate_rows(others[np.union1d(sample, nearest)], features)
    hand = Hand(rows.fit(classifier), gate_rows.fit(classifier))

    def score_fold(fold: np.ndarray, _: int) -> np.ndarray:
        if fold.all():  # the glyphs are all identical, so there is nothing to learn from
            return np.zeros((len(features), len(classes) + 1))
        without = Hand(rows.fit(classifier, fold), gate_rows.fit(classifier, fold))
        return without.scores(features[fold], classes)

    return hand, cross_fit(glyphs, score_fold)


def _gate_rows(others: np.ndarray, own: np.ndarray) -> Rows:
    own = own[:_OWN_FOR_GATE]
    origins = np.concatenate([np.full(len(others), -1), np.arange(len(own))])
    return Rows(np.vstack([others, own]), (origins >= 0).astype(np.int64), origins)


def _fit_blend(hands: Sequence[HeldOutScores], main: HeldOutScores) -> list[list[float]]:
    """The weights of least log loss, in which each hand counts alike, whatever its size."""
    from scipy.optimize import minimize

    def loss(flat: np.ndarray) -> float:
        weights = flat.reshape(len(hands), -1)
        total = _MAIN_WEIGHT * main.mean_loss(weights)
        for hand, own in zip(hands, weights, strict=True):
            prior = np.square(own - _USUAL_BLEND).sum() / 2
            total += hand.mean_loss(weights) + prior / len(hand.truth)
        return total

    best = minimize(loss, _USUAL_BLEND * len(hands), bounds=_BLEND_BOUNDS * len(hands)).x
    return best.reshape(len(hands), -1).round(3).tolist()
