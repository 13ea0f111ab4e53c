"""The flows, on a real Prefect server."""

import pytest

from dastkhat.core.tables import read_about
from tests.projects import Project, dask_cluster, post
from tests.samples import picture, write_cdb, write_folders

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def built(tmp_path_factory, prefect_url):
    root = tmp_path_factory.mktemp("flows") / "project"
    project = Project.create(root, PREFECT_API_URL=prefect_url).shrink(letters=False).on_two_cores()
    write_cdb(root / "data/raw/digits/first.cdb", per_class=40)
    assert "17 ran, 0 restored, 0 skipped" in project.dastkhat("run")
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copy(tmp_path / "project")


def latest(url, kind, sort):
    return post(f"{url}/{kind}/filter", {"sort": sort, "limit": 1})[0]


def test_the_flow_and_dvc_agree(project, built, prefect_url):
    assert project.repro() == set()
    assert len(project.repro("--force")) == 17
    assert project.outputs() == built.outputs()
    output = project.dastkhat("run")
    assert "0 ran, 0 restored, 17 skipped" in output and "Published 0 new runs" in output
    assert "skipped: 17" in latest(prefect_url, "artifacts", "CREATED_DESC")["data"]


def test_a_dry_run_says_why_and_restored_stages_are_tracked(project):
    with project.params() as p:
        p["recipes"]["pca-knn"]["k"] = 3
    plan = project.dastkhat("run", "--dry-run")
    assert "recipes.pca-knn modified" in plan and "5 of 17 stages" in plan
    project.repro("evaluate")
    with project.params() as p:
        p["recipes"]["pca-knn"]["k"] = 1
    project.repro("evaluate")
    with project.params() as p:
        p["recipes"]["pca-knn"]["k"] = 3
    output = project.dastkhat("run", "digits-pca-knn-1")
    assert "0 ran, 2 restored" in output and "Published 1 new runs" in output
    assert [run.data.params.get("recipes.pca-knn.k") for run in project.runs()].count("3") == 1


def test_a_failed_stage_blocks_only_its_descendants(project, prefect_url):
    (project.root / "stages/sieve.py").write_text("raise SystemExit(3)\n")
    with project.params() as p:
        p["recipes"]["pca-knn"]["k"] = 3
    output = project.dastkhat("run", "--verbose", code=1)
    assert "train@row0 is stale: recipes.pca-knn modified" in output
    assert "3 ran, 0 restored, 8 skipped, 1 failed, 5 blocked" in output
    assert latest(prefect_url, "flow_runs", "START_TIME_DESC")["state_type"] == "FAILED"


def test_a_sweep_on_dask_gives_the_local_scores(project, tmp_path):
    sweep = ["sweep", "gradient-svm", "-p", "C=0.01,10", "-p", "features.components=3,40"]
    local = project.dastkhat(*sweep)
    with dask_cluster(tmp_path / "elsewhere") as (address, _):
        del project.variables["PREFECT_API_URL"]
        remote = project.run("dastkhat", *sweep, "--dask", address)
    assert "Starting temporary server" not in (tmp_path / "background.log").read_text()
    scores = [[line for line in out.splitlines() if "C=" in line] for out in (local, remote)]
    assert scores[0] == scores[1] and len({line.split()[0] for line in scores[0]}) > 2
    assert sum("mlflow.parentRunId" in run.data.tags for run in project.runs()) == 8


def test_new_scans_in_a_linked_folder_are_noticed(project, tmp_path):
    def images():
        return sum(read_about(project.root / "data/glyphs/digits.parquet")["counts"].values())

    scans = write_folders(tmp_path / "on another disk")
    (project.root / "data/raw/digits/scans").symlink_to(scans)
    assert "1 ran" in project.dastkhat("run", "ingest") and images() == 430
    assert "0 of 1 stages" in project.dastkhat("run", "--dry-run", "ingest")
    (scans / "3/later.png").write_bytes(picture(3, 7))
    assert "linked" in project.run("dvc", "repro", "--force", "ingest")
    (scans / "4/later.png").write_bytes(picture(4, 7))
    assert "1 ran" in project.dastkhat("run", "ingest") and images() == 432
    scans.rename(tmp_path / "unmounted")
    assert "scans is a link to" in project.dastkhat("run", "ingest", code=1)
