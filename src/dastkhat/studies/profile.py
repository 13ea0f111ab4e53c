"""Samimi Behbahan and Mousavinasab: table 1, the tree that their title names, and how much the
training size and the drawing of the test images matter."""

from typing import Any

import numpy as np

from dastkhat.classifiers.c45 import C45
from dastkhat.classifiers.mlp import MLP
from dastkhat.core.estimator import class_members
from dastkhat.core.parallel import map_processes
from dastkhat.core.params import Params
from dastkhat.core.rules import list_of, whole
from dastkhat.core.tables import Table, normalise_all
from dastkhat.evaluation.findings import Findings, settings
from dastkhat.features.profile import ProfileFeatures
from dastkhat.features.structural import StructuralFeatures
from dastkhat.preprocess.blocks import BlockPreprocessor
from dastkhat.preprocess.centred import CentredPreprocessor
from dastkhat.studies.protocol import Labelled, extract, hits, load

_HIDDEN = 24


class Draw:
    """Rows of the training file: some of each class to test on, and the rest in a random order."""

    def __init__(self, codes: np.ndarray, test: int, random: np.random.Generator) -> None:
        shuffled = [random.permutation(own) for own in class_members(codes)]
        # A class that is too small keeps two thirds to train on, as the paper does.
        parts = [np.split(own, [min(test, -(-len(own) // 3))]) for own in shuffled]
        self.test = np.concatenate([tested for tested, _ in parts])
        self._rest = [rest for _, rest in parts]

    def train(self, per_class: int) -> np.ndarray:
        return np.sort(np.concatenate([rest[:per_class] for rest in self._rest]))


def main() -> None:
    size = whole(1)
    rules = {"train": size, "test": size, "draws": size, "larger": list_of(size)}
    plan = settings("profile", {"larger": [1000, 6000]}, **rules)
    seed, (pool, official) = Params.load()["seed"], load("digits")
    findings, random = Findings("profile", pool.about), np.random.default_rng(seed)
    draws = [Draw(pool.codes(), plan["test"], random) for _ in range(plan["draws"])]
    _networks(findings, pool, official, draws, plan, seed)
    for draw in draws:
        rows = draw.train(plan["train"]), draw.test
        tables = (Table(pool.rows[part], pool.about) for part in rows)
        images = [(CentredPreprocessor().transform(t.glyphs()), t.codes()) for t in tables]
        right = hits(C45(min_leaf=3), *extract(StructuralFeatures(), *images))
        findings.add("table 1", "structural tree", "all", right, draw.test)
    findings.write()


def _networks(
    findings: Findings,
    pool: Table,
    official: Table,
    draws: list[Draw],
    plan: dict[str, Any],
    seed: int,
) -> None:
    """Each is scored on images drawn with its training images, as in the paper, and on the test
    file, as in the grid."""
    images = [(normalise_all(t, BlockPreprocessor()), t.codes()) for t in (pool, official)]
    (X, y), test_file = extract(ProfileFeatures(), *images)
    for per_class in dict.fromkeys([plan["train"], *plan["larger"]]):
        trained = [draw.train(per_class) for draw in draws]
        jobs = [(seed + run, (X[rows], y[rows])) for run, rows in enumerate(trained)]
        for draw, rows, network in zip(draws, trained, map_processes(_fit, jobs), strict=True):
            right = network.predict(X) == y
            findings.add("training size", "one pool", len(rows), right[draw.test], draw.test)
            on_test_file = network.predict(test_file[0]) == test_file[1]
            findings.add("training size", "the test file", len(rows), on_test_file)
            if per_class == plan["train"]:
                findings.add("training", "profile MLP", "all", right[rows], rows)
                findings.add("the test file", "profile MLP", "all", on_test_file)
                findings.add("table 1", "profile MLP", "all", right[draw.test], draw.test)
                for own in (draw.test[members] for members in class_members(y[draw.test])):
                    label = pool.about["labels"][y[own[0]]]
                    findings.add("table 1", "profile MLP", label, right[own], own)


def _fit(job: tuple[int, Labelled]) -> MLP:
    return MLP(hidden=_HIDDEN, random_state=job[0]).fit(*job[1])
