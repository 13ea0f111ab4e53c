"""The ways in which a line's pieces may make up symbols, by their geometry and the model."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.glyphs.geometry import pen_width
from dastkhat.imaging.glyph import finish
from dastkhat.imaging.printed import Box
from dastkhat.imaging.rows import Piece
from dastkhat.models.model import Model
from dastkhat.models.scores import Scores
from dastkhat.recognition.scoring import in_their_script, score_glyphs
from dastkhat.recognition.separators import FENCE, Shape, separator_probabilities
from dastkhat.recognition.sizes import (
    FIVE,
    ZERO,
    by_size_in_box,
    by_size_in_row,
    printed_rings,
    with_small_zeros_legible,
)

# Lengths are shares of the digits' height, and costs are natural-log odds.
_MOST_PIECES, _WIDEST_TRIED = 6, 2.2
# The cost of cutting through ink, as few digits touch.
_CUT = 7.0
# A gap of this share of the row's usual one is as likely a break in a stroke as a space.
_BREAK = 0.4
# The log odds that two pieces are one digit: by their gap, and more if one is above the other.
_BY_GAP, _GAP_STEEPNESS, _BY_OVERLAP = (-4, 5), 4, 3
# The cost of joining pieces over a gap of these widths, whatever the usual one.
_FAR_APART = ([0.1, 0.3], [0, 8])
# The cost of a separator, as most marks are digits.
_SEPARATOR = 0.5
# A slash or a comma may reach over or under its neighbour, so there this share of a cost counts.
_BESIDE_SEPARATOR = 0.25
# The cost of being this wide for a digit, and of ending this far above the middle of the row.
_TOO_WIDE, _TOO_HIGH = ([1.4, 2.4], [0, 8]), ([0, 1], [0, 12])
# By its ink against a dot of the pen: the cost of taking a mark for a digit, and for a speck.
_AS_DIGIT = ([0.1, 0.3, 0.8], [6, 3, 0])
_AS_SPECK = ([0.45, 0.8, 1.6, 3.0, 6.0], [0, 2, 5.5, 10, 16])
# The model knows no broken or joined digits, so even what it refuses keeps this probability.
_LEAST_PROBABILITY = 3e-4
# A symbol that is less likely than this, against its mark's likeliest, is not considered.
_UNLIKELY = 2e-4
# A mark that is this high, against the highest, shows the height of the digits.
_TALL = 0.55
# People place a glyph more freely in a box, so there this share of its drop counts.
_DROP_IN_BOX = 0.7
# The middle of the row at one place is that of this many pieces around it.
_NEIGHBOURS = 7
# Keeps a logarithm finite.
_TINY = 1e-300


class Candidate(NamedTuple):
    """The pieces from `start` to before `end` as one symbol, or as a speck with no `text`.
    `legible` is the probability that it is a character, and `threshold` the confidence that it
    needs. One that `is_untaught` is in a script that the model cannot read."""

    start: int
    end: int
    text: str
    cost: float
    legible: float
    glyph: np.ndarray
    threshold: float
    is_untaught: bool = False


class Candidates(NamedTuple):
    """`height` is that of the writer's digits, if the line shows it."""

    found: list[Candidate]
    height: float | None


class _Span(NamedTuple):
    """The pieces from `start` to before `end`, drawn together."""

    start: int
    end: int
    box: Box
    mask: np.ndarray


class _Line(NamedTuple):
    """What a span is measured against. `odds` are those of `_joined_odds`."""

    boxes: np.ndarray
    odds: np.ndarray
    height: float
    pen: float
    is_boxed: bool
    has_separators: bool
    is_latin: bool


def find_candidates(
    pieces: list[Piece],
    model: Model,
    of_digits: bool,
    has_fences: bool,
    writer_height: float | None,
) -> Candidates:
    """`writer_height` is that of the digits in the page's other boxes."""
    boxes = np.array([cv2.boundingRect(piece.points.astype(np.int32)) for piece in pieces])
    height = usual_height(boxes[:, 3].tolist())
    is_boxed = any(piece.cell is not None for piece in pieces)
    odds = np.zeros(len(pieces) + 1) if is_boxed else _joined_odds(pieces, boxes, height)
    spans = _spans(pieces, boxes, 1 if is_boxed else _MOST_PIECES, height)
    glyphs = [finish(span.mask) for span in spans]
    scores = score_glyphs(glyphs, model, in_row=True)
    by_size, own_height = scores.own, None
    if of_digits:
        scores, by_size, own_height = _by_size(scores, model, pieces, spans, writer_height)
    scored = in_their_script(scores, model, by_size, _are_whole_marks(spans, pieces))
    pen = float(np.median([pen_width(span.mask) for span in spans]))
    has_separators, is_latin = of_digits and len(pieces) > 1, bool(np.median(scored.is_latin))
    line = _Line(boxes, odds, own_height or height, pen, is_boxed, has_separators, is_latin)
    candidates = []
    for at, (span, glyph) in enumerate(zip(spans, glyphs, strict=True)):
        legible, fence = float(scores.own[at].sum()), float(scores.fence[at]) * has_fences
        costs = _costs(span, line, _by_text(model.texts, scored.probabilities[at]), legible, fence)
        if span.end == span.start + 1 and pieces[span.start].cell is None:
            costs |= _as_speck(span, line)
        for text, cost in costs.items():
            found = Candidate(span.start, span.end, text, cost, 1, glyph, scored.thresholds[at])
            if text in model.texts:
                found = found._replace(legible=legible, is_untaught=bool(scored.is_untaught[at]))
            candidates.append(found)
    return Candidates(candidates, own_height)


def _are_whole_marks(spans: list[_Span], pieces: list[Piece]) -> np.ndarray:
    """Which spans are one mark each, neither cut nor joined to another."""
    marks = [piece.mark for piece in pieces]
    inside = [marks[span.start : span.end] for span in spans]
    return np.array([own == [own[0]] * marks.count(own[0]) for own in inside])


def _costs(
    span: _Span, line: _Line, probabilities: dict[str, float], legible: float, fence: float
) -> dict[str, float]:
    """Of each symbol that the span may be, given the model's `probabilities` for it."""
    drop = (span.box.top + span.box.height / 2 - _middle(line.boxes, span.box)) / line.height
    cost = float(np.maximum(0, -line.odds[span.start + 1 : span.end]).sum())
    # Its neighbours pay the other half of parting from them.
    parting = np.maximum(0, line.odds[[span.start, span.end]]) / 2
    if line.is_boxed:
        drop, oddness = _DROP_IN_BOX * drop, 0.0
    else:
        cost += float(np.interp(span.mask.sum() / line.pen**2, *_AS_DIGIT))
        oddness = _oddness(span.box, drop, line.height)
    shape = Shape.of(span.mask, drop, line.height) if line.has_separators else None
    separators = separator_probabilities(shape, line.is_latin) if shape else {}
    as_glyph = (max(0, 1 - sum(separators.values()))) * (1 + _LEAST_PROBABILITY / (legible + _TINY))
    least, costs = _UNLIKELY * max(probabilities.values()), {}
    for text, probability in probabilities.items():
        if probability >= least:
            costs[text] = (
                cost + float(parting.sum()) + oddness - math.log(probability * as_glyph + _TINY)
            )
    if fence > 1 - fence:  # or a digit that is struck out would be dropped in silence
        separators[FENCE] = fence
    for text, probability in separators.items():
        is_loose = (line.odds[[span.start, span.end]] != _CUT) & (text != "-")
        beside = float(np.where(is_loose, _BESIDE_SEPARATOR, 1) @ parting)
        costs[text] = cost + beside + _SEPARATOR - math.log(probability + _TINY)
    return costs


def _as_speck(span: _Span, line: _Line) -> dict[str, float]:
    ink = span.mask.sum() / line.pen**2
    return {"": float(np.interp(ink, *_AS_SPECK))} if ink < _AS_SPECK[0][-1] else {}


def usual_height(heights: Sequence[float]) -> float:
    return float(np.median([height for height in heights if height >= _TALL * max(heights)]))


def _by_size(
    scores: Scores,
    model: Model,
    pieces: list[Piece],
    spans: list[_Span],
    writer_height: float | None,
) -> tuple[Scores, np.ndarray, float | None]:
    """The scores, their probabilities by size, and the digits' height without the zeros and commas
    that make up most of an amount. A ring may be taken for ۵, so fives alone show that height only
    if nothing better does."""
    singles = [(at, span.box) for at, span in enumerate(spans) if span.end == span.start + 1]
    boxes = np.array([box for _, box in singles])
    on_line = [
        (model.texts[scores.own[at].argmax()], box.height)
        for at, box in singles
        if box.top < _middle(boxes, box) < box.top + box.height
    ]
    tall = [height for text, height in on_line if text != ZERO]
    others = [height for text, height in on_line if text not in (ZERO, FIVE)]
    is_shown = bool(others)
    in_box = np.array([pieces[span.start].size or np.nan for span in spans])
    if is_shown or not (writer_height or np.isfinite(in_box).any()):
        height = usual_height(tall or boxes[:, 3].tolist())
    elif writer_height:
        height = writer_height
    elif tall and (len(pieces) > 2 or boxes[:, 3].min() < _TALL * max(tall)):
        height = max(tall)
    else:
        return scores, by_size_in_box(scores.own, model, in_box), None
    shapes = np.array([span.mask.shape for span in spans]) / height
    if model.vote and is_shown:
        scores = with_small_zeros_legible(scores, model.texts, shapes)
    rings = printed_rings([span.mask for span in spans], others)
    by_size = by_size_in_row(scores.own, model.texts, shapes, rings)
    return scores, by_size, height if is_shown else None


def _by_text(texts: list[str], probabilities: np.ndarray) -> dict[str, float]:
    """Hoda has three classes of ه, which are one letter in a name."""
    found = dict.fromkeys(texts, 0.0)
    for text, probability in zip(texts, probabilities.tolist(), strict=True):
        found[text] += probability
    return found


def _spans(pieces: list[Piece], boxes: np.ndarray, most: int, height: float) -> list[_Span]:
    lefts, rights = boxes[:, 0], boxes[:, 0] + boxes[:, 2]
    return [
        _Span(start, end, *drawn_together(pieces[start:end]))
        for start in range(len(boxes))
        for end in range(start + 1, min(len(boxes), start + most) + 1)
        if end == start + 1
        or rights[start:end].max() - lefts[start:end].min() < _WIDEST_TRIED * height
    ]


def drawn_together(pieces: list[Piece]) -> tuple[Box, np.ndarray]:
    points = np.vstack([piece.points for piece in pieces]).astype(np.int32)
    box = Box(*cv2.boundingRect(points))
    mask = np.zeros((box.height, box.width), np.uint8)
    mask[points[:, 1] - box.top, points[:, 0] - box.left] = 1
    return box, mask


def _middle(boxes: np.ndarray, box: Box) -> float:
    near = np.argsort(np.abs(boxes[:, 0] - box.left))[:_NEIGHBOURS]
    return float(np.median(boxes[near, 1] + boxes[near, 3] / 2))


def _joined_odds(pieces: list[Piece], boxes: np.ndarray, height: float) -> np.ndarray:
    """For each piece, and for the end, the log odds that it is of one digit with the piece before.
    A break in a stroke is narrow beside the row's other gaps."""
    left, width = boxes[:, 0], boxes[:, 2]
    gaps = left[1:] - np.maximum.accumulate(left + width)[:-1]
    usual = float(np.median(gaps[gaps > 0])) if (gaps > 0).any() else 0.0
    # Half a pixel, as gaps are measured to the nearest one.
    narrow = np.log(max(0.6, _BREAK * usual - 0.5) / (np.maximum(gaps, 0) + 0.5))
    overlap = np.clip(-gaps / np.minimum(width[1:], width[:-1]), 0, 1)
    odds = np.clip(_GAP_STEEPNESS * narrow, *_BY_GAP) + _BY_OVERLAP * overlap
    odds -= np.interp(gaps / height, *_FAR_APART)
    # The pieces of two marks may take turns, as in `=`.
    marks = [piece.mark for piece in pieces]
    is_cut = [not set(marks[:at]).isdisjoint(marks[at:]) for at in range(1, len(marks))]
    return np.pad(np.where(is_cut, _CUT, odds), 1)


def _oddness(box: Box, drop: float, height: float) -> float:
    above = -drop - box.height / height / 2
    return float(np.interp(box.width / height, *_TOO_WIDE) + np.interp(above, *_TOO_HIGH))
