import numpy as np
import pytest

from dastkhat.numerics.binomial import sign_test, upper_bound, upper_bound_in_groups


def test_the_sign_test_matches_a_small_case():
    assert sign_test(2, 1, 0.6) == pytest.approx(3 * 0.6**2 * 0.4 + 0.6**3)


def test_groups_of_one_give_the_plain_bound_and_one_group_gives_none():
    wrong = np.arange(400) < 4
    plain = upper_bound(4, 400, 0.95)
    assert upper_bound_in_groups(wrong, np.arange(400), 400, 0.95) == pytest.approx(plain, rel=0.01)
    assert upper_bound_in_groups(wrong, np.zeros(400), 1, 0.95) == 1


def test_the_bound_holds_for_writers_who_differ_where_the_plain_one_does_not():
    random, writers, fails = np.random.default_rng(0), np.arange(450) // 150, []
    for _ in range(400):
        wrong = random.random(450) < random.beta(0.7, 13.3, 3)[writers]  # 5% in the mean
        bounds = upper_bound_in_groups(wrong, writers, 3, 0.95), upper_bound(wrong.sum(), 450, 0.95)
        fails.append(np.less(bounds, 0.05))
    in_groups, plain = np.mean(fails, axis=0)
    assert in_groups < 0.1 and plain > 0.25
