"""Kazemi, Yousefnezhad and Nourian, on Hoda: table 1, code length, components, and features."""

from typing import Any

import numpy as np
import polars as pl

from dastkhat.classifiers.ecoc import OutputCodeSVM
from dastkhat.classifiers.knn import KNN
from dastkhat.classifiers.svm import KernelSVM
from dastkhat.core.parallel import map_processes
from dastkhat.core.params import Params
from dastkhat.core.rules import list_of, whole
from dastkhat.evaluation.findings import Findings, settings
from dastkhat.features.dct import CosineFeatures
from dastkhat.features.gaussian import GaussianFeatures
from dastkhat.features.gradient import GradientFeatures
from dastkhat.features.pca import PixelPCA
from dastkhat.features.texture import TextureFeatures
from dastkhat.preprocess.box import BoxPreprocessor
from dastkhat.studies.ecoc_table import COMPONENTS, table_1
from dastkhat.studies.protocol import Labelled, draw, extract, hits, load

# Hoda's labels after these are variant forms.
_LETTERS = [str(label) for label in range(32)]

# Experiment, method, setting, extractor, classifier.
Trial = tuple[str, str, Any, Any, Any]


def main() -> None:
    size, counts = whole(1), list_of(whole(1))
    plan = settings(
        "ecoc", train=size, test=size, draws=size, sweep_draws=size, bits=counts, components=counts
    )
    seed = Params.load()["seed"]
    tables = [table.where(pl.col("label").is_in(_LETTERS)) for table in load("letters")]
    findings, random = Findings("ecoc", tables[0].about), np.random.default_rng(seed)
    # Section 6.1: binarise, which Hoda's scans are already, crop and resize.
    preprocessor = BoxPreprocessor(height=20, width=20, binary=False)
    jobs, tested = [], []
    for run in range(plan["draws"]):
        drawn = draw(tables[0], plan["train"], random), draw(tables[1], plan["test"], random)
        train, test = ((preprocessor.transform(table.glyphs()), table.codes()) for table in drawn)
        trials: list[Trial] = [
            ("table 1", name, COMPONENTS, PixelPCA(components=COMPONENTS), classifier)
            for name, classifier in table_1(len(train[1]), seed + run).items()
        ]
        if run < plan["sweep_draws"]:
            trials += _sweeps(plan, seed + run)
        jobs += [(trial, train, test) for trial in trials]
        tested += [drawn[1].rows["id"]] * len(trials)
    results = map_processes(_run, jobs, "ecoc")
    for (trial, _, _), found, ids in zip(jobs, results, tested, strict=True):
        findings.add(*trial[:3], found, ids)
    findings.write()


def _run(job: tuple[Trial, Labelled, Labelled]) -> np.ndarray:
    (*_, extractor, classifier), train, test = job
    return hits(classifier, *extract(extractor, train, test))


def _sweeps(plan: dict[str, Any], seed: int) -> list[Trial]:
    def ecoc(**own: Any) -> OutputCodeSVM:
        return OutputCodeSVM(random_state=seed, **own)

    pca = PixelPCA(components=COMPONENTS)
    extractors = {
        "PCA": pca,
        "gradient": GradientFeatures(components=COMPONENTS),
        "Gaussian": GaussianFeatures(),
        "DCT": CosineFeatures(components=COMPONENTS),
        "moments and GLCM": TextureFeatures(),
    }
    trials: list[Trial] = [("bits", "ECOC", bits, pca, ecoc(bits=bits)) for bits in plan["bits"]]
    trials += [("features", "ECOC", name, item, ecoc()) for name, item in extractors.items()]
    for count in plan["components"]:
        for name, item in (("ECOC", ecoc()), ("SVM", KernelSVM()), ("k-NN", KNN(k=3))):
            trials.append(("components", name, count, PixelPCA(components=count), item))
    return [
        *trials,
        ("variants", "ECOC", "Hadamard code", pca, ecoc(code="hadamard")),
        ("variants", "ECOC", "Hamming decoding", pca, ecoc(decoding="hamming")),
    ]
