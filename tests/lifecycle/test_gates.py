"""The gates, on outcomes that are made up."""

import numpy as np
import pytest

from dastkhat.core.layout import REVIEWED
from dastkhat.core.params import Params
from dastkhat.lifecycle.contest import Contest, Outcomes
from dastkhat.lifecycle.gates import Scored, judge
from dastkhat.lifecycle.wording import decision_lines
from dastkhat.numerics.binomial import mcnemar
from tests.projects import ROOT

GATES = Params.load(ROOT / "params.yaml")["promotion"] | {"min_accuracy": 0.5}


def never_sure(right, labels=()):
    return Scored(list(labels), Outcomes(right, np.zeros(len(right), bool)))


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
    challenger = never_sure(~np.isin(images, wrong), labels)
    reasons, _ = judge(challenger, never_sure(images >= 20, "ab"), truth, GATES)
    assert reason in reasons[0] if reason else not reasons


def contest(*sources, **gates):
    """Each source is its images, and how many of them the challenger gains and loses."""
    change = np.concatenate(
        [np.repeat([1, -1, 0], [g, lost, n - g - lost]) for n, g, lost in sources]
    )
    names = np.repeat([f"source {n}" for n in range(len(sources))], [n for n, *_ in sources])
    truth = (np.arange(len(change)) % 10).astype(str)
    models = never_sure(change >= 0), never_sure(change <= 0)
    return judge(*models, truth, GATES | gates, names)[0]


@pytest.mark.parametrize(
    ("sources", "gates", "reason"),
    [
        ([(6000, 0, 0), (300, 6, 0)], {}, None),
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
        ([(1448, 12, 2)], {}, None),
        ([(1448, 12, 2)], {"max_p_value": 0}, "not clearly better"),
        ([(1448, 12, 2)], {"max_p_value": 0, "min_gain": 0.001}, None),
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


def outcomes(wrong, unsure, wrong_ok, count=2000):
    """The first images are the hardest, so they are the wrong ones and the unsure ones."""
    images = np.arange(count)
    return Outcomes(images >= wrong, (images >= unsure + wrong_ok) | (images < wrong_ok))


def judged(challenger, champion, name="scans", forms=None, **gates):
    """Beside a large source on which the two are equal."""
    same = outcomes(10, 60, 2, 6000)
    pair = [
        Scored([], Outcomes(*map(np.concatenate, zip(same, own, strict=True))))
        for own in (challenger, champion)
    ]
    names = np.repeat(["large", name], [6000, len(champion.right)])
    return judge(*pair, np.full(len(names), "0"), GATES | gates, names, forms=forms)


@pytest.mark.parametrize(
    ("challenger", "champion", "reason"),
    [
        ((40, 0, 40), (40, 100, 4), "more wrong `ok` answers on scans"),
        ((20, 0, 20), (40, 100, 4), "more wrong `ok` answers on scans"),
        ((40, 2000, 0), (40, 100, 4), "more `unsure` on scans"),
        ((20, 2000, 0), (40, 100, 4), "more `unsure` on scans"),
        ((400, 2000, 0), (400, 100, 300), "more `unsure` on scans"),
        ((20, 900, 2), (40, 100, 4), "more `unsure` on scans"),
        ((40, 110, 4), (40, 100, 4), "not clearly better"),
        ((40, 80, 4), (40, 100, 4), "not clearly better"),
        ((40, 100, 5), (40, 600, 4), None),
        ((40, 200, 20), (900, 1900, 4), None),
        ((200, 500, 8), (200, 300, 72), None),
        ((20, 130, 2), (40, 100, 4), None),
    ],
)
def test_what_passes_and_what_is_wrong_both_count(challenger, champion, reason):
    reasons, evidence = judged(outcomes(*challenger), outcomes(*champion))
    assert any(reason in own for own in reasons) if reason else not reasons
    line = list(decision_lines("2", reasons, evidence, {}))[2]
    for _, unsure, wrong_ok in (challenger, champion):
        assert f"{unsure / 2000:.1%} unsure, {wrong_ok} wrong and `ok`" in line


def test_the_limits_can_be_widened():
    reckless, shy, champion = outcomes(20, 0, 20), outcomes(20, 400, 2), outcomes(40, 100, 4)
    assert judged(reckless, champion)[0] and judged(shy, champion)[0]
    assert not judged(reckless, champion, max_wrong_ok_rise=0.01)[0]
    assert not judged(shy, champion, max_unsure_rise=0.6)[0]


def test_a_gain_elsewhere_pays_for_some_more_unsure_and_that_is_said():
    forms = Contest("forms", outcomes(5, 20, 1, 100), outcomes(40, 20, 20, 100), "fields")
    reasons, evidence = judged(outcomes(40, 300, 4), outcomes(40, 100, 4), forms=forms)
    assert not reasons and "on scans: 15.0% unsure" in evidence["warnings"][0]
    assert "more `unsure`" in judged(outcomes(40, 900, 4), outcomes(40, 100, 4), forms=forms)[0][0]


def test_held_out_forms_can_promote_and_can_refuse():
    better, worse = outcomes(5, 20, 1, 100), outcomes(40, 20, 20, 100)
    even, gaining = (outcomes(40, 100, 4),) * 2, (outcomes(10, 100, 2), outcomes(40, 100, 4))
    reasons, evidence = judged(*even, forms=Contest("forms", better, worse, "fields"))
    assert not reasons and "35 fields gained" in evidence["best_gain"]
    assert (evidence["forms"]["wrong_untouched"], evidence["forms"]["champion_untouched"]) == (
        1,
        80,
    )
    reasons, _ = judged(*gaining, forms=Contest("forms", worse, better, "fields"))
    assert any("more wrong `ok` answers on forms" in reason for reason in reasons)


def test_reviewed_crops_speak_only_by_accuracy_and_only_for_the_challenger():
    def reasons(challenger, champion):
        return judged(outcomes(*challenger, 100), outcomes(*champion, 100), REVIEWED)[0]

    assert not reasons((5, 10, 1), (40, 90, 1))
    for found in (reasons((40, 0, 40), (0, 90, 0)), reasons((5, 10, 0), (5, 90, 0))):
        assert len(found) == 1 and "not clearly better" in found[0]
