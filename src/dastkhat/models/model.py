"""A trained model and its file: a zip of one JSON document and NumPy arrays, with no pickle."""

import json
import zipfile
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from dastkhat.core import methods
from dastkhat.core.errors import ModelError
from dastkhat.core.estimator import Estimator, softmax
from dastkhat.core.files import atomic
from dastkhat.models.blend import Hand, blend_scores, scores_over

FORMAT = "dastkhat-model"
FORMAT_VERSION = 2
_DOCUMENT = "model.json"


@dataclass
class Part:
    """An estimator as plain data. Its module is imported only when it is used."""

    kind: str
    method: str
    settings: dict[str, Any]
    state: dict[str, Any]

    @classmethod
    def of(cls, estimator: Estimator) -> Self:
        kind, method = type(estimator).__module__.split(".")[-2:]
        state = {key: value for key, value in vars(estimator).items() if _is_state(key)}
        return cls(kind, method, estimator.get_params(), state)

    @cached_property
    def estimator(self) -> Any:
        built = methods.create(self.kind, self.method, self.settings, self.kind)
        vars(built).update({key: value for key, value in self.state.items() if _is_state(key)})
        return built


def _is_state(attribute: str) -> bool:
    return attribute.endswith("_") and not attribute.startswith("_")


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
        """(n, labels). What a row lacks of 1 is the chance that it is a scribble."""
        main = self.parts["classifier"].estimator
        if not self.blend:
            return self.chances(main.log_scores(features) / self.temperature, main.classes_)
        hands = [
            Hand(self.parts[f"hand-{index}"].estimator, self.parts[f"gate-{index}"].estimator)
            for index in range(len(self.blend))
        ]
        classes = np.unique(np.concatenate([hand.classifier.classes_ for hand in hands]))
        blended = blend_scores(
            self.blend,
            scores_over(main, features, classes) / self.temperature,
            [hand.scores(features, classes) / self.temperature for hand in hands],
        )
        return self.chances(blended, classes)

    def chances(self, scores: np.ndarray, classes: np.ndarray) -> np.ndarray:
        """Probabilities (n, labels), from calibrated log scores of the codes in `classes`."""
        chances = np.zeros((len(scores), len(self.labels) + 1))
        chances[:, classes] = softmax(scores)
        return chances[:, :-1]

    def decide(self, probabilities: np.ndarray) -> Answers:
        confidence = probabilities.max(axis=1)
        return Answers(probabilities.argmax(axis=1), confidence, confidence >= self.threshold)

    def save(self, path: Path) -> None:
        arrays: dict[str, np.ndarray] = {}

        def encode(value: Any) -> Any:
            if isinstance(value, np.ndarray):
                arrays[name := f"{len(arrays)}.npy"] = value
                return {"$array": name}
            return value.item() if isinstance(value, np.generic) else _field_values(value)

        content = {"format": FORMAT, "format_version": FORMAT_VERSION, **_field_values(self)}
        document = json.dumps(content, default=encode, ensure_ascii=False, indent=1)
        # A bare ZipInfo carries a fixed date, which keeps the file byte-identical.
        with atomic(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
            archive.writestr(zipfile.ZipInfo(_DOCUMENT), document)
            for name, array in arrays.items():
                with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                    np.lib.format.write_array(member, array, allow_pickle=False)

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            with zipfile.ZipFile(path) as archive:
                text = archive.read(_DOCUMENT)
                _check_format(json.loads(text), path)
                content = json.loads(text, object_hook=lambda node: _decode(node, archive))
            content["parts"] = {role: Part(**part) for role, part in content["parts"].items()}
            if content["format_version"] == 1:
                content |= {"blend": [], "seen": {}}
            return cls(**{item.name: content[item.name] for item in fields(cls)})
        except OSError as error:
            raise ModelError(f"{path}: cannot open the model ({error.strerror})") from None
        except (zipfile.BadZipFile, KeyError, ValueError, TypeError, AttributeError) as error:
            raise ModelError(f"{path}: not a dastkhat model, or a damaged one ({error})") from None


def short_name(dataset: str, demo: bool, sha256: str) -> str:
    """What records call a model. By its file's hash, so it is the same wherever the file goes."""
    return f"{dataset}{'-demo' * demo}-{sha256[:12]}"


def _field_values(record: Any) -> dict[str, Any]:
    return {item.name: getattr(record, item.name) for item in fields(record)}


def _check_format(content: dict[str, Any], path: Path) -> None:
    if content["format"] != FORMAT:
        raise ValueError(f"its format is {content['format']!r}")
    if content["format_version"] > FORMAT_VERSION:
        raise ModelError(
            f"{path}: the model has format version {content['format_version']}, and this dastkhat "
            f"reads up to {FORMAT_VERSION}. Upgrade dastkhat."
        )


def _decode(node: dict[str, Any], archive: zipfile.ZipFile) -> Any:
    if "$array" not in node:
        return node
    with archive.open(node["$array"]) as member:
        return np.lib.format.read_array(member, allow_pickle=False)
