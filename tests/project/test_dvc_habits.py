"""DVC's own commands, in a project that `init` made."""

import pytest

from tests import habits
from tests.projects import Project
from tests.samples import write_cdb, write_folders

pytestmark = pytest.mark.slow


@pytest.fixture
def project(tmp_path):
    Project(tmp_path).dastkhat("init", "project")
    return Project(tmp_path / "project")


def test_raw_data_is_pushed_pulled_experimented_on_and_kept(project, tmp_path):
    sources = write_cdb(tmp_path / "first.cdb", per_class=30), write_folders(tmp_path / "scans")
    project.shrink(letters=False).hasten().dastkhat("data", "add", "digits", *sources)
    project.repro("evaluate-production")
    habits.add_remote(project)
    habits.check_push_and_pull(project)
    habits.check_experiment(project)
    habits.check_garbage_collection(project)


def test_an_experiment_needs_no_commit_and_never_goes_without_the_data(project):
    write_cdb(project.root / "data/raw/digits/by-hand.cdb")
    assert "does not send by-hand.cdb" in project.dastkhat("status")
    said = project.run("dvc", "exp", "run", "--temp", "ingest@digits", code=255)
    assert "lacks by-hand.cdb" in said and "DEMO" not in said
