"""`dastkhat.Project`, from outside the project's folder."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import dastkhat
from dastkhat import DastkhatError, Project
from dastkhat.registry.aliases import NoSuchAlias, NoSuchModel, find_version
from dastkhat.registry.quick_lookup import find_version_quickly
from dastkhat.registry.store import Store
from tests import projects
from tests.own_modules import CENTROID
from tests.samples import picture, write_cdb


def test_every_public_name_can_be_imported():
    assert [getattr(dastkhat, name).__name__ for name in dastkhat.__all__] == dastkhat.__all__


def test_a_folder_that_is_no_project_is_named(tmp_path):
    with pytest.raises(DastkhatError, match=f"{tmp_path.name} is not a dastkhat project"):
        Project(tmp_path)


@pytest.mark.slow
def test_the_whole_loop_runs_in_an_odd_folder_beside_another_project(weak, tmp_path, monkeypatch):
    monkeypatch.setenv("DASTKHAT_THREADS", "1")
    monkeypatch.chdir(weak.root)  # whose files and champion must play no part
    project = Project.init(tmp_path / "my%20forms? #1")
    (project.root / "methods/centroid.py").write_text(CENTROID)
    with projects.Project(project.root).shrink(letters=False).hasten().params() as p:
        p["production"]["classifier"], p["recipes"]["gradient-svm"] = "centroid", {}
    before = list(sys.path), os.environ.get("MLFLOW_TRACKING_URI"), weak.outputs()

    project.add_data("digits", write_cdb(tmp_path / "mine.cdb"), source="mine")
    assert project.status()["datasets"]["digits"]["champion"] is None
    (decision,) = project.retrain()
    assert (decision.event, decision.version) == ("promoted", 1)
    assert [again.event for again in project.retrain("digits")] == ["unchanged"]
    shutil.rmtree(project.root / ".dastkhat/models")
    (record,) = project.champion().predict(picture(7))
    assert (record.label, record.model) == ("7", decision.model)
    assert project.status()["datasets"]["digits"]["champion"]["model"] == decision.model
    with pytest.raises(DastkhatError, match="the first champion"):
        project.rollback()

    assert Path.cwd() == weak.root
    assert {path.name for path in tmp_path.iterdir()} == {project.root.name, "mine.cdb"}
    assert (sys.path, os.environ.get("MLFLOW_TRACKING_URI"), weak.outputs()) == before
    said = projects.Project(project.root).run("dastkhat", "run", "ingest")
    assert "1 skipped" in said and (project.root / ".dastkhat/prefect/prefect.db").stat().st_size


@pytest.mark.slow
def test_the_quick_lookup_answers_as_mlflows_client_does(improved, tmp_path, monkeypatch):
    project = improved.copy(tmp_path / "project")
    monkeypatch.chdir(project.root)
    store, name = Store.locate(), "dastkhat-digits"
    quick = find_version_quickly(store, name, "champion")
    assert quick == find_version(store, name, "champion") and quick.number == 2
    project.mlflow().delete_model_version(name, "2")
    for find in (find_version, find_version_quickly):
        for asked, kind in ((name, NoSuchAlias), ("another", NoSuchModel)):
            with pytest.raises(NoSuchAlias) as missing:
                find(store, asked, "champion")
            assert missing.type is kind
