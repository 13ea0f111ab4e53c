"""Projects that each release made and trained, on today's code."""

import re
import subprocess

import pytest

from benchmarks.reviewer import reviewing
from dastkhat.core.files import file_hash
from dastkhat.core.tables import Table
from dastkhat.models.model import short_name
from tests import habits
from tests.projects import ROOT, Project
from tests.review.desks import cells, doubting
from tests.samples import picture, write_cdb, write_files

pytestmark = pytest.mark.slow
FIRST_RELEASE, SECOND_RELEASE = "e76f8f6", "2230ba8"
TOLD = "`dastkhat upgrade` renews them"
HIS_LINE = 'print("his own flow")\n'


def made_by(release, folder, prefect_url):
    """The project, which still runs that release, and its champion's record of three.png."""
    archive = ["git", "archive", "--output", folder / "code.tar", "--prefix=code/", release]
    if subprocess.run(archive, cwd=ROOT, capture_output=True).returncode:
        pytest.skip(f"this copy's git history lacks commit {release}")
    old_code = {"PYTHONPATH": str(folder / "code/src"), "PREFECT_API_URL": prefect_url}
    outside = Project(folder, {**old_code, "PREFECT_HOME": str(folder / "prefect")})
    outside.run("tar", "xf", "code.tar")
    assert "--verbose" not in outside.dastkhat("--help")
    outside.dastkhat("init", "project")
    project = Project(folder / "project", outside.variables).shrink(letters=False).hasten()
    project.set_components(3)
    project.dastkhat("data", "add", "digits", write_cdb(folder / "first.cdb", per_class=80))
    (project.root / "three.png").write_bytes(picture(3))
    assert "promoted version 1" in project.dastkhat("retrain")
    (record,) = project.predict("three.png")
    name = short_name("digits", False, file_hash(project.root / habits.MODEL))
    habits.add_remote(project)
    return project, record | {"model": name}


def install_todays_code(project):
    del project.variables["PYTHONPATH"]
    project.dastkhat("init", ".")  # as pip would, this puts today's code where its link leads


def goes_through_a_promotion_and_back(project, record, components, version):
    """Returns what the retrain printed."""

    def is_the_old_champion():
        (found,) = project.predict("three.png")
        return (found["model"], found["label"]) == (record["model"], record["label"])

    assert is_the_old_champion()
    project.set_components(components)
    output = project.dastkhat("retrain")
    assert f"promoted version {version}" in output and not is_the_old_champion()
    assert "version 1 is the champion again" in project.dastkhat("rollback")
    assert is_the_old_champion()
    return output


def works_without_an_upgrade(project, record):
    assert TOLD in goes_through_a_promotion_and_back(project, record, 60, version=2)
    assert TOLD not in project.dastkhat("run", "--dry-run")
    assert "report" in project.repro()
    assert "DVC does not see the raw data" in project.dastkhat("status")
    project.commit()


def has_every_habit_of_dvc(project):
    assert "report" in project.repro()
    project.commit()
    assert "Run `dvc push` again" in project.dastkhat("status")
    habits.check_push_and_pull(project)
    assert "dvc push" not in project.dastkhat("status")
    habits.check_experiment(project)
    habits.check_garbage_collection(project)


def test_the_first_release_works_on_and_an_upgrade_keeps_an_edited_flow(tmp_path, prefect_url):
    project, record = made_by(FIRST_RELEASE, tmp_path, prefect_url)
    install_todays_code(project)
    works_without_an_upgrade(project, record)

    flow, params = project.root / "flows/retrain.py", project.root / "params.yaml"
    flow.write_text(edited := flow.read_text() + HIS_LINE)
    params.write_text(before := "# his own comment\n" + params.read_text())
    output = project.dastkhat("upgrade")
    assert "left flows/retrain.py" in output and f"\n-{HIS_LINE}" in output
    assert flow.read_text() == edited
    for name in ("dvc.yaml", "flows/pipeline.py", "stages/train_production.py"):
        assert (project.root / name).read_bytes() == (ROOT / name).read_bytes()
    assert re.sub(r"max_(source_drop|\w+_rise): [\d.]+, ", "", params.read_text()).startswith(
        before
    )
    assert "max_source_drop: 0.002" in params.read_text()
    assert "his own flow" in goes_through_a_promotion_and_back(project, record, 50, version=3)
    has_every_habit_of_dvc(project)


def test_the_second_release_works_on_with_its_reviews(tmp_path, prefect_url):
    def review(count):
        with reviewing(project.root, project.environment) as reviewer:
            assert len(reviewer.answer(count, lambda item: item["source"][-5])) == count

    def trained_on_reviewed():
        glyphs = Table.read(project.root / "data/glyphs/digits.parquet")
        return (~glyphs.is_representative()).sum()

    project, record = made_by(SECOND_RELEASE, tmp_path, prefect_url)
    doubting(project.root / habits.MODEL).save(tmp_path / "doubting.model")
    scans = write_files(tmp_path / "scans", cells(5))
    project.dastkhat("predict", "--queue", "--model", tmp_path / "doubting.model", scans)
    review(3)
    exported = project.dastkhat("review", "export")
    project.run("dvc", "gc", "--workspace", "--force")  # which loses the raw files from the cache

    install_todays_code(project)
    lines = zip(
        project.dastkhat("review", "export").splitlines(), exported.splitlines(), strict=True
    )
    assert all(line.startswith(earlier) for line, earlier in lines)  # new columns come last
    works_without_an_upgrade(project, record)
    assert trained_on_reviewed() == 3

    assert "push again" in project.dastkhat("upgrade")
    assert "replaced" not in project.dastkhat("upgrade")
    review(2)
    goes_through_a_promotion_and_back(project, record, 50, version=3)
    assert trained_on_reviewed() == 5
    has_every_habit_of_dvc(project)
