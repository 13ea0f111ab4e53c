"""scikit-learn's classifiers, named in params.yaml and stored with skops."""

import io
import os
import zipfile

import numpy as np
import pytest
import skops.io
from sklearn.datasets import load_iris
from sklearn.preprocessing import FunctionTransformer

from dastkhat.core import methods
from dastkhat.core.errors import ModelError, SettingError
from dastkhat.models.model import Model, Part

X, Y = load_iris(return_X_y=True)
FOREST = {"class": "RandomForestClassifier", "n_estimators": 5}
SCALED = [["scale", {"class": "StandardScaler"}], ["svm", {"class": "SVC"}]]


def saved(settings, path):
    fitted = methods.create("classifiers", "sklearn", settings, "recipes.mine").fit(X, Y)
    Model(list("abc"), list("abc"), {"classifier": Part.of(fitted)}).save(path)
    return fitted


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "settings",
    [
        FOREST,
        {"class": "sklearn.svm.LinearSVC", "C": "۱۰"},
        {"class": "KNeighborsClassifier"},
        {"class": "MLPClassifier", "hidden_layer_sizes": [20], "learning_rate_init": 0.02},
        {"class": "HistGradientBoostingClassifier", "max_iter": 5},
        {"class": "GradientBoostingClassifier", "n_estimators": 3},
        {"class": "OutputCodeClassifier", "estimator": {"class": "SVC"}, "code_size": 4},
        {"class": "GridSearchCV", "estimator": {"class": "SVC"}, "param_grid": {"C": [1, 2]}},
        {"class": "Pipeline", "steps": SCALED},
    ],
    ids=lambda settings: settings["class"],
)
def test_it_answers_the_same_from_its_file(tmp_path, settings):
    fitted = saved(settings, tmp_path / "a.model")
    loaded = Model.load(tmp_path / "a.model").parts["classifier"].estimator
    assert np.array_equal(loaded.log_scores(X), fitted.log_scores(X)) and fitted.score(X, Y) > 0.9


def test_two_trainings_give_one_file(tmp_path):
    kept = [saved(FOREST, tmp_path / name) for name in "ab"]
    assert kept[0].estimator_ is not kept[1].estimator_
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "mine.class is missing"),
        ({"class": "RandomForestClasifier"}, "did you mean RandomForestClassifier"),
        ({"class": "os.system"}, "has no estimator"),
        ({"class": "PCA"}, "must be a classifier"),
        (FOREST | {"max_dept": 3}, "did you mean max_depth"),
        (FOREST | {"max_depth": -1}, "'max_depth' parameter"),
        ({"class": "OutputCodeClassifier"}, "mine.estimator is missing"),
    ],
)
def test_a_mistake_is_named_before_any_training(settings, message):
    with pytest.raises(SettingError, match=message):
        methods.create("classifiers", "sklearn", settings, "recipes.mine")


def test_a_file_that_names_a_function_is_refused(tmp_path):
    saved(FOREST, path := tmp_path / "a.model")
    with (
        zipfile.ZipFile(io.BytesIO(path.read_bytes())) as honest,
        zipfile.ZipFile(path, "w") as crafted,
    ):
        payload = skops.io.dumps(FunctionTransformer(os.getcwd))
        for name in honest.namelist():
            crafted.writestr(name, payload if name.endswith(".skops") else honest.read(name))
    with pytest.raises(ModelError, match=r"a.model: .*getcwd, which is not trusted"):
        Model.load(path)
