"""Whose each row is, paired tests, and which claims the report shows."""

import numpy as np
import pytest

from dastkhat.core import layout
from dastkhat.core.files import write_csv
from dastkhat.core.params import Params
from dastkhat.evaluation.latex import results_latex
from dastkhat.evaluation.origins import footing
from dastkhat.evaluation.pairs import paired_test
from dastkhat.evaluation.report import _claims
from tests.projects import ROOT


def test_a_paired_test_counts_only_the_disputed_images():
    first, second = (np.repeat(v, [80, 9, 1, 10]) > 0 for v in ([1, 1, 0, 0], [1, 0, 1, 0]))
    found = paired_test(first, second)
    assert (found["only_first_right"], found["only_second_right"], found["lead"]) == (9, 1, 0.08)
    assert found["p_value"] == "0.0215"  # 2 × (1 + 10) / 1024
    # (8 ± 1.96 √(11 - 64 / 102)) / 102
    assert np.allclose([found["lead_low"], found["lead_high"]], [0.01655, 0.14032], atol=1e-5)
    assert paired_test(first, first)["p_value"] == "1"


@pytest.mark.parametrize(
    ("recipe", "origin"),
    [
        ("ecoc-paper", "paper"),
        ("ecoc-svm", "adapted"),
        ("equal-knn", "adapted"),
        ("pca-knn", "paper"),
        ("gradient-svm", "ours"),
    ],
)
def test_our_features_never_pass_for_a_papers(recipe, origin):
    assert footing(Params.load(ROOT / "params.yaml"), "letters", recipe)["origin"] == origin


def test_latex_escapes_names_and_marks_the_demo():
    row = {"recipe": "a_b", "origin": "yours", "rate": 1, "demo": True, "test_size": 10}
    row |= {"accuracy": 0.8, "accuracy_low": 0.4902, "accuracy_high": 0.9433}
    latex = results_latex({"my_set": {"a_b": [row, row | {"rate": 2, "accuracy": 0.7}]}})
    assert r"a\_b & yours & 80.00 & 49.02--94.33 & 70.00 \\" in latex
    assert r"\caption{DEMO" in latex and r"of my\_set, with its 95\% Wilson" in latex


def test_a_papers_own_sets_stand_only_beside_real_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [("MFD", "mfd", "hoda", False), ("MFD", "mfd", "drawn", True)]
    rows += [("ECOC", "ecoc-authors", "theirs", False)]
    columns = "paper", "study", "data_hash", "demo"
    write_csv(layout.CLAIMS, [dict(zip(columns, row, strict=True)) for row in rows])
    shown = {data: list(_claims({data})) for data in ("hoda", "drawn", "other")}
    assert shown == {"hoda": ["MFD", "ECOC"], "drawn": ["MFD"], "other": []}
