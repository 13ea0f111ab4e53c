"""Joining the scores of a model's main classifier to those of its small sources' own."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dastkhat.core.estimator import softmax

# Log odds. A gate learns from about twenty others for each glyph of its style, which this undoes.
GATE_SHIFT = 3.0


class StyleModel(NamedTuple):
    """A classifier for one writing style, and a gate that tells it (1) from the main one (0)."""

    classifier: Any
    gate: Any

    def scores(self, features: np.ndarray, classes: np.ndarray) -> np.ndarray:
        """(n, classes + 1): the classifier's, and last the gate's."""
        own = scores_over(self.classifier, features, classes)
        return np.column_stack([own, gate_scores(self.gate, features)])


def scores_over(classifier: Any, features: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """Log scores (n, classes)."""
    return spread_over(classifier.log_scores(features), classifier.classes_, classes)


def spread_over(scores: np.ndarray, known: Any, classes: np.ndarray) -> np.ndarray:
    """A column for each of the sorted `classes`. One that is not `known` gets the worst."""
    spread = np.repeat(scores.min(axis=1, keepdims=True), len(classes), axis=1)
    spread[:, np.searchsorted(classes, known)] = scores
    return spread


def gate_scores(gate: Any, features: np.ndarray) -> np.ndarray:
    """(n,), higher the more a glyph looks like the gate's style."""
    main, own = gate.log_scores(features).T
    return (own - main) / 2


def blend_scores(weights: Any, main: np.ndarray, styles: Sequence[np.ndarray]) -> np.ndarray:
    """The main scores, giving way to a style's as its gate's score rises.

    `styles` holds what `StyleModel.scores` gives. `weights` has four for each: those of its own
    scores and of the main ones in their sum, and the slope and shift that turn its gate's score
    into log odds.
    """
    odds, sums = [np.zeros(len(main))], [main]
    for (own_weight, main_weight, slope, shift), scores in zip(weights, styles, strict=True):
        odds.append(slope * scores[:, -1] + shift)
        sums.append(own_weight * scores[:, :-1] + main_weight * main)
    return np.einsum("nh,hnc->nc", softmax(np.column_stack(odds)), sums)


def style_shares(count: int, styles: Sequence[np.ndarray]) -> np.ndarray:
    """(count, 1 + styles): the probability that a glyph is in the main style, and in each."""
    return softmax(np.column_stack([np.zeros(count), *(s[:, -1] + GATE_SHIFT for s in styles)]))
