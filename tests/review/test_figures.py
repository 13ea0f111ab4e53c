"""The error rate of `ok` answers, and the warnings of drift."""

import numpy as np
import pytest

from benchmarks.cdb import encode_cdb
from dastkhat.cli.queue_status import queue_lines
from dastkhat.review.batches import delete_batches
from dastkhat.review.database import QUEUE
from dastkhat.review.figures import queue_status
from dastkhat.review.sampling import Checked, error_rate
from tests.review.desks import cells
from tests.samples import drawn


def status(model, unsure=0.02, vouched=0.01):
    source = {"measured_on": "holdout", "unsure": unsure, "vouched_error": vouched}
    champion = {"model": model, "sources": [{**source, "accuracy_when_sure": 1}]}
    return queue_status(QUEUE, {"digits": champion})


def test_the_interval_matches_a_small_case():
    # With no error in n, the upper end is 1 - 0.025^(1/n).
    assert error_rate([Checked(0.1, 20, 0)]) == pytest.approx((0, 0, 1 - 0.025 ** (1 / 20)))
    # 10 answers stand for 100, and 10 for 1,000: (50 + 100) / 1,100.
    assert error_rate([Checked(0.1, 10, 5), Checked(0.01, 10, 1)]).share == pytest.approx(3 / 22)


def test_the_interval_covers_the_truth_when_batches_differ():
    random, batches = np.random.default_rng(0), [(100, 0.1, 0.3), (10_000, 0.01, 0.03)]
    truth, covered = (100 * 0.3 + 10_000 * 0.03) / 10_100, 0
    for _ in range(500):
        sizes = [random.binomial(size, rate) for size, rate, _ in batches]
        parts = [
            Checked(rate, count, random.binomial(count, share))
            for count, (_, rate, share) in zip(sizes, batches, strict=True)
        ]
        _, low, high = error_rate(parts)
        covered += low <= truth <= high
    assert covered >= 470


def test_many_unsure_answers_of_the_champion_are_a_drift(desk):
    desk.predict(cells(20))
    (warning,) = status("unsure")["warnings"]
    assert "100.0% of the latest 20 answers are unsure" in warning and "for 2.0%" in warning
    assert status("unsure", unsure=0.45)["warnings"] == status("another")["warnings"] == []


def test_a_row_is_allowed_the_doubts_of_all_its_glyphs(desk):
    for first in "123456":
        desk.read(f"{first}397546813")
    assert status("unsure", unsure=0.06)["warnings"] == []
    assert "calibrated for 9.6%" in status("unsure", unsure=0.01)["warnings"][0]


def test_wrong_spot_checks_are_a_drift_also_once_their_batch_is_deleted(desk):
    desk.predict({"many.cdb": encode_cdb(drawn("digits", 20))}, sure=True)
    desk.predict(cells(3))
    for item in desk.waiting()[:3]:
        desk.answer(item, None)  # unsure ones say nothing of `ok`
    first, second, third, *rest = desk.waiting()
    for item in rest:
        desk.answer(item, item.row["text"])
    assert status("sure")["warnings"] == [] and status("sure")["waiting"] == 3
    desk.answer(first, "")
    desk.answer(second, None)
    desk.answer(third, str(9 - int(third.row["text"])))
    delete_batches(QUEUE, [1])
    found = status("sure")
    assert [entry["wrong"] for entry in found["spot_checks"]] == [0, 3]
    assert found["spot_checks"][1]["error_rate"] == pytest.approx(3 / (3 + len(rest)))
    assert "of `ok` answers are wrong" in found["warnings"][0]
    assert f"(3 of {3 + len(rest)})" in "".join(queue_lines(found))
