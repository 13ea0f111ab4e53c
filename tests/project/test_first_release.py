"""A project that the first release made and trained, on today's code."""

import subprocess

import pytest

from dastkhat.core.files import file_hash
from dastkhat.models.model import short_name
from tests.projects import ROOT, Project
from tests.samples import picture, write_cdb

pytestmark = pytest.mark.slow
FIRST_RELEASE = "e76f8f6"
TOLD = "`dastkhat upgrade` renews them"
HIS_LINE = 'print("his own flow")\n'


@pytest.fixture(scope="module")
def released(tmp_path_factory, prefect_url):
    """The project, and its champion's record of three.png."""
    folder = tmp_path_factory.mktemp("released")
    archive = ["git", "archive", "--output", folder / "code.tar", "--prefix=code/", FIRST_RELEASE]
    if subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"this copy's git history lacks commit {FIRST_RELEASE}")
    old_code = {"PYTHONPATH": str(folder / "code/src"), "PREFECT_API_URL": prefect_url}
    outside = Project(folder, {**old_code, "PREFECT_HOME": str(folder / "prefect")})
    outside.run("tar", "xf", "code.tar")
    assert "No such command" in outside.dastkhat("upgrade", code=2)
    outside.dastkhat("init", "project")
    project = Project(folder / "project", outside.variables).shrink(letters=False).hasten()
    project.set_components(3)
    write_cdb(project.root / "data/raw/digits/first.cdb", per_class=80)
    (project.root / "three.png").write_bytes(picture(3))
    assert "promoted version 1" in project.dastkhat("retrain")
    (record,) = project.predict("three.png")
    del project.variables["PYTHONPATH"]
    digest = file_hash(project.root / "models/digits-gradient-svm-1.model")
    return project, record | {"model": short_name("digits", False, digest)}


def goes_through_a_promotion_and_back(project, record, components, version):
    """Returns what the retrain printed."""

    def is_the_old_champion():
        (found,) = project.predict("three.png")
        return (found["model"], found["label"]) == (record["model"], record["label"])

    assert is_the_old_champion()
    project.set_components(components)
    assert "train_production digits gradient-svm 1" in project.repro()
    output = project.dastkhat("retrain")
    assert f"promoted version {version}" in output and not is_the_old_champion()
    assert "version 1 is the champion again" in project.dastkhat("rollback")
    assert is_the_old_champion()
    return output


def test_it_works_before_and_after_an_upgrade_which_keeps_an_edited_flow(released):
    project, record = released
    project.dastkhat("init", ".")  # as pip would, this puts today's code where its link leads
    assert TOLD in goes_through_a_promotion_and_back(project, record, 60, version=2)
    assert TOLD not in project.dastkhat("run", "--dry-run")

    flow, params = project.root / "flows/retrain.py", project.root / "params.yaml"
    flow.write_text(edited := flow.read_text() + HIS_LINE)
    params.write_text(before := "# his own comment\n" + params.read_text())
    output = project.dastkhat("upgrade")
    assert "left flows/retrain.py" in output and f"\n-{HIS_LINE}" in output
    assert flow.read_text() == edited
    for name in ("dvc.yaml", "flows/pipeline.py", "stages/train_production.py"):
        assert (project.root / name).read_bytes() == (ROOT / name).read_bytes()
    assert params.read_text().replace("max_source_drop: 0.002, ", "", 1).startswith(before)
    assert "max_source_drop: 0.002" in params.read_text()
    assert "his own flow" in goes_through_a_promotion_and_back(project, record, 50, version=3)
