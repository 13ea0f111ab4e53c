"""Publishing, promotion and serving, with the real MLflow."""

import base64
import json
import shutil
import signal
import sys
from urllib.request import Request, urlopen

import numpy as np
import pytest

from benchmarks.cdb import encode_cdb
from dastkhat.core.tables import read_about
from tests.projects import Project, answers, free_port, wait_until
from tests.samples import drawn, picture, write_cdb, write_folders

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


@pytest.fixture(scope="module")
def weak(tmp_path_factory, prefect_url):
    """Its champion is easy to beat."""
    root = tmp_path_factory.mktemp("registry") / "project"
    project = Project.create(root, PREFECT_API_URL=prefect_url).shrink(letters=False)
    set_components(project, 3)
    write_cdb(root / "data/raw/digits/first.cdb", per_class=80)
    (root / "three.png").write_bytes(picture(3))
    project.commit()
    assert "dastkhat retrain" in project.dastkhat("predict", "three.png", code=1)
    assert "promoted version 1" in project.dastkhat("retrain")
    return project


@pytest.fixture
def project(weak, tmp_path):
    return weak.copy(tmp_path / "project")


def set_components(project, count):
    with project.params() as p:
        p["features"]["digits-gradient"]["components"] = count


def test_nothing_new_adds_nothing(project):
    assert "already the champion" in project.dastkhat("retrain")
    (run,) = project.runs()
    assert list(project.versions()) == [1]
    assert run.data.params["features.digits-gradient.components"] == "3"
    assert run.data.tags["mlflow.source.git.commit"] in project.run("git", "rev-parse", "HEAD")
    assert run.data.tags["dvc.data/raw/digits"] in (project.root / "dvc.lock").read_text()
    assert 0.3 < run.data.metrics["accuracy"] < 1


def test_only_a_better_model_is_promoted(project):
    set_components(project, 60)
    assert "promoted version 2" in project.dastkhat("retrain")
    better = project.predict("three.png")

    set_components(project, 5)
    assert "refused version 3" in project.dastkhat("retrain")
    tags = project.versions()[3].tags
    (evidence,) = (json.loads(tags[key]) for key in tags if key.startswith("decision."))
    assert tags["decision"] == "refused" and evidence["lost"] > evidence["gained"]

    set_components(project, 60)
    labels, glyphs = zip(*drawn("digits", 80), strict=True)
    shuffled = zip(np.random.default_rng(0).permutation(labels).tolist(), glyphs, strict=True)
    (project.root / "data/raw/digits/first.cdb").write_bytes(encode_cdb(list(shuffled)))
    assert "refused version 4" in project.dastkhat("retrain")

    (project.root / "data/raw/digits/first.cdb").unlink()
    assert "are gone" in project.dastkhat("retrain", code=1)
    project.repro("evaluate-production")
    assert "version 1 of dastkhat-digits-demo" in project.dastkhat("publish")
    assert "dastkhat-digits-demo: promoted" in project.dastkhat("promote")
    assert project.champion() == 2 and project.predict("three.png") == better

    assert "version 1 is the champion again" in project.dastkhat("rollback")
    assert project.champion() == 1 and project.predict("three.png") != better


def test_the_champion_outlives_a_kill_at_each_step(project):
    before = project.predict("three.png")
    set_components(project, 60)
    with project.start("dastkhat", "retrain") as process:
        wait_until(lambda: not list(project.root.glob("models/*.model")), pause=0.02)
        process.send_signal(signal.SIGKILL)
    (project.root / ".dvc/tmp/rwlock").write_text("")  # as a kill at the worst moment leaves it
    assert project.predict("three.png") == before
    for call in (
        "set_terminated any",
        "create_model_version any",
        "set_registered_model_alias champion",
    ):
        project.run(sys.executable, "-c", KILLED, *call.split(), code=-9)
        assert project.predict("three.png") == before
    assert "promoted version 2" in project.dastkhat("retrain")
    assert len(project.runs()) == 2


def test_files_that_arrive_mid_run_are_taken_in(project, tmp_path):
    scans = write_folders(tmp_path / "scans")
    set_components(project, 60)
    with project.start("dastkhat", "retrain") as process:
        wait_until(lambda: not list(project.root.glob("models/*.model")), pause=0.02)
        scans.rename(project.root / "data/raw/digits/scans")
        assert process.wait(300) == 0
    about = read_about(project.root / "data/glyphs/digits.parquet")
    assert sum(about["counts"].values()) == 830
    assert project.versions()[2].tags["data_hash"] == about["data_hash"]


def test_a_moved_project_predicts_and_serves(project, tmp_path):
    expected = project.predict("three.png")
    moved = Project(project.root.rename(tmp_path / "جای تازه"))
    shutil.rmtree(moved.root / ".dastkhat/models")
    assert moved.predict("--model", CHAMPION, "three.png") == expected
    assert (
        moved.mlflow()
        .get_model_version_download_uri("dastkhat-digits", "1")
        .startswith(moved.root.as_uri())
    )
    port, images = free_port(), {"three.png": picture(3), "bad": b"no picture"}
    rows = [{"image": base64.b64encode(v).decode(), "source": k} for k, v in images.items()]
    body = json.dumps({"dataframe_records": rows}).encode()
    serve = f"mlflow models serve -m {CHAMPION} --env-manager local --port {port}"
    with moved.start(*serve.split()):
        wait_until(lambda: answers(f"http://127.0.0.1:{port}/ping"))
        url = f"http://127.0.0.1:{port}/invocations"
        with urlopen(Request(url, body, {"Content-Type": "application/json"})) as reply:
            good, bad = json.load(reply)["predictions"]
    assert [good] == expected and bad["status"] == "error"


def test_an_mlflow_server_that_was_down_catches_up(project, tmp_path):
    url = project.variables["MLFLOW_TRACKING_URI"] = f"http://127.0.0.1:{free_port()}"
    outputs = project.outputs()
    assert "does not answer" in project.dastkhat("publish", code=1)
    assert project.outputs() == outputs
    (tmp_path / "server").mkdir()
    server = Project(tmp_path / "server", {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"})
    with server.start("mlflow", "server", "--workers", 1, "--port", url.rpartition(":")[2]):
        wait_until(lambda: answers(f"{url}/health"))
        assert "no champion" in project.dastkhat("predict", "three.png", code=1)
        assert "Registered version 1" in project.dastkhat("publish")
        assert "promoted version 1" in project.dastkhat("promote")
        first = project.predict("three.png")
        set_components(project, 60)
        assert "promoted version 2" in project.dastkhat("retrain")
        project.dastkhat("rollback")
        shutil.rmtree(project.root / ".dastkhat/models")
        assert project.predict("three.png") == first
