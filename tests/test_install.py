"""The ways to install, each into a new environment."""

import os
import sys

from tests.projects import ROOT, Project, copy_sources
from tests.samples import picture


def install(requirement, folder):
    outside, uv = Project(folder.parent), [sys.executable, "-m", "uv"]
    index = (
        ["--default-index", os.environ["PIP_INDEX_URL"]] if "PIP_INDEX_URL" in os.environ else []
    )
    outside.run(*uv, "venv", "--python", sys.executable, folder)
    pins = ["--constraints", ROOT / "requirements.txt"]
    outside.run(*uv, "pip", "install", "--python", folder, *index, *pins, requirement)
    return folder / "bin"


def test_a_wheel_makes_a_project_and_an_upgrade_from_git_reruns_little(tmp_path, prefect_url):
    source = Project.create(tmp_path / "source")
    source.run(sys.executable, "-m", "hatchling", "build", "--target", "wheel")
    (wheel,) = source.root.glob("dist/*.whl")
    first = install(wheel, tmp_path / "first")
    Project(tmp_path, bin=first).dastkhat("init", "mine")
    project = Project(tmp_path / "mine", {"PREFECT_API_URL": prefect_url}, first).shrink(False)
    assert len(project.repro()) == 15
    assert "dastkhat-digits-demo: promoted" in project.dastkhat("retrain")

    with (source.root / "src/dastkhat/classifiers/knn.py").open("a") as module:
        module.write("# upgraded\n")
    source.commit()
    project.bin = install(f"git+{source.root.as_uri()}", tmp_path / "second")
    project.dastkhat("init", ".")
    users = {f"{verb} digits pca-knn {rate}" for verb in ("train", "evaluate") for rate in (1, 2)}
    assert project.repro() == users | {"report"}


def test_make_run_works_from_a_zip_and_every_model_predicts(tmp_path):
    root = tmp_path / "دست خط"
    copy_sources(root)
    if (ROOT / "dvc.lock").exists():  # it describes the real data, of which a ZIP has none
        (root / "dvc.lock").write_bytes((ROOT / "dvc.lock").read_bytes())
    project = Project(root, {"GIT_CONFIG_GLOBAL": os.devnull}, root / "not activated")
    with project.params() as p:
        p["rates"] = []
        p["datasets"]["digits"]["demo_per_class"] = 40
        p["datasets"]["letters"]["demo_per_class"] = 15
    output = project.run("make", "run", f"PYTHON={sys.executable}")
    assert "DEMO" in output and "dastkhat data fetch" in output and "Warning" not in output
    page = (root / "reports/index.html").read_text("utf-8")
    assert 'class="demo"' in page and 'id="claims"' not in page and 'src="http' not in page

    from dastkhat import Recognizer

    rows = project.table()
    assert len(rows) == 15 and {row["demo"] for row in rows} == {"true"}
    for row in rows:
        pictures = [picture(label, alphabet=row["dataset"]) for label in range(10)]
        records = Recognizer.load(root / row["model"]).predict(pictures)
        assert sum(r.label == str(label) for label, r in enumerate(records)) >= 2, row["recipe"]
