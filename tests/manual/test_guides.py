"""Each guide's own commands, on generated handwriting."""

import json
import shutil
import sqlite3
import zipfile

import numpy as np
import pytest
from PIL import Image

from benchmarks.desk import filled, labels_written
from dastkhat.core.files import file_hash, read_csv, write_csv
from dastkhat.demo.pile import DOCUMENTS, even_writer, write_pile
from dastkhat.forms.lettering import font
from dastkhat.project.library import LIBRARY, install_library
from tests.manual.terminal import Terminal
from tests.projects import ROOT
from tests.samples import picture, write_cdb, write_files, write_folders

pytestmark = pytest.mark.slow


@pytest.fixture
def terminal(tmp_path, demo):
    (home := tmp_path / "home").mkdir()
    return Terminal(home, demo.variables, demo)


@pytest.fixture
def in_demo(terminal):
    terminal.type("dastkhat demo ~/dastkhat-demo")
    return terminal


@pytest.fixture
def with_short_pile(in_demo):
    """For guides that read the pile again and again."""
    root = in_demo.home / "dastkhat-demo"
    write_pile(root / "forms", root / "demo-pile.pdf", root / "demo-truth.csv", DOCUMENTS[2:3])
    return in_demo


@pytest.fixture
def in_project(terminal, improved):
    """The reader's own project, which has had two champions."""
    terminal.folder = improved.copy(terminal.home / "my-project").root
    return terminal


def follow(terminal, guide):
    return terminal.follow(f"docs/guides/{guide}.md")


def copy_deposit_form(demo, folder):
    """The small projects have no model of letters."""
    folder.mkdir()
    for path in demo.root.glob("forms/deposit.*"):
        shutil.copy(path, folder)


def test_each_guide_has_a_test_here():
    guides = {path.stem.replace("-", "_") for path in ROOT.glob("docs/guides/*.md")}
    assert {f"test_{guide}" for guide in guides} <= set(globals())


def test_readme(terminal):
    terminal.follow("README.md")
    assert 'class="demo"' in (terminal.home / "study/reports/index.html").read_text("utf-8")


def test_first_steps(terminal):
    assert "promoted version 1" in follow(terminal, "first-steps")
    assert (terminal.home / "dastkhat-demo/checked.xlsx").exists()


def test_make_a_template(in_demo):
    printed = follow(in_demo, "make-a-template")
    assert "Combs: 1. Boxes for free writing: 3." in printed and "۱۹۲۸۷۳۴۶" in printed
    assert list(in_demo.folder.glob("drawn/*.png"))


def test_read_forms(with_short_pile):
    assert "'account': '58214937'" in follow(with_short_pile, "read-forms")
    assert (with_short_pile.folder / "pile.xlsx").exists()


def test_read_cells(in_demo):
    printed = follow(in_demo, "read-cells")
    assert "سارا" in printed and "1379/12/18" in printed
    assert read_csv(in_demo.folder / "dates.csv")[0]["text"] == '="13791218"'


def test_review(in_demo):
    assert "Queued batch 2" in follow(in_demo, "review")
    assert (in_demo.folder / "checked.xlsx").exists()


def test_team(in_demo):
    printed = follow(in_demo, "team")
    assert "Review at https://" in printed and "Removed سارا" in printed


def test_measure(with_short_pile):
    assert "For at most 0.5% wrong" in follow(with_short_pile, "measure")
    assert (with_short_pile.folder / "errors.html").exists()


def test_watch(in_demo):
    follow(in_demo, "watch")
    assert list(in_demo.folder.glob("archive/*/deposit.png"))
    with sqlite3.connect(in_demo.folder / "office.db") as database:
        assert database.execute('SELECT total FROM "demo-deposit"').fetchall() == [("80000",)]


def test_serve(in_demo):
    printed = follow(in_demo, "serve")
    assert printed.count("demo-deposit") >= 2 and '"state"' in printed and "1379/12/18" in printed


def test_teach(in_project, demo, tmp_path):
    root, random = in_project.folder, np.random.default_rng(0)
    copy_deposit_form(demo, root / "forms")
    for name, count in (("typed", 6), ("later", 1)):
        accounts = ["".join(map(str, random.permutation(10)[:8])) for _ in range(count)]
        slips = [("deposit", {"account": account}) for account in accounts]
        write_pile(root / "forms", root / f"{name}.pdf", root / f"{name}.csv", slips)
    in_project.project.dastkhat("form", "sheet", "digits", "--output", sheet := tmp_path / "s.yaml")
    (root / "sheets").mkdir()
    page = filled(sheet, labels_written(sheet), random, even_writer)
    Image.fromarray(page).save(root / "sheets/1.png")
    follow(in_project, "teach")
    judged = in_project.printed["dastkhat retrain digits"]
    assert "typed-forms: of" in judged and "clinic: of" in judged
    assert "clinic" not in in_project.project.dastkhat("data", "list")


def test_add_data(in_project):
    root, labels = in_project.folder, [*range(10)] * 3
    write_folders(root / "scans")
    with zipfile.ZipFile(root / "named.zip", "w") as archive:
        for at, label in enumerate(labels):
            archive.writestr(f"id_{at}_label_{label}.png", picture(label, 100 + at))
    days = {f"monday/{at:03}.png": picture(label, 200 + at) for at, label in enumerate(labels)}
    write_files(root / "days", days)
    write_csv(
        root / "labels.csv",
        [{"file": f, "label": own} for f, own in zip(days, labels, strict=True)],
    )
    write_cdb(root / "Train 60000.cdb", seed=5)
    shutil.copy(font(10).path, root / "Nazanin.ttf")
    follow(in_project, "add-data")
    listed = in_project.project.dastkhat("data", "list")
    assert all(name in listed for name in ("scans", "days", "Train 60000", "Nazanin"))
    assert "named.zip" not in listed


def test_retrain(in_project):
    follow(in_project, "retrain")
    assert "version 1" in in_project.printed["dastkhat rollback digits"]
    assert in_project.project.champion() == 2


def test_maintain(in_project):
    project = in_project.project
    shutil.rmtree(project.root / LIBRARY)  # `init` makes a link, and the fixture a copy
    install_library(project.root)
    follow(in_project, "maintain")
    model = "models/digits-gradient-svm-1.model"
    hashes = {file_hash(in_project.home / name / model) for name in ("copy", "again")}
    assert hashes == {project.versions()[2].tags["model_sha256"]}


def test_office(terminal, demo):
    copy_deposit_form(demo, terminal.home / "my-forms")
    write_files(terminal.home, {"desk.pem": b"from the other guide", "desk.key": b"likewise"})
    follow(terminal, "office")
    assert len(list(terminal.home.glob(".config/systemd/user/office-*.service"))) == 3
    assert len(list(terminal.home.glob("second-disk/office-*.tar"))) == 1
    assert "Champion: version 1" in terminal.printed["dastkhat status"]


def test_compare_methods(terminal):
    write_folders(terminal.home / "ifhcdb", per_class=6)
    follow(terminal, "compare-methods")
    would_run = terminal.printed["dastkhat run --dry-run"]
    assert "recipes.pca-knn" in would_run and "ingest" not in would_run
    assert json.loads((terminal.folder / "reports/accuracy/ifhcdb-pca-knn-1.json").read_text())


def test_own_method(in_project):
    follow(in_project, "own-method")
    origins = {row["recipe"]: row["origin"] for row in in_project.project.table()}
    assert origins["forest"] == origins["pca-centroid"] == "yours"
