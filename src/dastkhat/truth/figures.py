"""How much goes through untouched, and how much of that is wrong."""

from collections.abc import Sequence
from typing import Any

from dastkhat.numerics.binomial import interval
from dastkhat.truth.answers import Answer

_CONFIDENCE = 0.95


def figures(right: Sequence[bool], untouched: Sequence[bool]) -> dict[str, Any]:
    """Counts, and under `shares` each with its interval. The wrong ones are a share of the
    untouched ones. A share of nothing is None."""
    passed = sum(untouched)
    wrong = sum(
        is_untouched and not is_right
        for is_right, is_untouched in zip(right, untouched, strict=True)
    )
    counts = {"right": sum(right), "untouched": passed, "wrong_untouched": wrong}
    totals = {"right": len(right), "untouched": len(right), "wrong_untouched": passed}
    shares = {key: _share(count, totals[key]) for key, count in counts.items()}
    return {"count": len(right), **counts, "shares": shares}


def of_answers(answers: Sequence[Answer]) -> dict[str, Any]:
    return figures([own.is_right for own in answers], [own.is_untouched for own in answers])


def _share(count: int, total: int) -> dict[str, float] | None:
    if not total:
        return None
    low, high = interval(count, total, _CONFIDENCE)
    return {"share": round(count / total, 6), "low": round(low, 6), "high": round(high, 6)}


def figure_rows(evaluation: dict[str, Any]) -> list[tuple[str, ...]]:
    """In words: each one's name, its count, and its three shares."""
    totals = ("all fields", evaluation["total"]), ("whole documents", evaluation["documents"])
    return [
        (
            name,
            f"{own['count']:,}",
            *(_worded(own[key], own["shares"][key]) for key in own["shares"]),
        )
        for name, own in (*evaluation["fields"].items(), *totals)
    ]


def _worded(count: int, share: dict[str, float] | None) -> str:
    if not share:
        return "-"
    bounds = f"{100 * share['low']:.1f} to {100 * share['high']:.1f}"
    return f"{count:,} = {share['share']:.1%} ({bounds})"
