"""Figures, calibration and the gates."""

import numpy as np
import pytest

from dastkhat.core.estimator import softmax
from dastkhat.core.files import write_csv
from dastkhat.evaluation import metrics
from dastkhat.evaluation.confusion import confusion_svg
from dastkhat.lifecycle.gates import Scored, judge
from dastkhat.numerics.binomial import mcnemar, upper_bound
from dastkhat.production.calibration import choose_threshold, fit_temperature

GATES = {
    "min_accuracy": 0.5,
    "min_gain": 0.05,
    "max_p_value": 0.05,
    "max_class_drop": 0.03,
    "same_classes": True,
}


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


@pytest.mark.parametrize(
    ("wrong", "labels", "reason"),
    [
        (range(10), "ab", None),
        (range(14), "ab", None),
        (range(18), "ab", "not clearly better"),
        (range(20), "ab", "not clearly better"),
        (range(120), "ab", "under the floor"),
        (range(195, 200), "ab", "class b loses"),
        (range(0), "abc", "classes differ"),
    ],
)
def test_each_gate_can_refuse(wrong, labels, reason):
    images, truth = np.arange(200), np.repeat(["a", "b"], 100)
    challenger = Scored(list(labels), ~np.isin(images, wrong))
    reasons, _ = judge(challenger, Scored(["a", "b"], images >= 20), truth, GATES)
    assert reason in reasons[0] if reason else not reasons


def test_few_images_aim_at_the_rate_that_they_can_show():
    # Two errors in 300 is the aim. The first 250 foretell 1.4, and one more would make it 1.8.
    confidence, right = np.repeat([0.998, 0.98, 0.6], [200, 50, 50]), np.arange(300) != 3
    assert choose_threshold(confidence, right, 0.0005) == 0.98
    assert choose_threshold(np.full(300, 0.999), np.ones(300, bool), 0.0005) == 0.9
    # With no errors in n, the bound is the rate at which that has a chance of 5%.
    assert upper_bound(0, 300, 0.95) == pytest.approx(1 - 0.05 ** (1 / 300))
    assert upper_bound(0, 0, 0.95) == 1


def contest(*sources, **gates):
    """Each source is its images, and how many of them the challenger gains and loses."""
    change = np.concatenate(
        [np.repeat([1, -1, 0], [g, lost, n - g - lost]) for n, g, lost in sources]
    )
    names = np.repeat([f"source {n}" for n in range(len(sources))], [n for n, *_ in sources])
    truth = (np.arange(len(change)) % 10).astype(str)
    models = Scored([], change >= 0), Scored([], change <= 0)
    return judge(*models, truth, {**GATES, "min_gain": 0.001, **gates}, names)[0]


@pytest.mark.parametrize(
    ("sources", "gates", "reason"),
    [
        ([(6000, 0, 0), (300, 5, 0)], {}, None),
        ([(6000, 0, 8), (300, 40, 1)], {}, None),
        ([(6000, 0, 8), (300, 40, 1)], {"max_source_drop": 0}, "source 0 loses"),
        ([(6000, 0, 30), (300, 60, 1)], {}, "source 0 loses 0.50%"),
        ([(6000, 200, 0), (300, 0, 9)], {}, "source 1 loses 3.00%"),
        ([(6000, 6, 6), (300, 5, 0), (300, 4, 4)], {}, "not clearly better"),
        ([(30, 2, 0)] * 10, {}, None),
        ([(1448, 11, 9)], {}, "not clearly better"),
        ([(1448, 22, 9)], {}, "not clearly better"),
        ([(20000, 600, 400)], {}, None),
        ([(1448, 11, 9)], {"max_p_value": 1}, None),
        ([(1448, 12, 2)], {"min_gain": 1}, None),
        ([(1448, 12, 2)], {"max_p_value": 0}, None),
        ([(1448, 12, 2)], {"max_p_value": 0, "min_gain": 0.01}, "not clearly better"),
    ],
)
def test_some_source_must_clearly_gain_and_none_clearly_lose(sources, gates, reason):
    reasons = contest(*sources, **gates)
    assert reason in reasons[0] if reason else not reasons


def test_noise_on_many_sources_passes_at_most_one_time_in_twenty():
    random = np.random.default_rng(0)
    trials = random.poisson(10, (400, 8, 2)).tolist()
    lenient = {"max_source_drop": 1, "max_class_drop": 1}
    passed = [not contest(*((100, *pair) for pair in trial), **lenient) for trial in trials]
    uncorrected = [any(mcnemar(*pair) <= 0.05 for pair in trial) for trial in trials]
    assert np.mean(passed) <= 0.05 < np.mean(uncorrected)


def test_class_names_stay_text(tmp_path):
    names = ["<script>", "=1+1"]
    rows = [{"actual": a, "predicted": b, "count": 1, "demo": False} for a in names for b in names]
    write_csv(path := tmp_path / "confusion.csv", rows)
    assert "'=1+1" in path.read_text() and "&lt;script&gt;" in confusion_svg(path)
    assert "<script>" not in confusion_svg(path)
