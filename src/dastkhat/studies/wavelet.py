"""Matin Niya and Sajed: each reading of their features on the holdout, and then the best one on
the test images, with a curve over the training size and an SVM as a control."""

from typing import Any

import numpy as np
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from dastkhat.classifiers.c45 import C45
from dastkhat.classifiers.svm import KernelSVM
from dastkhat.core.estimator import class_members
from dastkhat.core.params import Params
from dastkhat.core.tables import Table, normalise_all
from dastkhat.evaluation.findings import Findings
from dastkhat.evaluation.metrics import class_names
from dastkhat.features.wavelet import READINGS, WaveletFeatures
from dastkhat.preprocess.box import BoxPreprocessor
from dastkhat.sieves.random import RandomSieve
from dastkhat.studies.protocol import Labelled, extract, hits, load

# The curve's points: one training image in each of these.
_RATES = (16, 8, 4, 2, 1)


def _classifiers() -> dict[str, Any]:
    return {"C4.5": C45(), "SVM": make_pipeline(StandardScaler(), KernelSVM())}


def _images(*tables: Table, thin: bool = True) -> list[Labelled]:
    return [(normalise_all(table, BoxPreprocessor(thin=thin)), table.codes()) for table in tables]


def main() -> None:
    training, test = load("letters")
    findings = Findings("wavelet", training.about)
    reading, images = _choose_reading(findings, training), _images(training, test)
    for transforms in ("wavelet", "contourlet"):
        features = extract(WaveletFeatures(reading=reading, transforms=transforms), *images)
        findings.add("held-out", "C4.5", transforms, hits(C45(), *features))
    features = extract(WaveletFeatures(reading=reading), *images)
    _score_trees(findings, *features, class_names(training.about))
    for rate in _RATES:
        kept = RandomSieve(rate=rate, random_state=Params.load()["seed"]).fit_resample(*features[0])
        for name, classifier in _classifiers().items():
            right = hits(classifier, kept, features[1])
            findings.add("training size", name, len(kept[1]), right)
    findings.write()


def _choose_reading(findings: Findings, training: Table) -> str:
    """The one with which C4.5 does best on the holdout. The paper thins, so images that are not
    thinned only show whether that step is to blame."""
    parts, scores = (training.part("train"), training.part("holdout")), {}
    for thin, experiment in ((True, "readings"), (False, "readings, not thinned")):
        images = _images(*parts, thin=thin)
        for reading in READINGS:
            features = extract(WaveletFeatures(reading=reading), *images)
            for name, classifier in _classifiers().items():
                right = hits(classifier, *features)
                findings.add(f"{experiment}, on the holdout", name, reading, right)
                scores[thin, name, reading] = np.mean(right)
    return max(READINGS, key=lambda reading: scores[True, "C4.5", reading])


def _score_trees(findings: Findings, train: Labelled, test: Labelled, names: list[str]) -> None:
    for name, tree in {"C4.5": C45(), "C4.5, unpruned": C45(prune=False, min_leaf=1)}.items():
        tree.fit(*train)
        for part, (X, y) in (("training", train), ("held-out", test)):
            right = tree.predict(X) == y
            findings.add(part, name, "both", right)
            for rows in class_members(y) if (part, name) == ("held-out", "C4.5") else []:
                findings.add("held-out, by class", name, names[y[rows[0]]], right[rows])
