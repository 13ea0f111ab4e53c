"""Publishing and promotion, with the real MLflow."""

import json
import shutil
import signal
import sys

import numpy as np
import pytest

from benchmarks.cdb import encode_cdb
from dastkhat.core.files import file_hash
from dastkhat.core.tables import read_about
from dastkhat.glyphs.geometry import pad
from tests.projects import Project, wait_until
from tests.samples import drawn, picture, write_folders

pytestmark = pytest.mark.slow
CHAMPION = "models:/dastkhat-digits@champion"
# `retrain`, killed as it is about to make a given call to MLflow.
KILLED = """
import os, sys
import dastkhat.registry, mlflow
from dastkhat.cli.main import main
method, word = sys.argv[1:]
real = getattr(mlflow.MlflowClient, method)
def call(*args, **kwargs):
    return os.kill(os.getpid(), 9) if word in ("any", *args) else real(*args, **kwargs)
setattr(mlflow.MlflowClient, method, call)
sys.argv = ["dastkhat", "retrain"]
main()
"""


@pytest.fixture
def project(weak, tmp_path):
    return weak.copy(tmp_path / "project")


def test_nothing_new_adds_nothing(project):
    del project.variables["PREFECT_API_URL"]
    assert "already the champion" in project.dastkhat("retrain")
    assert project.status()["last_retrain"]["state"] == "finished"
    assert not (project.root / ".dastkhat/prefect-temporary.log").exists()
    (run,) = project.runs()
    assert list(project.versions()) == [1]
    assert run.data.params["features.digits-gradient.components"] == "3"
    assert run.data.tags["mlflow.source.git.commit"] in project.run("git", "rev-parse", "HEAD")
    assert run.data.tags["dvc.data/raw/digits"] in (project.root / "dvc.lock").read_text()
    assert 0.3 < run.data.metrics["accuracy"] < 1
    assert run.data.metrics["sources/first.cdb/test/accuracy"] == run.data.metrics["accuracy"]
    assert 0 < run.data.metrics["sources/first.cdb/cross-fit/unsure"] <= 1


def test_the_champion_outlives_bad_data_and_can_be_rolled_back(improved, tmp_path):
    project = improved.copy(tmp_path / "project")
    better = project.predict("three.png")

    labels, glyphs = zip(*drawn("digits", 80), strict=True)
    shuffled = zip(np.random.default_rng(0).permutation(labels).tolist(), glyphs, strict=True)
    (project.root / "data/raw/digits/first.cdb").write_bytes(encode_cdb(list(shuffled)))
    assert "refused version 3" in project.dastkhat("retrain")

    (project.root / "data/raw/digits/first.cdb").unlink()
    assert "are gone" in project.dastkhat("retrain", code=1)
    assert project.champion() == 2 and project.predict("three.png") == better

    assert "version 1 is the champion again" in project.dastkhat("rollback")
    assert project.champion() == 1 and project.predict("three.png") != better
    status = project.status()
    decisions = [(entry["version"], entry["decision"]) for entry in status["decisions"]]
    assert decisions[:3] == [(2, "rolled back"), (3, "refused"), (2, "promoted")]
    assert status["champion"]["since"] == status["decisions"][0]["time"]
    assert status["removed_since"] == ["first.cdb"]


def test_only_a_better_model_is_promoted_and_status_logs_and_hooks_say_so(project, tmp_path):
    def events():
        return list(map(json.loads, (project.root / "events").read_text().splitlines()))

    with project.params() as p:
        p["hooks"] = dict.fromkeys(("on_promotion", "on_refusal", "on_failure"), "cat >> events")
        p["hooks"]["on_promotion"] += "; exit 3"
    odd = "$(touch run) <b>"
    write_folders(project.root / "data/raw/digits" / odd, 1)
    assert [entry["source"] for entry in project.status()["not_trained_on"]] == [odd]
    project.set_components(2)
    assert "refused version 2" in project.dastkhat("retrain")
    tags = project.versions()[2].tags
    (evidence,) = (json.loads(tags[key]) for key in tags if key.startswith("decision."))
    assert tags["decision"] == "refused" and evidence["lost"] > evidence["gained"]
    assert f"{odd} (new; tried in version 2, refused)" in project.dastkhat("status")
    project.set_components(60)
    assert "hooks.on_promotion ended with exit code 3" in project.dastkhat("retrain")
    status, (refusal, promotion) = project.status(), events()
    assert (refusal["event"], refusal["version"], refusal["champion"]) == ("refused", 2, 1)
    assert refusal["reasons"] == status["decisions"][1]["reasons"] != []
    assert (
        promotion["model"]
        == status["champion"]["model"]
        == project.predict("three.png")[0]["model"]
    )
    assert {row["source"] for row in status["champion"]["sources"]} == {odd, "first.cdb"}
    assert status["not_trained_on"] == [] and not (project.root / "run").exists()
    assert "promoted version 3" in (project.root / status["last_retrain"]["log"]).read_text()

    (project.root / "data/raw/digits/bad.cdb").write_bytes(b"nonsense")
    project.dastkhat("retrain", code=1)
    last = project.status()["last_retrain"]
    assert last["state"] == "failed" and "bad.cdb: not a picture" in last["error"]
    (project.root / "params.yaml").write_text("seed: [")
    project.dastkhat("retrain", code=1)
    bad_file, bad_params = events()[2:]
    assert bad_file["error"] == last["error"] and "not valid YAML" in bad_params["error"]


def test_labels_off_by_one_are_not_promoted_until_their_owner_insists(improved, tmp_path):
    project = improved.copy(tmp_path / "project")
    # Slanted, so that its hand can be told from the first and its labels learned.
    slanted = [
        ((label + 1) % 10, np.stack([np.roll(row, y // 4) for y, row in enumerate(pad(glyph, 20))]))
        for label, glyph in drawn("digits", 30, seed=1)
    ]
    (path := project.root / "data/raw/digits/shifted.cdb").write_bytes(encode_cdb(slanted))
    with project.params() as p:
        p["promotion"] |= {key: 1 for key in p["promotion"] if key.endswith(("_drop", "_rise"))}
    assert "in shifted.cdb the champion disagrees" in project.dastkhat("retrain")
    assert project.champion() == 2
    project.dastkhat("data", "add", "digits", path, "--force")
    assert "promoted version 3" in project.dastkhat("promote")


def test_a_version_is_rebuilt_from_what_it_holds_with_nothing_committed(project, tmp_path):
    """By the steps of docs/guides/maintain.md."""
    scans = write_folders(tmp_path / "scans")
    project.dastkhat("data", "add", "digits", scans, "--source", "mine")
    (project.root / "data/raw/digits/scans/3/later.png").write_bytes(picture(3, 7))
    project.set_components(40)
    project.repro("evaluate-production")
    project.set_components(7)
    assert "warning" not in project.dastkhat("publish")
    project.dastkhat("data", "remove", "digits", "first.cdb", "mine")
    project.run("mlflow", "artifacts", "download", "-u", "models:/dastkhat-digits/2", "-d", "../v2")
    project.dastkhat("init", "../again")
    project.run("cp", "-R", "../v2/artifacts/rebuild/.", "../again")
    again = Project(tmp_path / "again")
    again.run("dvc", "remote", "add", "--local", "origin", project.root / ".dvc/cache")
    again.run("dvc", "pull", "-r", "origin", *again.root.glob("data/raw/digits/*.dvc"))
    assert "train_production digits gradient-svm 1" in again.repro("train-production@digits")
    rebuilt = file_hash(again.root / "models/digits-gradient-svm-1.model")
    assert rebuilt == project.versions()[2].tags["model_sha256"]


def test_the_champion_outlives_a_kill_at_each_step(project):
    before = project.predict("three.png")
    project.set_components(60)
    with project.start("dastkhat", "retrain") as process:
        wait_until(lambda: not list(project.root.glob("models/*.model")), pause=0.02)
        process.send_signal(signal.SIGKILL)
    assert project.status()["last_retrain"]["state"] == "interrupted"
    (project.root / ".dvc/tmp/rwlock").write_text("")  # as a kill at the worst moment leaves it
    assert project.predict("three.png") == before
    for call in (
        "set_terminated any",
        "create_model_version any",
        "set_registered_model_alias champion",
    ):
        project.run(sys.executable, "-c", KILLED, *call.split(), code=-9)
        assert project.predict("three.png") == before
        project.variables.pop("PREFECT_API_URL", None)  # no stage is left, so no flow is needed
    assert "promoted version 2" in project.dastkhat("retrain")
    assert len(project.runs()) == 2


def test_files_that_arrive_mid_run_are_taken_in(project, tmp_path):
    scans = write_folders(tmp_path / "scans")
    project.set_components(60)
    with project.start("dastkhat", "retrain") as process:
        wait_until(lambda: not list(project.root.glob("models/*.model")), pause=0.02)
        scans.rename(project.root / "data/raw/digits/scans")
        assert process.wait(300) == 0
    about = read_about(project.root / "data/glyphs/digits.parquet")
    assert sum(about["counts"].values()) == 830
    assert project.versions()[2].tags["data_hash"] == about["data_hash"]


def test_a_moved_project_predicts(project, tmp_path):
    expected = project.predict("three.png")
    moved = Project(project.root.rename(tmp_path / "جای تازه"))
    shutil.rmtree(moved.root / ".dastkhat/models")
    assert moved.predict("--model", CHAMPION, "three.png") == expected
    assert (
        moved.mlflow()
        .get_model_version_download_uri("dastkhat-digits", "1")
        .startswith(moved.root.as_uri())
    )


def test_deleted_versions_and_experiments_are_named(improved, tmp_path):
    project = improved.copy(tmp_path / "project")
    without_first = project.copy(tmp_path / "other")
    without_first.mlflow().delete_model_version("dastkhat-digits", "1")
    assert "the champion before 2, was deleted" in without_first.dastkhat("rollback", code=1)

    client = project.mlflow()
    client.delete_model_version("dastkhat-digits", "2")
    assert "has lost its champion" in project.dastkhat("predict", "three.png", code=1)
    assert "version 1 is the champion again" in project.dastkhat("rollback")
    assert project.predict("three.png")[0]["model"] == project.status()["champion"]["model"]

    client.delete_experiment(number := client.get_experiment_by_name("dastkhat").experiment_id)
    output = project.dastkhat("publish", code=1)
    assert "was deleted" in output and f"mlflow experiments restore -x {number}" in output
