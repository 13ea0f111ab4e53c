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


def upper_bound_in_groups(
    is_counted: np.ndarray, groups: np.ndarray, independent: int, confidence: float
) -> float:
    """The same where items come in groups that differ, as writers do. Korn and Graubard (1998)
    shrink the sample by the spread among the groups, and by how few are `independent`."""
    from scipy.special import stdtrit

    total, numbers = len(is_counted), np.unique(groups, return_inverse=True)[1]
    sizes = np.bincount(numbers)
    if min(independent, len(sizes)) < 2:
        return 1.0
    share, effective = float(is_counted.mean()), float(total)
    misses = np.bincount(numbers, is_counted) - share * sizes
    if variance := np.square(misses).sum() / total**2 * len(sizes) / (len(sizes) - 1):
        effective = min(total, share * (1 - share) / variance)
    quantiles = stdtrit(np.array([total, min(independent, len(sizes))]) - 1, confidence)
    effective *= (quantiles[0] / quantiles[1]) ** 2
    return upper_bound(share * effective, effective, confidence)


def sign_test(gained: int, lost: int, share: float) -> float:
    """The probability of gaining this many of the disputed images, each with that chance."""
    from scipy.special import bdtrc

    return float(bdtrc(gained - 1, gained + lost, share)) if gained else 1.0


def mcnemar(gained: int, lost: int) -> float:
    """The same if two models were equal."""
    return sign_test(gained, lost, 0.5)
