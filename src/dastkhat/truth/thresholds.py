"""What a field would pass at each `min_confidence`, and which one meets a target error."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dastkhat.forms.rules import is_about_confidence
from dastkhat.numerics.binomial import upper_bound, upper_bounds
from dastkhat.truth.comparing import ComparedField
from dastkhat.truth.spelling import UNREADABLE

# Only these are proposed. The best of many would meet the target by luck, so their number is
# allowed for, by Bonferroni's rule.
PROPOSED = (0.5, 0.8, 0.9, 0.99, 0.999)
_CONFIDENCE = 1 - 0.05 / len(PROPOSED)
# The numbers of untouched fields among which one that would be enough is sought.
_SIZES = np.unique(np.geomspace(10, 1e6, 1000).round())


class Point(NamedTuple):
    threshold: float
    untouched: int
    wrong: int


def curve(fields: Sequence[ComparedField], thresholds: Sequence[float]) -> list[Point]:
    """A field that is `unsure` for another cause than its confidence stays so."""
    passing = [(_highest_passed(own), _is_wrong_if_passed(own)) for own in fields]
    highest, is_wrong = np.array(passing).reshape(-1, 2).T
    return [
        Point(t, int((highest >= t).sum()), int(is_wrong[highest >= t].sum())) for t in thresholds
    ]


def _highest_passed(own: ComparedField) -> float:
    if own.field is None or own.field.type not in ("digits", "letters") or not own.result.text:
        return 1 if own.answer.is_untouched else -1
    return own.result.confidence if all(map(is_about_confidence, own.result.doubts)) else -1


def _is_wrong_if_passed(own: ComparedField) -> bool:
    return own.answer.truth == UNREADABLE or not own.answer.is_right


def proposal(fields: Sequence[ComparedField], target_error: float) -> dict[str, Any]:
    """The lowest `min_confidence` whose upper bound meets the target. If none does, `more_forms`
    says how many more like these would show it for one, or is None if all make too many errors."""
    points = [point for point in curve(fields, PROPOSED) if point.untouched]
    for point in points:
        if upper_bound(point.wrong, point.untouched, _CONFIDENCE) <= target_error:
            return _described(point, len(fields)) | {"more_forms": 0}
    forms = len({id(own.unit.document) for own in fields})
    needs = [
        math.ceil(forms * (_SIZES[enough][0] / point.untouched - 1))
        for point in points
        for bounds in [upper_bounds(_SIZES * point.wrong / point.untouched, _SIZES, _CONFIDENCE)]
        if (enough := (bounds <= target_error) & (point.untouched < _SIZES)).any()
    ]
    return _described(None, len(fields)) | {"more_forms": min(needs, default=None)}


def _described(point: Point | None, count: int) -> dict[str, Any]:
    keys = "min_confidence", "untouched", "wrong_untouched"
    return {"count": count, **dict(zip(keys, point or (None, None, None), strict=True))}


def advice(found: dict[str, Any]) -> str:
    """A proposal in words."""
    if found["min_confidence"] is not None:
        return (
            f"set `min_confidence: {found['min_confidence']}`, which leaves {found['untouched']:,} "
            f"of {found['count']:,} untouched, {found['wrong_untouched']:,} of them wrong"
        )
    if found["more_forms"] is None:
        return "no `min_confidence` meets it on these forms. Teach the model, or review this field"
    return f"about {found['more_forms']:,} more forms would be needed to show it"
