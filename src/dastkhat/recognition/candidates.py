"""The ways in which a line's pieces may make up symbols, by their geometry and the model."""

import math
from typing import NamedTuple

import numpy as np

from dastkhat.glyphs.geometry import pen_width
from dastkhat.imaging.lines import median
from dastkhat.imaging.printed import Box
from dastkhat.imaging.rows import Piece
from dastkhat.models.model import Model
from dastkhat.models.scores import Scores
from dastkhat.recognition.joinings import CUT, TALL, LineScorer, Span, usual_height
from dastkhat.recognition.scoring import in_their_script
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


class _Line(NamedTuple):
    """What a span is measured against. `odds` are those of its `Joinings`."""

    boxes: np.ndarray
    odds: np.ndarray
    height: float
    pen: float
    is_boxed: bool
    has_separators: bool
    is_latin: bool


def find_candidates(
    pieces: list[Piece],
    scorer: LineScorer,
    of_digits: bool,
    has_fences: bool,
    writer_height: float | None,
) -> Candidates:
    """`writer_height` is that of the digits in the page's other boxes."""
    (_, boxes, height, is_boxed, odds, spans, glyphs), scores = scorer(pieces)
    model = scorer.model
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


def _are_whole_marks(spans: list[Span], pieces: list[Piece]) -> np.ndarray:
    """Which spans are one mark each, neither cut nor joined to another."""
    marks = [piece.mark for piece in pieces]
    inside = [marks[span.start : span.end] for span in spans]
    return np.array([own == [own[0]] * marks.count(own[0]) for own in inside])


def _costs(
    span: Span, line: _Line, probabilities: dict[str, float], legible: float, fence: float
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
        is_loose = (line.odds[[span.start, span.end]] != CUT) & (text != "-")
        beside = float(np.where(is_loose, _BESIDE_SEPARATOR, 1) @ parting)
        costs[text] = cost + beside + _SEPARATOR - math.log(probability + _TINY)
    return costs


def _as_speck(span: Span, line: _Line) -> dict[str, float]:
    ink = span.mask.sum() / line.pen**2
    return {"": float(np.interp(ink, *_AS_SPECK))} if ink < _AS_SPECK[0][-1] else {}


def _by_size(
    scores: Scores,
    model: Model,
    pieces: list[Piece],
    spans: list[Span],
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
    elif tall and (len(pieces) > 2 or boxes[:, 3].min() < TALL * max(tall)):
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


def _middle(boxes: np.ndarray, box: Box) -> float:
    near = np.argsort(np.abs(boxes[:, 0] - box.left))[:_NEIGHBOURS]
    return median(boxes[near, 1] + boxes[near, 3] / 2)


def _oddness(box: Box, drop: float, height: float) -> float:
    above = -drop - box.height / height / 2
    return float(np.interp(box.width / height, *_TOO_WIDE) + np.interp(above, *_TOO_HIGH))
