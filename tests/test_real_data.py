"""Hoda and the photos, where they are at hand."""

import json

import numpy as np
import pytest

from benchmarks.pictures import boxed_row, free_row
from benchmarks.scans import kind_rows
from dastkhat import Recognizer
from dastkhat.core.tables import Table, read_about
from dastkhat.core.text import ascii_digits
from dastkhat.datasets.cdb import Cdb
from dastkhat.datasets.mat import read_mat
from tests.projects import Project

MODEL = "models/digits-gradient-svm-1.model"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Data_hoda_full.mat", (60_000, 35_902_499, 12_007_821, 3, 62)),
        ("Test 20000.cdb", (20_000, 12_077_946, 3_988_227, 4, 64)),
        ("Persian-Character-DB-Test.cdb", (17_706, 15_473_172, 3_926_080, 3, 87)),
    ],
)
def test_the_files_hold_the_known_counts(shared_data, name, expected):
    data = (shared_data / "hoda" / name).read_bytes()
    images = [image for _, image in (read_mat if name.endswith("mat") else Cdb.parse)(data)]
    sides = [side for image in images for side in image.shape]
    pixels, ink = sum(i.size for i in images), sum(int((i > 0).sum()) for i in images)
    assert (len(images), pixels, ink, min(sides), max(sides)) == expected


@pytest.fixture(scope="module")
def project(shared_data, tmp_path_factory):
    project, hoda = (
        Project.create(tmp_path_factory.mktemp("real") / "project"),
        shared_data / "hoda",
    )
    project.dastkhat("data", "add", "digits", hoda / "Data_hoda_full.mat", hoda / "Test 20000.cdb")
    sieved = [f"evaluate-sieved@row0-{rate}" for rate in (2, 3, 4)]
    project.repro("evaluate@row0", *sieved, "evaluate@row3", "evaluate-production@digits")
    return project


def figures(project, name):
    return json.loads((project.root / f"reports/metrics/digits-{name}.json").read_text())


def test_the_official_split_is_kept(project):
    about = read_about(project.root / "data/glyphs/digits.parquet")
    assert (about["pooled"], about["counts"]["test"], about["test_duplicates"]) == (
        False,
        20000,
        92,
    )


@pytest.mark.parametrize(
    ("name", "size", "least"),
    [
        ("pca-knn-1", 60_000, 0.9711),
        ("pca-knn-2", 30_000, 0.9639),
        ("pca-knn-3", 20_000, 0.9408),
        ("pca-knn-4", 15_000, 0.9357),
        ("pca-mlp-1", 60_000, 0.9627),
        ("gradient-svm-1", 53_982, 0.996),
    ],
)
def test_accuracy_reaches_its_floor(project, name, size, least):
    found = figures(project, name)
    assert found["train_size"] == size and found["accuracy"] >= least


@pytest.mark.parametrize(("folder", "count", "least"), [("camera", 142, 0.98), ("large", 10, 1)])
def test_photos_are_read(project, shared_data, folder, count, least):
    records = Recognizer.load(project.root / MODEL).predict(shared_data / "photos" / folder)
    right = [record.label == record.source.split("/")[-2] for record in records]
    assert len(right) == count and sum(right) >= least * count


def test_form_cells_and_rows_are_read(project):
    holdout = Table.read(project.root / "data/glyphs/digits.parquet", ["holdout"])
    holdout.rows = holdout.rows.head(300)
    kinds = ["grey frame, red ink", "lined paper", "ruling at the edges"]
    assert all(row["loss"] <= 1 for row in kind_rows(project.root / MODEL, holdout, kinds))
    recognizer, random = Recognizer.load(project.root / MODEL), np.random.default_rng(0)
    glyphs, truth = holdout.glyphs(), "".join(holdout.rows["label"])
    rows = {truth[at : at + 10]: glyphs[at : at + 10] for at in range(0, 300, 10)}
    for compose in (free_row, boxed_row):
        readings = recognizer.read([compose(row, random) for row in rows.values()])
        assert len(rows.keys() - {ascii_digits(reading.text) for reading in readings}) <= 2
