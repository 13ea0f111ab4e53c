"""Telling a comb's dividers from upright strokes, by their even pitch."""

import math
from itertools import pairwise
from typing import NamedTuple

# A box is between these many times as wide as it is high.
_NARROWEST, _WIDEST = 0.45, 1.7
# A box differs from the pitch by at most this share of it, in perspective and on bent paper.
_UNEVEN = 0.24
# A gap of less than this share of the pitch lies between two boxes.
_GUTTER = 0.62
# Against 1 for a box between two dividers: the cost of dividers that cannot be seen, of passing
# over a line that looks like one, and of a gap that fits no number of boxes.
_UNSEEN, _PASSED_OVER, _IRREGULAR = 1.2, 0.5, 0.5


class Upright(NamedTuple):
    """Something that may part two boxes. One that is `sure` is too long for most strokes."""

    x: float
    sure: bool


class Spacing(NamedTuple):
    """`chosen` indexes the uprights that are dividers, and `boxes` gives each box's left and
    right. Where a divider cannot be seen, the pitch places it."""

    score: float
    chosen: list[int]
    boxes: list[tuple[float, float]]


def even_spacing(uprights: list[Upright], depth: float) -> Spacing | None:
    """The best way to divide a row from its first upright to its last, which are its ends."""
    places = [upright.x for upright in uprights]
    gaps = [right - left for at, left in enumerate(places) for right in places[at + 1 : at + 3]]
    # Pitches within a twentieth of each other give the same answer.
    steps = {round(20 * math.log(gap)) for gap in gaps if _NARROWEST <= gap / depth <= _WIDEST}
    spacings = [_at_pitch(uprights, math.exp(step / 20)) for step in sorted(steps)]
    return max(spacings, key=lambda spacing: spacing.score, default=None)


def _at_pitch(uprights: list[Upright], pitch: float) -> Spacing:
    best: list[tuple[float, list[int]]] = [(0.0, [0])]
    for last in range(1, len(uprights)):
        ways, passed = [], 0.0
        for before in range(last - 1, -1, -1):
            score = best[before][0] + _gap_score(uprights[before], uprights[last], pitch) - passed
            ways.append((score, before))
            passed += _PASSED_OVER * uprights[before].sure
        score, before = max(ways)
        best.append((score, [*best[before][1], last]))
    score, chosen = best[-1]
    boxes = list[tuple[float, float]]()
    for left, right in pairwise(uprights[index].x for index in chosen):
        if count := _boxes_in(right - left, pitch):
            boxes += pairwise(left + (right - left) * step / count for step in range(count + 1))
    # By length, or half the pitch would score twice as often.
    return Spacing(score * pitch, chosen, boxes)


def _boxes_in(gap: float, pitch: float) -> int:
    return round(gap / pitch) if gap > _GUTTER * pitch else 0


def _gap_score(left: Upright, right: Upright, pitch: float) -> float:
    count = _boxes_in(gap := right.x - left.x, pitch)
    error = abs(gap / pitch - count) / (_UNEVEN * math.sqrt(count or 1))
    if count and error <= 1:
        return 1 - error**2 / 2 - _UNSEEN * (count - 1) / count
    if not (left.sure and right.sure):
        return -math.inf
    return -_IRREGULAR if count else 0.0
