"""The network's part in a model: how its scores join the classifier's."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dastkhat.core.estimator import softmax
from dastkhat.models.blend import scores_over, spread_over
from dastkhat.models.network import CHARACTERS, KINDS, Heads, head_width, run_network

_HANDWRITTEN, _PRINTED, _LATIN = map(KINDS.index, ("handwritten", "printed", "latin"))
# Some letters, such as ع and و, are written much like a digit. A field that may hold one is worth a
# person's look, so the odds of the other alphabet count this many times.
_WEIGHTS = {"other alphabet": 3}
# Under these log odds of being Latin, a glyph is not worth the time of the Latin classifier.
_WORTH_ASKING = -3.0

# The network's, the classifier's and the vote's.
Temperatures = Sequence[float]


@dataclass
class Vote:
    """`codes` are the model's, for the network's classes. `weight` is the classifier's share of
    the vote. Each script has its own temperatures.

    Without real Latin digits a model has no `latin_threshold`: it knows that script when it sees
    it, but is never sure of an answer.
    """

    onnx: bytes
    codes: list[int]
    weight: float
    embedding_scale: float = 1.0
    temperatures: Temperatures = (1.0, 1.0, 1.0)
    latin_temperatures: Temperatures = (1.0, 1.0, 1.0)
    latin_threshold: float | None = None

    @property
    def width(self) -> int:
        """Of the heads' scores, which end each row of features."""
        return head_width(len(self.codes))

    def features(self, glyphs: Sequence[np.ndarray]) -> np.ndarray:
        outputs = run_network(self.onnx, glyphs)
        outputs[:, : -self.width] *= self.embedding_scale
        return outputs

    def heads(self, features: np.ndarray) -> Heads:
        return Heads.of(features, len(self.codes))

    def no_character(self, features: np.ndarray) -> np.ndarray:
        """The probability of that."""
        kinds = self.heads(features).kinds + np.log([_WEIGHTS.get(kind, 1) for kind in KINDS])
        return softmax(kinds)[:, len(CHARACTERS) :].sum(axis=1)

    def kinds(self, features: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(KINDS, softmax(self.heads(features).kinds).T, strict=True))

    def own_scores(
        self, classifier: Any, features: np.ndarray, classes: np.ndarray, temperatures: Temperatures
    ) -> np.ndarray:
        """Calibrated log scores. The classifier knows only handwriting, so has no say on print."""
        heads = self.heads(features)
        say = softmax(heads.kinds[:, [_HANDWRITTEN, _PRINTED]])[:, 0]
        return self._joined(heads.own, classifier, features, classes, say, temperatures)

    def latin_scores(
        self, classifier: Any, features: np.ndarray, classes: np.ndarray, temperatures: Temperatures
    ) -> np.ndarray:
        """The same as Latin digits. There may be no classifier."""
        say = (self.latin_odds(features) > _WORTH_ASKING) * float(classifier is not None)
        network = self.heads(features).latin
        return self._joined(network, classifier, features, classes, say, temperatures)

    def latin_odds(self, features: np.ndarray) -> np.ndarray:
        kinds = self.heads(features).kinds.astype(np.float64)
        return kinds[:, _LATIN] - np.logaddexp(kinds[:, _HANDWRITTEN], kinds[:, _PRINTED])

    def _joined(
        self,
        network: np.ndarray,
        classifier: Any,
        features: np.ndarray,
        classes: np.ndarray,
        say: np.ndarray,
        temperatures: Temperatures,
    ) -> np.ndarray:
        of_network, of_classifier, of_vote = temperatures
        scores = spread_over(network.astype(np.float64), self.codes, classes) / of_network
        if (asked := say > 0).any():
            own = scores_over(classifier, features[asked, : classifier.n_features_in_], classes)
            scores[asked] += self.weight * say[asked, None] * (own / of_classifier - scores[asked])
        return scores / of_vote
