"""The three ways in which a challenger can be clearly better on a source.

It is right more often, or it gives fewer wrong `ok` answers, or it passes more.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from dastkhat.core.layout import is_representative
from dastkhat.lifecycle.contest import Comparison, Contest
from dastkhat.numerics.binomial import sign_test

# For the tests whose level `max_p_value` does not set.
LEVEL = 0.05
# One wrong `ok` is as bad as this many answers that a person must look at.
COST_OF_WRONG_OK = 10
# The next three were chosen on other seeds than those that the benchmark `seeds` reports.
# A lucky training run wins up to this share of the disputed images, so a gain must beat that.
_LUCKY_SHARE = 0.55
# A threshold rests on a few errors, so luck moves it far. To pass clearly more, a challenger must
# save this share of the champion's `unsure` answers, and this share of all answers.
_OF_THE_UNSURE, _OF_ALL = 0.6, 0.02


class Gain(NamedTuple):
    """One that `is_worthwhile` is large enough, and was not bought with the other figure."""

    found: Comparison
    words: str
    is_worthwhile: bool
    p_value: float = 1.0
    is_clear: bool = False


def best_gain(contests: Sequence[Contest], gates: dict[str, Any]) -> Gain:
    """The strongest, with its p corrected for the number of tests."""
    gains = [gain for contest in contests for gain in _gains(contest)]
    # With the same disputed images it is the same test.
    tried = {gain.found[2:]: gain.found for gain in gains if gain.is_worthwhile}
    tests = tests_that_count(list(tried.values()), max(gates["max_p_value"], LEVEL))
    judged = []
    for gain in (gain for gain in gains if gain.is_worthwhile):
        found = gain.found
        p_value = min(1.0, tests * sign_test(found.gained, found.lost, _LUCKY_SHARE))
        # Earlier releases' projects have `min_gain`, from which on a strict level does not apply.
        is_large = found.gain >= gates.get("min_gain", 1) and p_value <= LEVEL
        is_clear = found.gain > 0 and (p_value <= gates["max_p_value"] or is_large)
        judged.append(gain._replace(p_value=p_value, is_clear=is_clear))
    return min(judged, key=lambda gain: (not gain.is_clear, gain.p_value, -gain.found.gain))


def tests_that_count(tests: Sequence[Comparison], level: float) -> int:
    """Bonferroni's divisor, less the tests with too few disputed images ever to reach the level."""
    return max(1, sum(0.5**test.disputed <= level for test in tests))


def _gains(contest: Contest) -> Iterator[Gain]:
    accuracy, safety, passing = contest.accuracy, contest.safety, contest.passing
    yield Gain(accuracy, f"{accuracy.gained} {contest.unit} gained, {accuracy.lost} lost", True)
    # Reviewed crops were picked for being unsure to the champion, so any other model passes more.
    if is_representative(contest.source):
        saved = passing.gain + COST_OF_WRONG_OK * safety.gain
        unsure = 1 - contest.champion.sure.mean()
        fewer = f"{safety.gained - safety.lost} fewer wrong and `ok`"
        yield Gain(safety, fewer, safety.gain > 0 and saved > 0)
        more = f"{passing.gained - passing.lost} more {contest.unit} untouched"
        yield Gain(passing, more, min(passing.gain, saved) >= max(_OF_ALL, _OF_THE_UNSURE * unsure))
