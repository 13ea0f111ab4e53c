"""The ways to install, each into a new environment."""

import os
import re
import shutil
import sys
import sysconfig
from importlib.util import cache_from_source
from pathlib import Path

import pytest

from tests.projects import ROOT, Project, copy_sources
from tests.samples import picture, write_files

pytestmark = pytest.mark.slow
UV = [sys.executable, "-m", "uv"]
PINS = ["--constraints", ROOT / "requirements.txt"]
# uv takes a Mac to have macOS 13.
PLATFORMS = [
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-pc-windows-msvc",
    "aarch64-unknown-linux-gnu",
]
# The whole demo would train two networks.
DEMO_FILES = """
from pathlib import Path
from dastkhat.demo import office
office.write_forms(Path("forms"))
office.write_samples(Path("forms"), Path())
"""


def install(folder, *arguments):
    outside = Project(folder.parent)
    outside.run(*UV, "venv", "--python", sys.executable, folder)
    outside.run(*UV, "pip", "install", "--python", folder, *arguments)
    lend_bytecode(folder)
    return folder / "bin"


def lend_bytecode(environment):
    """Compiling the same libraries again takes 20 s. Python ignores what does not fit a source."""
    ours = Path(sysconfig.get_path("purelib"))
    theirs = environment / ours.relative_to(sys.prefix)
    for source in list(theirs.rglob("*.py")):
        compiled = Path(cache_from_source(ours / source.relative_to(theirs)))
        if compiled.exists():
            target = Path(cache_from_source(source))
            target.parent.mkdir(exist_ok=True)
            shutil.copyfile(compiled, target)


@pytest.mark.parametrize("platform", PLATFORMS)
def test_the_pins_resolve_from_wheels(tmp_path, platform):
    # DVC needs this version of ANTLR, which is plain Python but has no wheel.
    wheels = ["--only-binary", ":all:", "--no-binary", "antlr4-python3-runtime"]
    target = ["--target", tmp_path, "--python-platform", platform, "--python-version", "3.13"]
    output = Project(ROOT).run(
        *UV, "pip", "install", "--dry-run", *target, *wheels, "-r", "requirements.txt"
    )
    assert "+ numba==" in output and ("+ jaxlib==" in output) == (platform != PLATFORMS[1])
    assert not any(f"+ {name}==" in output for name in ("faiss-cpu", "pytest", "mypy", "ruff"))


def test_a_wheel_makes_a_project_and_an_upgrade_from_git_reruns_little(tmp_path, prefect_url):
    source = Project.create(tmp_path / "source")
    source.run(sys.executable, "-m", "hatchling", "build", "--target", "wheel")
    (wheel,) = source.root.glob("dist/*.whl")
    installed = install(tmp_path / "environment", *PINS, wheel)
    Project(tmp_path, bin=installed).dastkhat("init", "mine")
    project = Project(tmp_path / "mine", {"PREFECT_API_URL": prefect_url}, installed)
    assert len(project.shrink(letters=False).hasten().repro()) == 12
    assert "dastkhat-digits-demo: promoted" in project.dastkhat("retrain")
    write_files(project.root, {"seven.png": picture(7)})
    (record,) = project.predict("seven.png")
    assert record["label"] == "7"
    project.run("python", "-c", DEMO_FILES)
    read_slip = ["form", "read", "forms/deposit.yaml", "deposit.png", "--digits=ascii", "--queue"]
    assert "80000" in project.dastkhat(*read_slip)

    with (source.root / "src/dastkhat/classifiers/knn.py").open("a") as module:
        module.write("# upgraded\n")
    source.commit()
    project.run(
        *UV, "pip", "install", "-p", installed / "python", *PINS, f"git+{source.root.as_uri()}"
    )
    rerun = {"methods", "train digits pca-knn 1", "evaluate digits pca-knn 1", "report"}
    assert project.repro() == rerun
    project.dastkhat("init", "../another")
    assert (tmp_path / "another/flows/retrain.py").exists()
    assert "already the champion" in project.dastkhat("retrain")
    assert "flows/" not in project.dastkhat("upgrade")
    assert project.predict("seven.png") == [record]
    assert "80000" in project.dastkhat("review", "export")


def test_make_run_works_from_a_zip_and_a_light_install_predicts_with_every_model(tmp_path):
    root = tmp_path / "دست خط"
    copy_sources(root)
    if (ROOT / "dvc.lock").exists():  # it describes the real data, of which a ZIP has none
        (root / "dvc.lock").write_bytes((ROOT / "dvc.lock").read_bytes())
    project = Project(root, {"GIT_CONFIG_GLOBAL": os.devnull}, root / "not activated")
    with project.hasten().params() as p:
        p["datasets"]["digits"]["demo_per_class"] = 40
        p["datasets"]["letters"]["demo_per_class"] = 15
        p["network"]["cnn-svm"]["training"]["demo"] = {"steps": 20, "width": 4}
        # These rows bring no further method.
        spare = re.compile(r"digits pca-knn\d|letters (equal|pca-knn\d|pca-mlp|wavelet-c45)")
        p["grid"] = [r for r in p["grid"] if not spare.match(f"{r['dataset']} {r['recipe']}")]
    output = project.run("make", "install", f"PYTHON={sys.executable}", "COMPILE=")
    lend_bytecode(root / ".venv")
    output += project.run("make", "run")
    assert "DEMO" in output and "dastkhat data fetch" in output and "Warning" not in output
    page = (root / "reports/index.html").read_text("utf-8")
    assert 'class="demo"' in page and 'id="claims"' not in page and 'src="http' not in page

    assert not (root / ".venv/bin/pytest").exists()

    light = install(tmp_path / "light", "--no-deps", root, "-r", ROOT / "requirements-predict.txt")
    reader, rows = Project(root, bin=light), project.table()
    assert len(rows) == 13 and {row["demo"] for row in rows} == {"true"}
    for row in rows:
        cells = {f"{label}.png": picture(label, alphabet=row["dataset"]) for label in range(10)}
        records = reader.predict("--model", row["model"], write_files(tmp_path / "cells", cells))
        assert sum(r["label"] == str(label) for label, r in enumerate(records)) >= 2, row["recipe"]
    project.run(".venv/bin/dastkhat", "promote")
    assert "DEMO" in reader.dastkhat("read", "--as", "date", tmp_path / "cells/7.png")
    reader.dastkhat("form", "sheet", "digits")
    assert "row10" in reader.dastkhat("form", "read", "digits-sheet.yaml", "digits-sheet.pdf")
    for verb in ("retrain", "status", "serve"):
        assert "light install" in reader.dastkhat(verb, code=1)
