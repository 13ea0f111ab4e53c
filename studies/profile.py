"""Samimi Behbahan and Mousavinasab: table 1, and the tree that their title names."""

import numpy as np

from dastkhat.classifiers.c45 import C45
from dastkhat.classifiers.mlp import MLP
from dastkhat.core import script
from dastkhat.core.estimator import class_members
from dastkhat.core.params import Params
from dastkhat.core.rules import whole
from dastkhat.features.profile import ProfileFeatures
from dastkhat.features.structural import StructuralFeatures
from dastkhat.preprocess.blocks import BlockPreprocessor
from dastkhat.preprocess.centred import CentredPreprocessor
from studies.protocol import Findings, draw, extract, hits, load, settings


def main() -> None:
    plan = settings("profile", train=whole(1), test=whole(1), draws=whole(1))
    seed, tables = Params.load()["seed"], load("digits")
    findings, random = Findings("profile", tables[0].about), np.random.default_rng(seed)
    for run in range(plan["draws"]):
        drawn = draw(tables[0], plan["train"], random), draw(tables[1], plan["test"], random)
        network = MLP(hidden=24, random_state=seed + run)
        for name, preprocessor, extractor, classifier in (
            ("profile MLP", BlockPreprocessor(), ProfileFeatures(), network),
            ("structural tree", CentredPreprocessor(), StructuralFeatures(), C45(min_leaf=3)),
        ):
            images = [(preprocessor.transform(table.glyphs()), table.codes()) for table in drawn]
            train, test = extract(extractor, *images)
            right = hits(classifier, train, test)
            findings.add("table 1", name, "all", right)
            for rows in class_members(test[1]):
                label = tables[0].about["labels"][test[1][rows[0]]]
                findings.add("table 1", name, label, right[rows])
            findings.add("training", name, "all", classifier.predict(train[0]) == train[1])
    findings.write()


if __name__ == "__main__":
    script.run(main)
