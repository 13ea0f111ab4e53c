"""Exact bounds and tests for counts of right and wrong answers."""

import numpy as np
from numpy.typing import ArrayLike


def upper_bounds(counts: ArrayLike, totals: ArrayLike, confidence: float) -> np.ndarray:
    """Clopper and Pearson's one-sided bound on each share, which holds even for a count of 0."""
    from scipy.special import betaincinv

    rest = np.subtract(totals, counts)
    return np.where(rest > 0, betaincinv(np.add(counts, 1), rest, confidence), 1.0)


def upper_bound(count: float, total: float, confidence: float) -> float:
    return float(upper_bounds(count, total, confidence))


def interval(count: float, total: float, confidence: float) -> tuple[float, float]:
    """Their two-sided interval."""
    each_side = (1 + confidence) / 2
    return 1 - upper_bound(total - count, total, each_side), upper_bound(count, total, each_side)


def mcnemar(gained: int, lost: int) -> float:
    """The probability of gaining this many of the disputed images, if two models were equal."""
    from scipy.special import bdtrc

    return float(bdtrc(gained - 1, gained + lost, 0.5)) if gained else 1.0
