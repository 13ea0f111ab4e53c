"""The one rule by which a paper's figure is judged: is the gap more than both sides' sampling
error? All is in percent."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from dastkhat.evaluation.metrics import Z95

# The level of the 95% intervals.
_LEVEL = 0.05


class Estimate(NamedTuple):
    """A figure and its 95% interval."""

    value: float
    low: float
    high: float


def gap(ours: Estimate, theirs: Estimate) -> Estimate:
    """Ours less theirs, with the interval that Newcombe builds from the two."""
    value = ours.value - theirs.value
    below = math.hypot(ours.value - ours.low, theirs.high - theirs.value)
    above = math.hypot(ours.high - ours.value, theirs.value - theirs.low)
    return Estimate(value, value - below, value + above)


def verdict(found: Estimate) -> str:
    """On a gap."""
    if found.low > 0:
        return "exceeded"
    return "not reproduced" if found.high < 0 else "reproduced"


def joint_verdict(gaps: Sequence[Estimate]) -> tuple[str, float]:
    """On several gaps as one comparison, by the χ² of their standard scores; and its p."""
    from scipy.special import chdtrc

    # Each gap's error is that on the side of zero.
    errors = [(g.value - g.low if g.value > 0 else g.high - g.value) / Z95 for g in gaps]
    squares = [(g.value / error) ** 2 for g, error in zip(gaps, errors, strict=True) if g.value]
    p_value = float(chdtrc(len(gaps), sum(squares)))
    return "reproduced" if p_value >= _LEVEL else "not reproduced", p_value
