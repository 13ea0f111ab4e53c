"""Every method follows scikit-learn's conventions."""

import pytest
from sklearn.utils.estimator_checks import check_estimator

from dastkhat.core import methods

EVERY = [(kind, name) for kind in ("classifiers", "features") for name in methods.available(kind)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("kind", "name"), EVERY)
def test_estimator_checks_pass(kind, name):
    settings = {"class": "LogisticRegression"} if name == "sklearn" else {}
    results = check_estimator(methods.create(kind, name, settings, kind), on_fail=None)
    failed = [(r["check_name"], r["exception"]) for r in results if r["status"] == "failed"]
    assert len(results) > 30 and not failed
