"""Shayegan and Aghabozorgi: tables 1 and 2, the number of components, and each step left out."""

from functools import partial
from typing import Any

import numpy as np

from dastkhat.classifiers.knn import KNN
from dastkhat.classifiers.mlp import MLP
from dastkhat.core.parallel import map_processes
from dastkhat.core.params import Params
from dastkhat.core.rules import list_of, whole
from dastkhat.core.tables import normalise_all
from dastkhat.evaluation.findings import Findings, settings
from dastkhat.features.pca import PixelPCA
from dastkhat.preprocess.paper import PaperPreprocessor
from dastkhat.sieves.mfd import MFDSieve
from dastkhat.studies.protocol import Labelled, extract, hits, load, seconds

_TIMINGS = 5
_LEFT_OUT: dict[str, dict[str, Any]] = {
    "median": {"median": False},
    "opening and closing": {"morphology": False},
    "dropping specks": {"drop_specks": False},
    "joining parts": {"join_parts": False},
    "slant correction": {"slant": "none"},
    "shear, for rotation": {"slant": "rotate"},
}


def main() -> None:
    counts = list_of(whole(1))
    plan = settings("mfd", rates=counts, mlp_runs=whole(1), components=counts)
    seed, tables = Params.load()["seed"], load("digits")
    findings = Findings("mfd", tables[0].about)

    def prepare(**steps: Any) -> list[Labelled]:
        return [(normalise_all(t, PaperPreprocessor(**steps)), t.codes()) for t in tables]

    images = prepare()
    train, test = extract(PixelPCA(), *images)
    full = partial(KNN().fit(*train).predict, test[0])
    for rate in plan["rates"]:
        rows = MFDSieve(rate=rate).fit(*images[0]).sample_indices_
        kept = train[0][rows], train[1][rows]
        for k in (1, 3, 5):
            findings.add("table 1", f"{k}-NN", rate, hits(KNN(k=k), kept, test))
        sieved = partial(KNN().fit(*kept).predict, test[0])
        for _ in range(_TIMINGS * (rate > 1)):
            findings.add("time ratio", "1-NN", rate, seconds(sieved) / seconds(full))
        jobs = [(seed + run, kept, test) for run in range(plan["mlp_runs"])]
        for found in map_processes(_mlp_hits, jobs):
            findings.add("table 2", "MLP", rate, found)
    for count in plan["components"]:
        found = hits(KNN(), *extract(PixelPCA(components=count), *images))
        findings.add("components", "1-NN", count, found)
    findings.add("step left out", "1-NN", "none", hits(KNN(), train, test))
    for name, steps in _LEFT_OUT.items():
        found = hits(KNN(), *extract(PixelPCA(), *prepare(**steps)))
        findings.add("step left out", "1-NN", name, found)
    findings.write()


def _mlp_hits(job: tuple[int, Labelled, Labelled]) -> np.ndarray:
    return hits(MLP(penalty=0.03, random_state=job[0]), *job[1:])
