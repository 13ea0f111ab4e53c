"""Matin Niya and Sajed: each transform and both, on held-out images and on the training images."""

from dastkhat.classifiers.c45 import C45
from dastkhat.core import script
from dastkhat.core.estimator import class_members
from dastkhat.core.tables import normalise_all
from dastkhat.evaluation.metrics import class_names
from dastkhat.features.wavelet import WaveletFeatures
from dastkhat.preprocess.box import BoxPreprocessor
from studies.protocol import Findings, extract, load


def main() -> None:
    tables = load("letters")
    findings, names = Findings("wavelet", tables[0].about), class_names(tables[0].about)
    images = [(normalise_all(table, BoxPreprocessor(thin=True)), table.codes()) for table in tables]
    trees = {"C4.5": C45(), "C4.5, unpruned": C45(prune=False, min_leaf=1)}
    for transforms in ("wavelet", "contourlet", "both"):
        train, test = extract(WaveletFeatures(transforms=transforms), *images)
        for name, tree in trees.items():
            tree.fit(*train)
            for part, (X, y) in (("training", train), ("held-out", test)):
                right = tree.predict(X) == y
                findings.add(part, name, transforms, right)
                for rows in class_members(y) if (transforms, name) == ("both", "C4.5") else []:
                    findings.add(f"{part}, by class", name, names[y[rows[0]]], right[rows])
    findings.write()


if __name__ == "__main__":
    script.run(main)
