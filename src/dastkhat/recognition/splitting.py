"""Choosing which pieces of a row make up each digit, by their geometry and the model's opinion."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.core.glyphs import pen_width
from dastkhat.core.model import Model
from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.imaging.glyph import finish
from dastkhat.imaging.rows import Piece, Row

_MOST_PIECES = 6
# These are costs in natural-log odds.
_CUT = 7.0
_MOST_TO_MEET_LENGTH = 9.0
_CLOSE_CALL = 1.0


class Digit(NamedTuple):
    """A candidate made of the pieces from `start` to before `end`. A speck has no `code`."""

    start: int
    end: int
    box: tuple[int, int, int, int]
    glyph: np.ndarray
    code: int | None
    confidence: float
    cost: float


def split(row: Row, model: Model, length: int | None) -> tuple[list[Digit], bool]:
    """The digits from left to right, and whether the split can be trusted."""
    candidates = _candidates(row, model)
    if row.boxed:
        return candidates, length in (None, len(candidates)) and not (
            row.has_gap and length is None
        )
    splits = _cheapest_splits(candidates, len(row.pieces))
    ranked = sorted(splits.values(), key=lambda entry: entry[0])
    least, best = ranked[0]
    if length is None:
        return best, len(ranked) < 2 or ranked[1][0] > least + _CLOSE_CALL
    cost, digits = splits.get(length, (math.inf, best))
    return (digits, True) if cost <= least + _MOST_TO_MEET_LENGTH else (best, False)


def _cheapest_splits(candidates: list[Digit], pieces: int) -> dict[int, tuple[float, list[Digit]]]:
    """For each number of digits, the cheapest way to use up all the pieces."""
    upto: list[dict[int, tuple[float, list[Digit]]]] = [{} for _ in range(pieces + 1)]
    upto[0][0] = (0.0, [])
    for digit in sorted(candidates, key=lambda digit: digit.start):
        for cost, before in upto[digit.start].values():
            after = before if digit.code is None else [*before, digit]
            if cost + digit.cost < upto[digit.end].get(len(after), (math.inf,))[0]:
                upto[digit.end][len(after)] = (cost + digit.cost, after)
    return upto[-1]


def _candidates(row: Row, model: Model) -> list[Digit]:
    pieces = row.pieces
    boxes = np.array([cv2.boundingRect(piece.points.astype(np.int32)) for piece in pieces])
    height = float(np.median(boxes[boxes[:, 3] >= 0.5 * boxes[:, 3].max(), 3]))
    middle = float(np.median(boxes[:, 1] + boxes[:, 3] / 2))
    odds = [0.0] * len(pieces) if row.boxed else _joined_odds(pieces, boxes, height)
    spans = [
        (start, end)
        for start in range(len(pieces))
        for end in range(
            start + 1, min(len(pieces), start + (1 if row.boxed else _MOST_PIECES)) + 1
        )
        if end == start + 1
        or np.ptp(np.vstack([p.points for p in pieces[start:end]])[:, 0]) < 2.2 * height
    ]
    drawn = [_draw(pieces[start:end]) for start, end in spans]
    glyphs = [finish(mask) for _, mask in drawn]
    pen = float(np.median([pen_width(mask) for _, mask in drawn]))
    candidates = []
    for (start, end), (box, mask), glyph, chances in zip(
        spans, drawn, glyphs, model.probabilities(model.extract(glyphs)), strict=True
    ):
        weighted = chances * _size_prior(model, max(box[2:]) / height)
        code = int(weighted.argmax())
        confidence = float(chances.sum() * weighted[code] / (weighted.sum() + 1e-300))
        geometry = sum(max(0, -value) for value in odds[start : end - 1])
        geometry += max(0, odds[end - 1]) if end < len(pieces) else 0
        # Ink of less than a pen's dot is more likely a speck than a zero.
        smallness = 3 * math.log(0.8 * pen**2 / mask.sum())
        shape = max(0, smallness) + _oddness(box, middle, height)
        cost = geometry + shape - math.log(weighted[code] + 3e-4)
        candidates.append(Digit(start, end, box, glyph, code, confidence, cost))
        if end == start + 1 and not row.boxed:
            candidates.append(Digit(start, end, box, glyph, None, 0.0, max(0, 1 - 2 * smallness)))
    return candidates


def _draw(pieces: list[Piece]) -> tuple[tuple[int, int, int, int], np.ndarray]:
    points = np.vstack([piece.points for piece in pieces]).astype(np.int32)
    left, top, width, height = cv2.boundingRect(points)
    mask = np.zeros((height, width), np.uint8)
    mask[points[:, 1] - top, points[:, 0] - left] = 1
    return (left, top, width, height), mask


def _joined_odds(pieces: list[Piece], boxes: np.ndarray, height: float) -> list[float]:
    """The log odds that each piece and the next belong to one digit. A break in a stroke is
    narrow beside the row's other gaps."""
    left, width = boxes[:, 0], boxes[:, 2]
    gaps = left[1:] - np.maximum.accumulate(left + width)[:-1]
    usual = float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 0.0
    narrow = 4 * np.log(max(0.6, 0.4 * usual - 0.5) / (np.maximum(gaps, 0) + 0.5))
    overlap = np.clip(-gaps / np.minimum(width[1:], width[:-1]), 0, 1)
    odds = np.clip(narrow, -4, 5) + 3 * overlap - np.clip(40 * (gaps / height - 0.1), 0, 8)
    marks = np.array([piece.mark for piece in pieces])
    return list(np.where(marks[1:] == marks[:-1], _CUT, odds))


def _oddness(box: tuple[int, int, int, int], middle: float, height: float) -> float:
    """The cost of being too wide for a digit, or too high up for one."""
    _, top, wide, tall = box
    return 8 * max(0, wide / height - 1.4) + 12 * max(0, (middle - top - tall) / height)


def _size_prior(model: Model, size: float) -> np.ndarray:
    """Alone, a glyph's size says nothing; beside its neighbours, a small one is a zero."""
    is_zero = np.array([text == PERSIAN_DIGITS[0] for text in model.texts])
    zero = np.interp(size, [0.6, 0.9], [1, 0.2])
    return np.where(is_zero, zero, np.exp(np.interp(size, [0.3, 0.6], [-4.5, 0])))
