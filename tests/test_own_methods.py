"""A researcher's own methods, and scikit-learn's, in a project that `init` made."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from tests.own_modules import CENTROID, EVERY_OTHER, SQUARE, ZONES
from tests.projects import Project, grid_row
from tests.samples import picture, write_cdb, write_files

pytestmark = pytest.mark.slow


@pytest.fixture
def project(tmp_path, prefect_url):
    Project(tmp_path).dastkhat("init", "hers")
    variables = {"PREFECT_API_URL": prefect_url, "PREFECT_HOME": str(tmp_path / "prefect")}
    made = Project(tmp_path / "hers", variables).shrink(letters=False).hasten()
    write_files(made.root, {"methods/centroid.py": CENTROID.encode()})
    write_files(made.root / "cells", {f"{label}.png": picture(label) for label in range(10)})
    return made


def right(records):
    return sum(record["label"] == str(label) for label, record in enumerate(records))


def edit(project, name, old, new):
    path = project.root / "methods" / f"{name}.py"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_her_classifier_and_a_forest_join_the_table_and_an_edit_reruns_only_hers(project, tmp_path):
    assert len(CENTROID.splitlines()) == 20
    with project.params() as p:
        p["recipes"]["my_centroid"] = {"sharpness": 0.5}
        p["recipes"]["forest"] = {"class": "RandomForestClassifier", "n_estimators": 30}
        p["grid"] = [
            grid_row("digits", "my_centroid", "centroid"),
            grid_row("digits", "forest", "sklearn"),
        ]
    project.repro()
    origins = {row["recipe"]: row["origin"] for row in project.table()}
    assert origins == {"my_centroid": "yours", "forest": "yours", "gradient-svm": "ours"}
    page, latex = (
        (project.root / "reports" / name).read_text("utf-8")
        for name in ("index.html", "results.tex")
    )
    assert "<td>my_centroid</td>" in page and "<td>forest</td>" in page
    assert r"my\_centroid & " in latex and "forest & " in latex
    assert len(project.table("reports/comparisons.csv")) == 3
    models = {name: f"models/digits-{name}-1.model" for name in ("my_centroid", "forest")}
    for model in models.values():
        assert right(project.predict("--model", model, "cells")) >= 7

    elsewhere = Project(tmp_path)
    asked = "predict", "--model", f"hers/{models['my_centroid']}", "hers/cells"
    assert "needs the module methods/centroid.py" in elsewhere.dastkhat(*asked, code=1)
    elsewhere.variables["DASTKHAT_METHODS"] = "hers/methods"
    assert right(elsewhere.predict(*asked[1:])) >= 7

    edit(project, "centroid", "np.mean", "np.median")
    plan = project.dastkhat("run", "--dry-run")
    assert "the code of centroid changed" in plan and "forest" not in plan
    hers = {"train digits my_centroid 1", "evaluate digits my_centroid 1"}
    assert project.repro() == hers | {"methods", "report"}


def test_a_champion_made_of_her_modules_outlives_their_edits_and_is_served_elsewhere(
    project, tmp_path
):
    modules = {"square": SQUARE, "zones": ZONES, "every_other": EVERY_OTHER}
    write_files(project.root / "methods", {f"{k}.py": v.encode() for k, v in modules.items()})
    write_cdb(project.root / "data/raw/digits/first.cdb", per_class=40)
    with project.params() as p:
        p["preprocess"]["digits-moments"] = {"dataset": "digits", "method": "square"}
        p["features"] = {
            "digits-zones": {"preprocess": "digits-moments", "method": "zones", "holdout": True}
        }
        p["production"] |= {"preprocess": "square", "features": "zones", "classifier": "centroid"}
        p["recipes"]["gradient-svm"], p["grid"] = {}, []
        p["sieve"], p["rates"] = {"preprocess": "moments", "method": "every_other"}, [2]
    assert "promoted version 1" in project.dastkhat("retrain")
    project.repro("sieve")
    before = project.predict("cells")
    assert right(before) >= 6

    edit(project, "zones", "/ 255", "* 0")
    assert project.predict("cells") == before

    (package,) = (path.parent for path in project.root.glob("mlruns/**/MLmodel"))
    shutil.copytree(package, tmp_path / "package")
    shutil.copy(project.root / "cells/3.png", tmp_path)
    shutil.rmtree(project.root)
    script = (
        "import mlflow, pandas, pathlib; "
        "images = pandas.DataFrame({'image': [pathlib.Path('3.png').read_bytes()]}); "
        "mlflow.pyfunc.load_model('package').predict(images).to_json('out.json', orient='records')"
    )
    Project(tmp_path).run(sys.executable, "-c", script)
    (served,) = json.loads(Path(tmp_path, "out.json").read_text())
    assert (served["label"], served["model"]) == (before[3]["label"], before[3]["model"])
