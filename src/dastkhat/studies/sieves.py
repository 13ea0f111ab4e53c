"""Every sieve at every rate on the digits, for 1-NN and for the SVM, beside random subsets."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from dastkhat.classifiers.knn import KNN
from dastkhat.classifiers.svm import KernelSVM
from dastkhat.core import layout
from dastkhat.core.params import Params
from dastkhat.core.rules import list_of, whole
from dastkhat.core.tables import TRAINING, Table, read_about
from dastkhat.evaluation.findings import Findings, settings
from dastkhat.sieves.margin import MarginSieve
from dastkhat.sieves.mfd import MFDSieve
from dastkhat.sieves.prototypes import PrototypeSieve
from dastkhat.sieves.random import RandomSieve
from dastkhat.studies.protocol import Labelled, hits, seconds


def main() -> None:
    plan = settings("sieves", rates=list_of(whole(2)), random_seeds=whole(1), templates=whole(2))
    seed, images = Params.load()["seed"], layout.images("digits-paper")
    findings = Findings("sieves", read_about(images))
    for name, classifier, features, splits in (
        ("1-NN", KNN(), layout.features("digits-pca"), TRAINING),
        ("SVM", KernelSVM(), layout.features("digits-gradient"), ["train"]),
    ):
        tables = Table.read(features, splits), Table.read(features, ["test"])
        train, test = ((table.array("features"), table.codes()) for table in tables)
        pixels = Table.read(images, splits).array("image")
        for method, rate, kept in _subsets(plan, seed, train, pixels, name == "1-NN"):
            found = hits(classifier, kept, test)
            quickest = min(seconds(partial(classifier.predict, test[0])) for _ in range(2))
            more = {"train_size": len(kept[1]), "microseconds": 1e6 * quickest / len(found)}
            findings.add(name, method, rate, found, **more)
    findings.write()


def _subsets(
    plan: dict[str, Any], seed: int, train: Labelled, pixels: np.ndarray, for_neighbours: bool
) -> Iterator[tuple[str, int, Labelled]]:
    (X, y), templates = train, plan["templates"]
    yield "all", 1, train
    for rate in plan["rates"]:
        for name, count in (("mfd", 1), (f"mfd, {templates} templates", templates)):
            sieve = MFDSieve(rate=rate, templates=count, random_state=seed)
            rows = sieve.fit(pixels, y).sample_indices_
            yield name, rate, (X[rows], y[rows])
        for run in range(plan["random_seeds"]):
            yield "random", rate, RandomSieve(rate=rate, random_state=seed + run).fit_resample(X, y)
        yield "margin", rate, MarginSieve(rate=rate, random_state=seed).fit_resample(X, y)
        if for_neighbours:
            yield (
                "prototypes",
                rate,
                PrototypeSieve(rate=rate, random_state=seed).fit_resample(X, y),
            )
