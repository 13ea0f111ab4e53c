"""Finding, checking and storing the modules in a project's methods/."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from dastkhat import Recognizer
from dastkhat.core import methods, own_code
from dastkhat.core.errors import DastkhatError, ModelError, SettingError
from dastkhat.models.model import Model, Part
from dastkhat.project.fingerprints import fingerprints
from tests.own_modules import CENTROID, EVERY_OTHER, SQUARE, ZONES
from tests.samples import write_files

X, Y = np.array([[0.0, 0], [0, 2], [4, 0], [4, 2]]), np.array([0, 0, 1, 1])


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Puts modules in the current project, which has just enough to be one."""
    files = {"params.yaml": b"", ".dvc/config": b"", "dvc.yaml": b"cmd: python -m stages.methods"}
    monkeypatch.chdir(write_files(tmp_path / "project", files))
    monkeypatch.setattr(own_code, "_imported", {})

    def modules(**texts):
        named = {f"{name}.py": text.encode() for name, text in texts.items()}
        write_files(tmp_path / "project/methods", named)

    return modules


def classifier(name="centroid", **settings):
    return methods.create("classifiers", name, settings, "recipes.mine")


def test_its_fields_are_its_settings(write):
    write(centroid=CENTROID)
    assert np.allclose(classifier(sharpness=2).fit(X, Y).log_scores(X[:1]), [[-2, -34]])
    with pytest.raises(SettingError, match=r"recipes.mine.sharpnes \(did you mean sharpness"):
        classifier(sharpnes=2)
    with pytest.raises(SettingError, match="sharpness must be a number"):
        classifier(sharpness="high")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def _fit(self, X, codes):", "def _fit(self, X, codes)", "centroid.py, line 11"),
        ("import numpy as np", "import numpi", "line 3: ModuleNotFoundError"),
        ("import numpy as np", "import helpers", "from .helpers import"),
        ("(Classifier)", "", "one subclass of dastkhat.Classifier, and has none"),
        ("def _log_scores", "def scores", "must define _log_scores"),
        ("sharpness: float = 1.0", "def __init__(self): ...", "not in __init__"),
        ("centres_", "centres", "self.centres would not be saved"),
        ("self.centres_ = ", "self.rule_ = len; self.centres_ = ", "self.rule_ holds a builtin"),
        ("* distances", "* distances[:, 0]", r"must return an array \(4, 2\)"),
        ("* distances", "* distances * np.nan", "a finite best score"),
    ],
)
def test_a_mistake_in_it_is_named(write, old, new, message):
    write(centroid=CENTROID.replace(old, new), helpers="")
    with pytest.raises(DastkhatError, match=message):
        Part.of(classifier().fit(X, Y)).estimator.predict(X)


def test_an_earlier_releases_pipeline_is_told_to_upgrade_and_keeps_our_methods(write, tmp_path):
    write(centroid=CENTROID, knn=CENTROID)
    assert type(classifier("knn")).__name__ == "NearestCentroid"
    (tmp_path / "project/dvc.yaml").write_text("stages: {}")
    assert type(classifier("knn")).__name__ == "KNN"
    with pytest.raises(SettingError, match="dastkhat upgrade"):
        classifier()


def test_a_fingerprint_follows_the_module_and_its_helpers_but_not_their_line_ends(write, tmp_path):
    write(centroid=CENTROID + "from . import helpers\n", helpers="A = 1\n", zones=ZONES)
    before = fingerprints(tmp_path / "project")
    write(zones=ZONES.replace("\n", "\r\n"), helpers="A = 2\n")
    after = fingerprints(tmp_path / "project")
    changed = {path.stem for path, text in after.items() if before[path] != text}
    assert changed == {"centroid", "helpers"}


def test_a_sieve_and_its_code_reach_a_worker_that_cannot_see_the_project(write, tmp_path):
    write(every_other=EVERY_OTHER)
    job = pickle.dumps((methods.create("sieves", "every_other", {"rate": 2}, "sieve"), X, Y))
    script = "import pickle, sys; s, X, y = pickle.load(sys.stdin.buffer); "
    script += "print(*s.fit(X, y).sample_indices_)"
    printed = subprocess.check_output([sys.executable, "-c", script], input=job, cwd=tmp_path)
    assert printed.split() == [b"0", b"2"]


def test_a_model_runs_only_the_very_module_that_its_user_points_to(write, tmp_path, monkeypatch):
    write(centroid=CENTROID, square=SQUARE, zones=ZONES)
    glyphs = [255 * np.eye(20, dtype=np.uint8), 255 * np.eye(20, dtype=np.uint8)[::-1]]
    square = methods.create("preprocess", "square", {}, "")
    zones = methods.create("features", "zones", {}, "")
    fitted = classifier().fit(zones.fit_transform(square.transform(glyphs)), np.arange(2))
    parts = {"preprocess": square, "features": zones, "classifier": fitted}
    about = {"dataset": "digits", "demo": True, "alphabet": "digits"}
    path = tmp_path / "project/hers.model"
    Model(["0", "1"], ["۰", "۱"], {k: Part.of(v) for k, v in parts.items()}, about).save(path)
    assert b"class NearestCentroid" not in path.read_bytes()

    monkeypatch.chdir(tmp_path)
    own_code._imported.clear()
    with pytest.raises(ModelError, match=r"hers.model: .*methods/square.py.*not found"):
        Recognizer.load(path)
    write(centroid=CENTROID + "raise SystemExit\n")
    with pytest.raises(ModelError, match=r"methods/centroid.py.*another version"):
        Recognizer.load(path, methods="project/methods")
    write(centroid=CENTROID)
    Recognizer.load(path, methods="project/methods")
    model = Model.load(path)
    assert model.classify(model.extract(glyphs)).codes.tolist() == [0, 1]
