"""cnn-svm through the real pipeline, on demo glyphs and with a short training."""

import json
import zipfile

import pytest

from dastkhat import DastkhatError, Recognizer
from dastkhat.core.files import file_hash
from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.datasets.reviewed import class_folder
from dastkhat.models.model import Model
from dastkhat.review.pictures import glyph_picture
from dastkhat.stages import train_network
from tests.projects import Project
from tests.samples import drawn, picture, write_cdb, write_files

pytestmark = pytest.mark.slow

MODEL, NETWORK = "models/digits-cnn-svm-1.model", "data/network/digits.onnx"
# JAX must not be started in the tests' own process, which forks.
AGREES_WITH_JAX = """
import numpy as np
from dastkhat.models.network import network_image, run_network
from dastkhat.network import export, layers, shape

random, convolutions = np.random.default_rng(0), shape.convolutions(4)
weights = layers.first_weights(convolutions, 9, random)
for values in (*weights["gains"], *weights["shifts"], weights["dense_bias"], weights["heads_bias"]):
    values += random.normal(0, 0.3, len(values))
glyphs = [np.uint8(255) * (random.random((20, 9 + n)) > 0.6) for n in range(70)]
scores, moments = layers.forward(weights, convolutions, np.stack([*map(network_image, glyphs)]))
outputs = run_network(export.to_onnx(weights, moments, convolutions), glyphs)
print(np.abs(outputs[:, -9:] - scores).max() / np.abs(scores).max())
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory, prefect_url):
    project = Project.create(
        tmp_path_factory.mktemp("net") / "project", PREFECT_API_URL=prefect_url
    )
    with project.shrink(letters=False, network=True).hasten().params() as p:
        p["network"]["cnn-svm"]["training"]["demo"] = {"steps": 200, "width": 8}
        p["datasets"]["digits"]["demo_per_class"] = 100
    project.dastkhat("run")
    return project


def test_the_onnx_graph_gives_what_jax_does(tmp_path):
    assert float(Project(tmp_path).run("python", "-c", AGREES_WITH_JAX)) < 1e-4


def test_it_has_a_row_at_the_full_rate_its_curves_and_the_champions_alias(project):
    rows = {row["recipe"]: row for row in project.table()}
    assert rows["cnn-svm"]["rate"] == "1" and float(rows["cnn-svm"]["accuracy"]) > 0.95
    assert "gradient-svm" in rows
    (run,) = (run for run in project.runs() if run.data.tags["recipe"] == "cnn-svm")
    losses = project.mlflow().get_metric_history(run.info.run_id, "network/loss")
    assert len(losses) == 20 and losses[-1].value < losses[0].value / 2
    assert "promoted version 1" in project.dastkhat("promote")
    assert project.versions("dastkhat-digits-demo")[1].run_id == run.info.run_id


def test_the_same_seed_gives_the_same_bytes_on_more_cores(project, tmp_path):
    again = project.copy(tmp_path / "again").on_two_cores()
    assert len(again.repro("--force", "--single-item", "train-network", "train-vote")) == 2
    assert file_hash(again.root / MODEL) == file_hash(project.root / MODEL)


def test_reviewed_crops_leave_the_long_training_alone(project, tmp_path):
    taught = project.copy(tmp_path / "taught")
    crops = {
        f"{class_folder(str(label), PERSIAN_DIGITS[label])}/{n}.png": glyph_picture(glyph[::-1])
        for n, (label, glyph) in enumerate(drawn("digits", 4, seed=1))
    }
    write_files(taught.root / "data/raw/digits/dastkhat-review", crops)
    ran = {command.split()[0] for command in taught.repro("train-vote")}
    assert "train_vote" in ran and "train_network" not in ran
    assert len(Model.load(taught.root / MODEL).style_thresholds) == 1
    assert Recognizer.load(taught.root / MODEL).predict(picture(3, seed=9))[0].label == "3"


def test_reading_needs_no_training_framework(project):
    script = (
        "import sys, numpy, dastkhat; "
        f"dastkhat.Recognizer.load('{MODEL}').predict(255 * numpy.eye(30)); print(*sys.modules)"
    )
    loaded = set(project.run("python", "-c", script).split())
    assert "cv2" in loaded and not loaded & {"jax", "onnx", "sklearn", "polars", "scipy"}


def test_a_damaged_network_gets_a_clear_message(project, tmp_path):
    with (
        zipfile.ZipFile(project.root / MODEL) as whole,
        zipfile.ZipFile(tmp_path / "a", "w") as cut,
    ):
        assert json.loads(whole.read("model.json"))["format_version"] == 4
        for name in whole.namelist():
            cut.writestr(name, whole.read(name)[: 999 if name.endswith(".onnx") else None])
    with pytest.raises(DastkhatError, match="a: its network is damaged"):
        Recognizer.load(tmp_path / "a")


def test_with_only_small_sources_it_falls_back_and_has_no_row(project, tmp_path):
    small = project.copy(tmp_path / "small")
    write_cdb(small.root / "data/raw/digits/few.cdb")
    assert small.repro() and (small.root / NETWORK).read_bytes() == b""
    assert file_hash(small.root / MODEL) == file_hash(small.root / MODEL.replace("cnn", "gradient"))
    assert "cnn-svm" not in {row["recipe"] for row in small.table()}


def test_without_jax_it_falls_back_and_says_so(project, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(root := project.copy(tmp_path / "bare").root)
    monkeypatch.setattr(train_network, "_LIBRARIES", ("jax_for_another_machine",))
    train_network.main("digits", "cnn-svm")
    assert "falls back to gradient-svm" in capsys.readouterr().err
    assert (root / NETWORK).read_bytes() == b""
