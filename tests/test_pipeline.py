"""What the real DVC reruns, and that reruns agree."""

import re
import signal

import numpy as np
import pytest

from dastkhat.core.params import Params
from dastkhat.core.tables import Table
from dastkhat.evaluation import results
from dastkhat.evaluation.pairs import paired_test
from dastkhat.evaluation.report import build_report
from dastkhat.system import preload
from tests.projects import Project, grid_row
from tests.samples import picture, write_cdb, write_files

pytestmark = pytest.mark.slow


def models(dataset, recipe, rates=(1, 2)):
    train = "train_production" if recipe == "gradient-svm" else "train"
    return {f"{verb} {dataset} {recipe} {rate}" for verb in (train, "evaluate") for rate in rates}


def all_at(rate):
    rows = ["digits pca-knn", "digits structural-tree", "digits gradient-svm", "letters pca-knn"]
    return set().union(*(models(*row.split(), [rate]) for row in rows))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project.create(tmp_path_factory.mktemp("built") / "project").shrink()
    project.on_two_cores().repro()
    project.commit()
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copy(tmp_path / "project")


def test_a_second_run_does_nothing(built):
    assert built.repro() == set()
    assert {row["demo"] for row in built.table()} == {"true"}
    assert "digits-pca-knn-2.json" in built.run("dvc", "metrics", "show")
    assert "index.html" in built.run("dvc", "plots", "show")


def test_the_report_tests_any_two_rows_on_their_predictions(built, browser):
    tab = browser.new_page()
    tab.goto((built.root / "reports/index.html").as_uri())
    form, names = tab.locator("form.compare").first, ["structural-tree-2", "gradient-svm-1"]
    for menu, name in zip(form.locator("select").all(), names, strict=True):
        menu.select_option(f"digits-{name}")
    tree, svm = (Table.read(built.root / f"data/predictions/digits-{n}.parquet") for n in names)
    tree, svm = (table.codes() == table.codes("predicted") for table in (tree, svm))
    said = form.locator("p").inner_text()
    assert said.startswith("gradient-svm leads structural-tree on 1/2 by")
    assert f"on {sum(svm & ~tree)} images, and the other alone on {sum(tree & ~svm)}:" in said


def test_the_report_words_ties_and_borderline_leads_and_fits_a_phone(built, browser):
    tab = browser.new_page(viewport={"width": 360, "height": 640})
    tab.goto((built.root / "reports/index.html").as_uri())

    def said(only_first, only_second):
        first, second = np.zeros((2, 70_000), bool)
        first[:only_first], second[100 : 100 + only_second] = True, True
        _, *figures = paired_test(first, second).values()
        names = "new Map([['a', 'A'], ['b', 'B']])"
        return tab.evaluate(f"(figures) => describe(['a', 'b', ...figures], {names})", figures)

    assert said(0, 0) == "A and B are right on the same images."
    assert said(3, 3).startswith("A ties with B (") and "by 0.001 points" in said(4, 3)
    assert "interval 0.0" in said(5, 0) and "borderline" in said(5, 0)
    assert said(4, 3).endswith("could be chance.") and said(20, 2).endswith("a clear difference.")
    for accuracy in tab.locator("td:has(b)").all():
        box = accuracy.bounding_box()
        assert box["x"] + box["width"] <= 360


def test_the_errors_that_are_shown_are_those_of_the_open_matrix(built, monkeypatch, tmp_path):
    monkeypatch.chdir(built.copy(tmp_path / "project").root)
    params = Params.load()
    figures, timings = results.gather(params.cells(), params)
    for row in figures:
        row["accuracy"] = 0.5 + 0.1 * (row["recipe"] == "pca-knn") * row["rate"]
    page = build_report(params, figures, timings)[0]
    titles = [re.findall(pattern, page) for pattern in ("open><summary>(.*?)<", "errors of (.*?)<")]
    assert titles == [["pca-knn on 1/2 of the images"] * 2] * 2


def test_k_reruns_its_recipe_and_reverting_it_restores(project, built):
    with project.params() as p:
        p["recipes"]["pca-knn"]["k"] = 3
    assert project.repro() == models("digits", "pca-knn") | models("letters", "pca-knn") | {
        "report"
    }
    with project.params() as p:
        p["recipes"]["pca-knn"]["k"] = 1
    assert project.repro() == {"report"}
    assert project.outputs() == built.outputs()


def test_components_rerun_no_ingest_preprocess_or_sieve(project):
    with project.params() as p:
        p["features"]["letters-pca"]["components"] = 20
    assert project.repro() == {"features letters-pca", "report"} | models("letters", "pca-knn")


def test_sieve_settings_rerun_no_features_and_no_full_model(project):
    sieves = {"sieve digits 2", "sieve letters 2"}
    with project.params() as p:
        p["sieve"]["w"] = 3
    # Eq. 6 rises with agreement for any w, so the same images are kept.
    assert project.repro() == sieves
    with project.params() as p:
        p["sieve"]["templates"] = 2
    assert project.repro() == sieves | all_at(2) | {"report"}


def test_an_added_rate_runs_only_its_stages(project):
    with project.params() as p:
        p["rates"].insert(0, 3)
    assert project.repro() == {"sieve digits 3", "sieve letters 3", "report"} | all_at(3)


def test_new_letter_files_run_no_digit_stage(project, tmp_path):
    project.dastkhat("data", "add", "letters", write_cdb(tmp_path / "my.cdb", "letters", 8, 1))
    early = {"ingest letters", "preprocess letters-paper", "features letters-pca"}
    assert project.repro() == early | {"sieve letters 2", "report"} | models("letters", "pca-knn")
    marks = {(row["dataset"], row["demo"]) for row in project.table()}
    assert marks == {("digits", "true"), ("letters", "false")}


def test_editing_a_classifier_reruns_its_users(project):
    with (project.root / "src/dastkhat/classifiers/c45.py").open("a") as module:
        module.write("# edited\n")
    assert project.repro() == models("digits", "structural-tree") | {"methods", "report"}


# As a `sitecustomize`, it kills DVC and the stage just as the fitted model is to be written.
KILL_BEFORE_SAVING = """
import os, signal, sys

def kill(event, arguments):
    if event == "open" and ".model." in (path := str(arguments[0])) and path.endswith(".partial"):
        os.killpg(0, signal.SIGKILL)

sys.addaudithook(kill)
"""


def test_a_stage_killed_halfway_reruns_byte_identical_on_any_number_of_cores(
    project, built, tmp_path
):
    model = project.root / "models/digits-gradient-svm-1.model"
    startup = write_files(tmp_path / "startup", {"sitecustomize.py": KILL_BEFORE_SAVING.encode()})
    doomed = Project(project.root, {"PYTHONPATH": str(startup), preload.VARIABLE: "off"})
    with doomed.start(
        "dvc", "repro", "--force", "--single-item", "train-production@digits"
    ) as process:
        assert process.wait(300) == -signal.SIGKILL
    project.variables["DASTKHAT_THREADS"] = "1"
    assert not model.exists()
    project.repro()
    assert project.outputs() == built.outputs()
    project.variables[preload.VARIABLE] = "off"
    assert project.repro("--force", "--single-item", "train-production@digits")
    assert project.outputs() == built.outputs()


def test_an_ifhcdb_tree_is_a_third_data_set(project, tmp_path):
    files = {"Train/Class 1/Thumbs.db": b"\0"}
    for split, start in (("Train", 0), ("Test", 100)):
        for label, count in enumerate((24, 8, 16), 1):
            for n in range(start, start + (4 if start else count)):
                files[f"{split}/Class {label}/{n}.bmp"] = picture(label, n, "letters", "grey BMP")
    write_files(project.root / "data/raw/ifhcdb/tree", files)
    with project.params() as p:
        p["datasets"]["ifhcdb"] = {"alphabet": "any"}
        p["preprocess"]["ifhcdb-paper"] = {**p["preprocess"]["letters-paper"], "dataset": "ifhcdb"}
        p["features"]["ifhcdb-pca"] = {"preprocess": "ifhcdb-paper", "method": "pca"}
        p["grid"].append(grid_row("ifhcdb", "pca-knn", "knn"))
    assert all("ifhcdb" in command for command in project.repro() - {"report"})
    rows = [row for row in project.table() if row["dataset"] == "ifhcdb"]
    assert [(row["train_size"], row["test_size"]) for row in rows] == [("48", "12"), ("24", "12")]
    (row,) = [row for row in project.table("reports/datasets.csv") if row["dataset"] == "ifhcdb"]
    assert (row["classes"], row["test_images"], row["test_duplicates"]) == ("3", "12", "0")


def test_an_experiment_runs_in_place(project):
    output = project.run("dvc", "exp", "run", "-S", "recipes.pca-knn.k=5", "evaluate@row0")
    assert set(re.findall(r"> python -m stages\.(.*)", output)) == models("digits", "pca-knn", [1])
    assert len(project.run("dvc", "exp", "list", "--name-only").split()) == 1


def test_a_pull_leaves_nothing_to_recompute(project, tmp_path):
    project.run("dvc", "remote", "add", "-d", "shelf", tmp_path / "shelf")
    project.commit()
    project.run("dvc", "push")
    project.run("git", "clone", ".", tmp_path / "second")
    second = Project(tmp_path / "second")
    second.run("dvc", "pull")
    assert second.repro() == set()
    assert second.outputs() == project.outputs()
