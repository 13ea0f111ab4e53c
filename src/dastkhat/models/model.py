"""A trained model: its parts, and how their scores become answers."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from dastkhat.core import own_code
from dastkhat.core.estimator import softmax
from dastkhat.core.own_code import OwnCode
from dastkhat.models.blend import StyleModel, blend_scores, scores_over
from dastkhat.models.model_file import read_model_file, write_model_file
from dastkhat.models.part import Part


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

    A model with small sources beside large ones also has the parts `hand-N` and `gate-N`, and the
    weights that `blend` them in. `seen` is what promotion needs to judge it fairly: the ids that
    it was `trained` on, and for those that were `cross_fitted` the `codes` and `confidence` that
    it gave without them. Files of version 1 have neither.
    """

    labels: list[str]
    texts: list[str]
    parts: dict[str, Part]
    about: dict[str, Any] = field(default_factory=dict)
    temperature: float = 1.0
    threshold: float = 0.0
    blend: list[list[float]] = field(default_factory=list)
    seen: dict[str, np.ndarray] = field(default_factory=dict)

    def normalise(self, glyphs: Any) -> np.ndarray:
        return self.parts["preprocess"].estimator.transform(glyphs)

    def extract(self, glyphs: Any) -> np.ndarray:
        return self.parts["features"].estimator.transform(self.normalise(glyphs))

    def classify(self, features: np.ndarray) -> Answers:
        return self.decide(self.probabilities(features))

    def probabilities(self, features: np.ndarray) -> np.ndarray:
        """(n, labels). What a row lacks of 1 is the probability that it is a scribble."""
        main = self.parts["classifier"].estimator
        if not self.blend:
            return self.label_probabilities(
                main.log_scores(features) / self.temperature, main.classes_
            )
        styles = [
            StyleModel(self.parts[f"hand-{index}"].estimator, self.parts[f"gate-{index}"].estimator)
            for index in range(len(self.blend))
        ]
        classes = np.unique(np.concatenate([style.classifier.classes_ for style in styles]))
        blended = blend_scores(
            self.blend,
            scores_over(main, features, classes) / self.temperature,
            [style.scores(features, classes) / self.temperature for style in styles],
        )
        return self.label_probabilities(blended, classes)

    def label_probabilities(self, scores: np.ndarray, classes: np.ndarray) -> np.ndarray:
        """Probabilities (n, labels), from calibrated log scores of the codes in `classes`."""
        probabilities = np.zeros((len(scores), len(self.labels) + 1))
        probabilities[:, classes] = softmax(scores)
        return probabilities[:, :-1]

    def decide(self, probabilities: np.ndarray) -> Answers:
        confidence = probabilities.max(axis=1)
        return Answers(probabilities.argmax(axis=1), confidence, confidence >= self.threshold)

    def own_code(self, folder: Path | None = None, root: Path | None = None) -> list[OwnCode]:
        """The project's modules that it needs. `folder` is searched before the project."""
        names = dict.fromkeys(part.method for part in self.parts.values())
        return [
            own_code.locate(name, folder, root) for name in names if own_code.is_reference(name)
        ]

    def save(self, path: Path) -> None:
        parts = {role: _field_values(part) for role, part in self.parts.items()}
        write_model_file(path, {**_field_values(self), "parts": parts})

    @classmethod
    def load(cls, path: Path) -> Self:
        with read_model_file(path) as content:
            content["parts"] = {role: Part(**part) for role, part in content["parts"].items()}
            return cls(**{item.name: content[item.name] for item in fields(cls)})


def short_name(dataset: str, demo: bool, sha256: str) -> str:
    """What records call a model. By its file's hash, so it is the same wherever the file goes."""
    return f"{dataset}{'-demo' * demo}-{sha256[:12]}"


def _field_values(record: Any) -> dict[str, Any]:
    return {item.name: getattr(record, item.name) for item in fields(record)}
