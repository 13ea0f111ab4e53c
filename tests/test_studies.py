"""The studies, cut short, on demo data."""

import numpy as np
import pytest

from studies.claims import compare
from studies.protocol import interval
from tests.projects import Project


@pytest.mark.parametrize(
    ("claimed", "verdict"),
    [(88.9, "exceeded"), (89, "reproduced"), (93, "reproduced"), (93.1, "not reproduced")],
)
def test_the_verdict_follows_the_rule(claimed, verdict):
    ours = {"value": "0.91", "low": "0.90", "high": "0.92"}
    assert compare(claimed, ours, True)["verdict"] == verdict
    assert compare(claimed, ours, False)["verdict"] == "not comparable"


def test_runs_that_differ_widen_the_interval():
    assert np.allclose(interval([0.5, 0.5], 100), (0.4038, 0.5962), atol=1e-4)
    half = 4.3027 * 0.1 / 3**0.5
    assert np.allclose(interval([0.4, 0.5, 0.6], 100), (0.5 - half, 0.5 + half), atol=1e-4)


@pytest.mark.slow
def test_the_studies_fill_the_table_of_claims(tmp_path):
    project = Project.create(tmp_path / "project").shrink()
    with project.params("studies/params.yaml") as p:
        p["mfd"] = {"rates": [1, 2], "mlp_runs": 1, "components": [10]}
        p["ecoc"] |= {"train": 4, "draws": 1, "bits": [25], "components": []}
        p["cbwsvm"] |= {"train": 5, "mlp_components": [20], "components": [30], "angles": [15]}
        p["cbwsvm"] |= {"ensemble_hidden": [20], "two_class_hidden": []}
        p["profile"]["draws"] = 1
        p["sieves"] |= {"rates": [4], "random_seeds": 2}
    project.repro("studies/dvc.yaml")
    claims = project.table("reports/claims.csv")
    assert len({row["paper"] for row in claims}) == 5
    assert {row["demo"] for row in claims} == {"true"}
    assert all(float(row["low"]) <= float(row["ours"]) <= float(row["high"]) for row in claims)
    assert len({row["method"] for row in project.table("studies/results/sieves.csv")}) == 6
    assert "(demo)" in (project.root / "studies/results/charts/svm-size.svg").read_text("utf-8")
