"""Salehpour and Behrad: tables I to IV, with a plain SVM beside their method."""

from dataclasses import dataclass
from itertools import product
from typing import Any, Self

import numpy as np
from PIL import Image

from dastkhat.classifiers.cbwsvm import ClusterWeightedSVM
from dastkhat.classifiers.mlp import MLP
from dastkhat.classifiers.svm import KernelSVM
from dastkhat.core.parallel import map_processes
from dastkhat.core.params import Params
from dastkhat.core.rules import list_of, number, whole
from dastkhat.evaluation.findings import Findings, settings
from dastkhat.features.pca import PixelPCA
from dastkhat.features.pca_lda import PcaLda
from dastkhat.glyphs.geometry import pad, scale_to
from dastkhat.preprocess.centred import CentredPreprocessor
from dastkhat.studies.protocol import Labelled, draw, extract, hits, load


@dataclass
class ThreeNetworks:
    """The baseline of table I: the mean of three MLPs of about `hidden` units."""

    hidden: int
    seed: int

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        sizes = (round(self.hidden * share) for share in (0.9, 1, 1.1))
        self.networks = [MLP(hidden=n, epochs=30, random_state=self.seed).fit(X, y) for n in sizes]
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        votes = np.sum([network.predict_proba(X) for network in self.networks], axis=0)
        return self.networks[0].classes_[votes.argmax(axis=1)]


@dataclass
class TwoClassNetworks:
    """The baseline of table II: an MLP for each digit against the rest."""

    hidden: int
    seed: int

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        self.classes = np.unique(y)
        self.networks = [
            MLP(hidden=self.hidden, random_state=self.seed).fit(X, 1 * (y == label))
            for label in self.classes
        ]
        return self

    def predict(self, X: np.ndarray) -> np.ndarray:
        claims = [network.predict_proba(X)[:, 1] for network in self.networks]
        return self.classes[np.argmax(claims, axis=0)]


def main() -> None:
    lists = ("mlp_components", "ensemble_hidden", "two_class_hidden", "components", "angles")
    rules = dict.fromkeys(lists, list_of(whole(1)))
    plan = settings("cbwsvm", train=whole(1), test=whole(1), rotated_share=number(0, 1), **rules)
    seed, tables = Params.load()["seed"], load("digits")
    findings, random = Findings("cbwsvm", tables[0].about), np.random.default_rng(seed)
    drawn = draw(tables[0], plan["train"], random), draw(tables[1], plan["test"], random)
    centre = CentredPreprocessor().transform
    train, test = ((centre(table.glyphs()), table.codes()) for table in drawn)

    pca = {n: extract(PixelPCA(components=n), train, test) for n in plan["mlp_components"]}
    for experiment, baseline, sizes in (
        ("table I", ThreeNetworks, plan["ensemble_hidden"]),
        ("table II", TwoClassNetworks, plan["two_class_hidden"]),
    ):
        grid = list(product(pca, sizes))
        jobs = [(baseline(hidden, seed), *pca[count]) for count, hidden in grid]
        for (count, hidden), found in zip(grid, map_processes(_run, jobs, experiment), strict=True):
            findings.add(experiment, f"MLPs on PCA-{count}", hidden, found)

    def methods(count: int) -> dict[str, tuple[Any, Any]]:
        return {
            f"{name}, {features}": (extractor(components=count), classifier)
            for features, extractor in (("PCA", PixelPCA), ("PCA-LDA", PcaLda))
            for name, classifier in (
                ("CBWSVM", ClusterWeightedSVM(random_state=seed)),
                ("plain SVM", KernelSVM(kernel="quadratic")),
            )
        }

    for count in plan["components"]:
        for name, (extractor, classifier) in methods(count).items():
            found = hits(classifier, *extract(extractor, train, test))
            findings.add("table III", name, count, found)

    # Each method as it did best in the paper.
    best = {"two-class MLPs": (PixelPCA(components=20), TwoClassNetworks(30, seed)), **methods(30)}
    turns = random.choice([-1, 1], len(test[1])) * (
        random.permutation(len(test[1])) < plan["rotated_share"] * len(test[1])
    )
    turned = {
        angle: centre(list(map(_rotate, drawn[1].glyphs(), angle * turns)))
        for angle in plan["angles"]
    }
    for name, (extractor, classifier) in best.items():
        classifier.fit(extractor.fit_transform(*train), train[1])
        for angle, images in turned.items():
            found = classifier.predict(extractor.transform(images)) == test[1]
            findings.add("table IV", name, angle, found)
    findings.write()


def _run(job: tuple[Any, Labelled, Labelled]) -> np.ndarray:
    return hits(*job)


def _rotate(glyph: np.ndarray, degrees: float) -> np.ndarray:
    if not degrees:
        return glyph
    large = Image.fromarray(pad(scale_to(glyph, 3 * max(glyph.shape)), 2))
    return np.asarray(large.rotate(degrees, Image.Resampling.BILINEAR, expand=True))
