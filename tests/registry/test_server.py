"""Projects on a real MLflow server."""

import base64
import json
import shutil
from functools import partial

import pytest

from tests.projects import Project, answers, free_port, post, wait_until
from tests.relays import Gateway, relay
from tests.samples import picture

pytestmark = pytest.mark.slow
FOREIGN_ANSWERS = [
    (404, b"<h1>404 Not Found</h1>"),
    (400, b"Bad request"),
    (404, json.dumps({"error_code": "ENDPOINT_NOT_FOUND", "message": "not found"}).encode()),
]


@pytest.fixture(scope="module")
def project(weak, tmp_path_factory):
    """The server is down at first. It ends with a real champion, and a demo's beside it."""
    folder = tmp_path_factory.mktemp("tracked")
    project, port = weak.copy(folder / "project"), free_port()
    url = project.variables["MLFLOW_TRACKING_URI"] = f"http://127.0.0.1:{port}"
    project.variables["HTTP_PROXY"] = f"http://127.0.0.1:{free_port()}"  # nothing listens there
    assert "does not answer" in project.dastkhat("publish", code=1)
    assert project.outputs() == weak.outputs()
    (folder / "server").mkdir()
    server = Project(folder / "server", {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"})
    with server.start("mlflow", "server", "--workers", 1, "--port", port):
        wait_until(lambda: answers(f"{url}/health"))
        assert "no champion" in project.dastkhat("predict", "three.png", code=1)
        demo = project.copy(folder / "demo")
        (demo.root / "data/raw/digits/first.cdb").unlink()
        assert "dastkhat-digits-demo: promoted" in demo.dastkhat("retrain")
        output = project.dastkhat("predict", "--format", "jsonl", "three.png")
        assert "DEMO model" in output and '"model": "digits-demo' in output
        assert "Registered version 1" in project.dastkhat("publish")
        assert "promoted version 1" in project.dastkhat("promote")
        assert "already the champion" in demo.dastkhat("promote")
        yield project


def test_a_champion_is_fetched_from_the_server(project, weak):
    shutil.rmtree(project.root / ".dastkhat/models")
    assert project.predict("three.png") == weak.predict("three.png")


def in_place_of_the_real_model(answer, url):
    return answer if "name=dastkhat-digits&" in f"{url}&" else None


def test_only_the_registry_can_say_that_there_is_no_champion(project):
    with relay(Gateway, project.variables["MLFLOW_TRACKING_URI"]) as gateway:
        behind = Project(project.root, {"MLFLOW_TRACKING_URI": f"http://{gateway.address}"})
        assert "demo" not in behind.predict("three.png")[0]["model"]
        for foreign in FOREIGN_ANSWERS:
            gateway.instead = partial(in_place_of_the_real_model, foreign)
            output = behind.dastkhat("predict", "three.png", code=1)
            assert f"MLflow at http://{gateway.address}" in output and "DEMO" not in output


def test_a_publish_deletes_only_its_own_unfinished_runs(project):
    client = project.mlflow()
    (own,) = (run for run in project.runs() if run.data.tags["demo"] == "false")
    tags = {key: own.data.tags[key] for key in ("dastkhat.format_version", "dastkhat.copy")}
    started = [
        client.create_run(own.info.experiment_id, tags=tags | other).info.run_id
        for other in ({}, {"dastkhat.copy": "another"})
    ]
    project.dastkhat("publish")
    stages = [client.get_run(run).info.lifecycle_stage for run in started]
    assert stages == ["deleted", "active"]
    client.delete_run(started[1])


def test_a_named_project_has_champions_of_its_own_which_a_server_follows(project, tmp_path):
    named, port = project.copy(tmp_path / "named"), free_port()
    with named.params() as p:
        p["project"] = "clinic"
    assert "no champion" in named.dastkhat("predict", "three.png", code=1)
    assert "dastkhat-clinic-digits: promoted version 1" in named.dastkhat("retrain")
    first, log = named.predict("three.png")[0]["model"], tmp_path / "background.log"

    def served():
        """Any request that is dropped fails the test."""
        body = {"inputs": [{"image": base64.b64encode(picture(3)).decode()}]}
        return post(f"http://127.0.0.1:{port}/invocations", body)["predictions"][0]["model"]

    with relay(Gateway, named.variables["MLFLOW_TRACKING_URI"]) as gateway:
        behind = Project(named.root, {"MLFLOW_TRACKING_URI": f"http://{gateway.address}"})
        with behind.start("dastkhat", "serve", "--port", port):
            wait_until(lambda: answers(f"http://127.0.0.1:{port}/ping"))
            assert served() == first
            named.set_components(60)
            assert "promoted version 2" in named.dastkhat("retrain")
            second = named.predict("three.png")[0]["model"]
            wait_until(lambda: served() == second, seconds=60, pause=0)

            gateway.instead = lambda url: (502, b"Bad gateway")
            assert "version 1 is the champion again" in named.dastkhat("rollback")
            wait_until(lambda: "still serving" in log.read_text())
            assert served() == second != first
            gateway.instead = lambda url: None
            wait_until(lambda: served() == first, seconds=60, pause=0)
    assert list(project.versions()) == [1] and len(named.runs("dastkhat-clinic")) == 2
