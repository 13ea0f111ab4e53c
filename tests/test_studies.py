"""The studies, cut short, on demo data."""

import numpy as np
import pytest

from dastkhat.core.errors import DataError
from dastkhat.core.files import write_csv
from dastkhat.datasets import ecoc_sets
from dastkhat.evaluation import findings
from dastkhat.evaluation.findings import Findings, interval
from dastkhat.evaluation.verdicts import Estimate, gap, joint_verdict
from dastkhat.studies.claims import compare, judge, their_estimate
from tests.projects import Project

ABOUT = {"demo": True, "data_hash": "0"}


@pytest.fixture
def results(tmp_path, monkeypatch):
    monkeypatch.setattr(findings, "RESULTS", tmp_path)
    return tmp_path


def test_the_gap_has_newcombes_interval():
    """His own example: 56 of 70 against 48 of 80."""
    found = gap(their_estimate(80, 70), their_estimate(60, 80))
    assert np.allclose(found, (20, 5.24, 33.39), atol=0.01)


@pytest.mark.parametrize(
    ("claimed", "images", "verdict"),
    [
        (97.11, 20_000, "exceeded"),
        (97.11, 1_000, "reproduced"),
        (97.5, 20_000, "reproduced"),
        (98, 20_000, "not reproduced"),
    ],
)
def test_the_verdict_rests_on_both_sides_errors(claimed, images, verdict):
    row = compare(their_estimate(claimed, images), Estimate(97.62, 97.40, 97.82))
    assert row["verdict"] == verdict and row["gap"] == pytest.approx(97.62 - claimed)


def test_one_stray_figure_in_ten_is_no_failure_but_a_lean_in_all_is():
    def scores(*values):
        return [Estimate(value, value - 1.959964, value + 1.959964) for value in values]

    assert joint_verdict(scores(2.5, *[0.5] * 9))[0] == "reproduced"
    # The χ² is 22.5, on ten degrees of freedom.
    assert joint_verdict(scores(*[-1.5] * 10)) == ("not reproduced", pytest.approx(0.01275, 1e-3))


def test_an_earlier_releases_claim_on_another_corpus_is_still_judged(results):
    finding = {"experiment": "e", "method": "m", "setting": 1, "value": 0.9, "low": 0.89}
    write_csv(results / "old.csv", [finding | {"high": 0.91} | ABOUT])
    claim = dict.fromkeys(("name", "text", "difference", "citation"), "") | {"comparable": False}
    (row,) = judge(claim | finding | {"study": "old", "figures": {1: 92, 2: 50}})
    assert (row["verdict"], row["standing"], row["gap"]) == ("not comparable", "lower", -2)


def test_an_image_that_two_runs_test_on_counts_once(results):
    found = Findings("new", ABOUT)
    for ids in ("abc", "bcd"):
        found.add("drawn", "m", 1, np.ones(3, bool), ids)
        found.add("same", "m", 1, np.ones(3, bool))
    found.write()
    assert [row["test_size"] for row in findings.read_findings("new")] == ["4", "3"]


def test_runs_that_differ_widen_the_interval():
    assert np.allclose(interval([0.5, 0.5], 100), (0.4038, 0.5962), atol=1e-4)
    half = 4.3027 * 0.1 / 3**0.5
    assert np.allclose(interval([0.4, 0.5, 0.6], 100), (0.5 - half, 0.5 + half), atol=1e-4)


@pytest.mark.slow
def test_the_studies_fill_the_table_of_claims(tmp_path):
    project = Project.create(tmp_path / "project").shrink()
    with project.params() as p:
        p["datasets"]["letters"]["alphabet"] = "digits"  # 36 classes make every SVM slow
    with project.params("studies/params.yaml") as p:
        p["mfd"] = {"rates": [1, 2], "mlp_runs": 1, "components": [10]}
        p["ecoc"] |= {"train": 4, "draws": 1, "bits": [25], "components": []}
        p["cbwsvm"] |= {"train": 5, "mlp_components": [20], "components": [30], "angles": [15]}
        p["cbwsvm"] |= {"ensemble_hidden": [20], "two_class_hidden": []}
        p["profile"] |= {"draws": 1, "larger": []}
        p["sieves"] |= {"rates": [4], "random_seeds": 2}
    assert "`dastkhat data fetch ecoc` brings" in project.run("dvc", "repro", "studies/dvc.yaml")
    claims = project.table("reports/claims.csv")
    assert len({row["paper"] for row in claims}) == 5
    assert {row["demo"] for row in claims} == {"true"}
    single = [row for row in claims if not row["p_value"]]
    assert len(claims) - len(single) == 1
    assert all(float(row["low"]) <= float(row["ours"]) <= float(row["high"]) for row in single)
    assert len({row["method"] for row in project.table("studies/results/sieves.csv")}) == 6
    assert "(demo)" in (project.root / "studies/results/charts/svm-size.svg").read_text("utf-8")


@pytest.mark.slow
def test_the_ecoc_papers_own_sets_are_taken_in_and_read(tmp_path, shared_data, monkeypatch):
    project = Project.create(tmp_path / "project")
    assert "none of the published" in project.dastkhat("data", "add", "ecoc", "flows", code=1)
    assert "Added 11 of the 11" in project.dastkhat("data", "add", "ecoc", shared_data / "ecoc")
    monkeypatch.chdir(project.root)
    sets, labels = ecoc_sets.read_sets()
    assert np.shape(sets) == (10, 3200, 20) and np.array_equal(labels, np.arange(3200) // 100 + 1)
    (ecoc_sets.FOLDER / "R3.mat").write_bytes(b"")
    with pytest.raises(DataError, match=r"R3\.mat differs"):
        ecoc_sets.read_sets()
