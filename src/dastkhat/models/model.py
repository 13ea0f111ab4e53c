"""A trained model: its parts, and how their scores become answers."""

from dataclasses import dataclass, field, fields, replace
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from dastkhat.core import own_code
from dastkhat.core.estimator import softmax
from dastkhat.core.own_code import OwnCode
from dastkhat.models.blend import StyleModel, blend_scores, scores_over, style_shares
from dastkhat.models.model_file import read_model_file, write_model_file
from dastkhat.models.part import Part
from dastkhat.models.scores import Scores
from dastkhat.models.vote import Vote

# A glyph loses confidence only if the network gives less than this for its being a character.
# Counting every small doubt of that would leave one clean digit in twenty unsure.
_ENOUGH_OF_A_CHARACTER = 0.5
# Keeps a logarithm or a quotient finite.
_TINY = 1e-300


class Answers(NamedTuple):
    """For each glyph: the index of its class, the confidence, and whether that is enough."""

    codes: np.ndarray
    confidence: np.ndarray
    sure: np.ndarray


@dataclass
class Model:
    """Preprocessing, features and classifier. The features stage stores one with no classifier.

    `labels` and `texts` are indexed by the class codes on which the classifier was fitted. A code
    past their end stands for scribbles: it is never an answer, but takes confidence from them.

    A model with small sources beside large ones also has the parts `hand-N` and `gate-N`, the
    weights that `blend` them in, and a threshold for each of those styles. `seen` is what promotion
    needs to judge it fairly: the ids that it was `trained` on, and for those that were
    `cross_fitted` their `styles`, and the `codes` and `confidence` that it gave without them. A
    network has a `vote`, and may come with the part `latin`, a classifier for Latin digits.
    """

    labels: list[str]
    texts: list[str]
    parts: dict[str, Part]
    about: dict[str, Any] = field(default_factory=dict)
    temperature: float = 1.0
    threshold: float = 0.0
    blend: list[list[float]] = field(default_factory=list)
    seen: dict[str, np.ndarray] = field(default_factory=dict)
    style_thresholds: list[float] = field(default_factory=list)
    vote: Vote | None = None

    def normalise(self, glyphs: Any) -> np.ndarray:
        return self.parts["preprocess"].estimator.transform(glyphs)

    def extract(self, glyphs: Any) -> np.ndarray:
        """The extractor's features, and after them the network's."""
        features = self.parts["features"].estimator.transform(self.normalise(glyphs))
        return np.hstack([features, self.vote.features(glyphs)]) if self.vote else features

    def extractor(self) -> Self:
        """Only what `extract` needs, as the classifiers would be slow to send to a worker."""
        return replace(self, parts={role: self.parts[role] for role in ("preprocess", "features")})

    def style_features(self, features: np.ndarray) -> np.ndarray:
        return features[:, : -self.vote.width] if self.vote else features

    def classify(self, features: np.ndarray) -> Answers:
        """Each glyph by itself."""
        return self.decide(*self.score(features).in_script())

    def probabilities(self, features: np.ndarray) -> np.ndarray:
        """(n, labels). What a row lacks of 1 stands for its being no character."""
        return self.score(features).in_script()[0]

    def score(self, features: np.ndarray) -> Scores:
        classes, narrow = self.classes, self.style_features(features)
        styles = [style.scores(narrow, classes) / self.temperature for style in self._styles()]
        return self.joined(features, self.main_scores(features, classes), styles)

    @property
    def classes(self) -> np.ndarray:
        """The codes that some classifier knows, sorted."""
        main = self.parts["classifier"].estimator
        return reduce(np.union1d, [s.classifier.classes_ for s in self._styles()], main.classes_)

    def main_scores(self, features: np.ndarray, classes: np.ndarray) -> np.ndarray:
        """Calibrated log scores (n, classes), before any small source has its say."""
        classifier = self.parts["classifier"].estimator
        if self.vote:
            return self.vote.own_scores(classifier, features, classes, self.vote.temperatures)
        return scores_over(classifier, features, classes) / self.temperature

    def joined(self, features: np.ndarray, main: np.ndarray, styles: list[np.ndarray]) -> Scores:
        """From the main scores, and the calibrated ones of each style's classifier and gate."""
        classes, shares = self.classes, style_shares(len(main), styles)
        blended = blend_scores(self.blend, main, styles) if styles else main
        own = self.label_probabilities(blended, classes)
        by_style = self.style_thresholds or [self.threshold] * len(styles)
        thresholds = np.array([self.threshold, *by_style])[shares.argmax(axis=1)]
        if self.vote is None:
            return Scores.of_one_script(own, thresholds)
        classifier = self.parts["latin"].estimator if "latin" in self.parts else None
        latin = self.label_probabilities(
            self.vote.latin_scores(classifier, features, classes, self.vote.latin_temperatures),
            classes,
        )
        # The network never saw a small source, so it does not judge what a gate knows to be one's.
        kinds, in_main = self.vote.kinds(features), shares[:, 0]
        is_none = in_main * self.vote.no_character(features)
        legible = np.minimum(1, (1 - is_none) / _ENOUGH_OF_A_CHARACTER)[:, None]
        return Scores(
            _summing_to(legible, own),
            thresholds,
            _summing_to(legible, latin),
            self.vote.latin_threshold or self.threshold,
            self.vote.latin_odds(features) + np.log(in_main + _TINY),
            kinds["dash"],
            kinds["fence"],
        )

    def label_probabilities(self, scores: np.ndarray, classes: np.ndarray) -> np.ndarray:
        """Probabilities (n, labels), from calibrated log scores of the codes in `classes`."""
        probabilities = np.zeros((len(scores), len(self.labels) + 1))
        probabilities[:, classes] = softmax(scores)
        return probabilities[:, :-1]

    def decide(self, probabilities: np.ndarray, thresholds: np.ndarray | None = None) -> Answers:
        confidence = probabilities.max(axis=1)
        least = self.threshold if thresholds is None else thresholds
        return Answers(probabilities.argmax(axis=1), confidence, confidence >= least)

    def _styles(self) -> list[StyleModel]:
        return [
            StyleModel(self.parts[f"hand-{index}"].estimator, self.parts[f"gate-{index}"].estimator)
            for index in range(len(self.blend))
        ]

    def own_code(self, folder: Path | None = None, root: Path | None = None) -> list[OwnCode]:
        """The project's modules that it needs. `folder` is searched before the project."""
        names = dict.fromkeys(part.method for part in self.parts.values())
        return [
            own_code.locate(name, folder, root) for name in names if own_code.is_reference(name)
        ]

    def save(self, path: Path) -> None:
        parts = {role: _field_values(part) for role, part in self.parts.items()}
        vote = self.vote and _field_values(self.vote)
        write_model_file(path, {**_field_values(self), "parts": parts, "vote": vote})

    @classmethod
    def load(cls, path: Path) -> Self:
        with read_model_file(path) as content:
            content["parts"] = {role: Part(**part) for role, part in content["parts"].items()}
            content["vote"] = content["vote"] and Vote(**content["vote"])
            return cls(**{item.name: content[item.name] for item in fields(cls)})


def short_name(dataset: str, demo: bool, sha256: str) -> str:
    """What records call a model. By its file's hash, so it is the same wherever the file goes."""
    return f"{dataset}{'-demo' * demo}-{sha256[:12]}"


def _summing_to(total: np.ndarray, probabilities: np.ndarray) -> np.ndarray:
    return probabilities * (total / (probabilities.sum(axis=1, keepdims=True) + _TINY))


def _field_values(record: Any) -> dict[str, Any]:
    return {item.name: getattr(record, item.name) for item in fields(record)}
