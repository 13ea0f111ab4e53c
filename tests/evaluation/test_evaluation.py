"""Figures, calibration and the gates."""

import numpy as np
import pytest

from dastkhat.core.estimator import softmax
from dastkhat.core.files import write_csv
from dastkhat.evaluation import metrics
from dastkhat.evaluation.confusion import confusion_svg
from dastkhat.numerics.binomial import mcnemar, upper_bound
from dastkhat.production.calibration import choose_threshold, fit_temperature


def test_figures_match_small_cases():
    assert np.allclose(metrics.wilson_interval(8, 10), (0.4902, 0.9433), atol=1e-4)
    confidence, right = np.array([0.9, 0.9, 0.6, 0.3]), np.array([True, False, True, False])
    assert metrics.calibration_error(confidence, right) == pytest.approx((0.8 + 0.4 + 0.3) / 4)
    rejected, errors = metrics.rejection_curve(confidence, right)
    assert np.allclose([rejected, errors], [[0, 0.25, 0.5, 0.75], [0.5, 1 / 3, 0.5, 0]])
    assert mcnemar(4, 1) == pytest.approx(6 / 32)


def test_calibration_finds_the_temperature_that_made_the_labels():
    random = np.random.default_rng(0)
    scores = random.normal(size=(5000, 3))
    truth = random.multinomial(1, softmax(scores / 0.4)) > 0
    assert fit_temperature(scores, truth) == pytest.approx(0.4, rel=0.1)


def test_the_threshold_keeps_the_error_to_its_target():
    confidence, right = np.linspace(1, 0.9, 100), np.arange(100) < 60
    assert choose_threshold(confidence, right, 0.1) == confidence[65]


def test_few_images_aim_at_the_rate_that_they_can_show():
    # Two errors in 300 is the aim. The first 250 foretell 1.4, and one more would make it 1.8.
    confidence, right = np.repeat([0.998, 0.98, 0.6], [200, 50, 50]), np.arange(300) != 3
    assert choose_threshold(confidence, right, 0.0005) == 0.98
    assert choose_threshold(np.full(300, 0.999), np.ones(300, bool), 0.0005) == 0.9
    # With no errors in n, the bound is the rate at which that has a chance of 5%.
    assert upper_bound(0, 300, 0.95) == pytest.approx(1 - 0.05 ** (1 / 300))
    assert upper_bound(0, 0, 0.95) == 1


def test_class_names_stay_text(tmp_path):
    names = ["<script>", "=1+1"]
    rows = [{"actual": a, "predicted": b, "count": 1, "demo": False} for a in names for b in names]
    write_csv(path := tmp_path / "confusion.csv", rows)
    assert "'=1+1" in path.read_text() and "&lt;script&gt;" in confusion_svg(path)
    assert "<script>" not in confusion_svg(path)
