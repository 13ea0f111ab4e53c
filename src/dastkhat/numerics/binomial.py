"""Exact bounds and tests for counts of right and wrong answers."""


def upper_bound(count: float, total: float, confidence: float) -> float:
    """Clopper and Pearson's one-sided bound on a share, which holds even for a count of 0 or 1."""
    from scipy.special import betaincinv

    return float(betaincinv(count + 1, total - count, confidence)) if count < total else 1.0


def interval(count: float, total: float, confidence: float) -> tuple[float, float]:
    """Their two-sided interval."""
    each_side = (1 + confidence) / 2
    return 1 - upper_bound(total - count, total, each_side), upper_bound(count, total, each_side)


def mcnemar(gained: int, lost: int) -> float:
    """The probability of gaining this many of the disputed images, if two models were equal."""
    from scipy.special import bdtrc

    return float(bdtrc(gained - 1, gained + lost, 0.5)) if gained else 1.0
