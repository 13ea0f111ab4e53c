"""Kazemi, Yousefnezhad and Nourian: table 1 on the ten sets that they published."""

from typing import Any

import numpy as np

from dastkhat.core.errors import notify
from dastkhat.core.estimator import class_members
from dastkhat.core.parallel import map_processes
from dastkhat.core.params import Params
from dastkhat.datasets import ecoc_sets
from dastkhat.evaluation.findings import Findings
from dastkhat.studies.ecoc_table import COMPONENTS, table_1
from dastkhat.studies.protocol import Labelled, hits

# Of the hundred that each letter has in a set.
_TRAINING = 70


def main() -> None:
    findings = Findings("ecoc-authors", {"demo": False, "data_hash": ecoc_sets.DATA_HASH})
    if absent := ecoc_sets.missing():
        notify(
            f"Skipped the ECOC paper's own sets, as {ecoc_sets.FOLDER} lacks {absent[0]}. "
            f"`dastkhat data fetch {ecoc_sets.NAME}` brings them."
        )
    else:
        _measure(findings, Params.load()["seed"])
    findings.write()


def _measure(findings: Findings, seed: int) -> None:
    (sets, labels), random = ecoc_sets.read_sets(), np.random.default_rng(seed)
    in_order = np.array(class_members(labels))
    for index, features in enumerate(sets):
        classifiers = table_1(_TRAINING * len(in_order), seed + index)
        # The paper does not say which 70 it trained on, and it matters.
        for experiment, rows, names in (
            ("table 1", in_order, list(classifiers)),
            ("a random 70", random.permuted(in_order, axis=1), ["ECOC", "SVM"]),
        ):
            train, test = (part.ravel() for part in np.hsplit(rows, [_TRAINING]))
            data = (features[train], labels[train]), (features[test], labels[test])
            jobs = [(classifiers[name], *data) for name in names]
            found = dict(zip(names, map_processes(_run, jobs), strict=True))
            for name, right in found.items():
                findings.add(experiment, name, COMPONENTS, right, index * len(labels) + test)
            lead = found["ECOC"].mean() - found["SVM"].mean()
            findings.add(experiment, "ECOC less SVM", COMPONENTS, lead)


def _run(job: tuple[Any, Labelled, Labelled]) -> np.ndarray:
    return hits(*job)
