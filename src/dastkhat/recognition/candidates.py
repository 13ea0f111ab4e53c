"""The ways in which a line's pieces may make up symbols, by their geometry and the model."""

import math
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.core.glyphs import pen_width
from dastkhat.core.model import Model
from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.imaging.glyph import finish
from dastkhat.imaging.printed import Box
from dastkhat.imaging.rows import Piece
from dastkhat.recognition.separators import Shape, separator_chances
from dastkhat.recognition.sizes import by_size_in_box, by_size_in_row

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
# A slash or a comma may reach over or under its neighbour, so there this share of a cost counts.
_BESIDE_SEPARATOR = 0.25
# The cost of being this wide for a digit, and of ending this far above the middle of the row.
_TOO_WIDE, _TOO_HIGH = ([1.4, 2.4], [0, 8]), ([0, 1], [0, 12])
# By its ink against a dot of the pen: the cost of taking a mark for a digit, and for a speck.
_AS_DIGIT = ([0.1, 0.3, 0.8], [6, 3, 0])
_AS_SPECK = ([0.45, 0.8, 1.6, 3.0, 6.0], [0, 2, 5.5, 10, 16])
# The model knows no broken or joined digits, so even what it refuses keeps this chance.
_LEAST_CHANCE = 3e-4
# A symbol that is less likely than this, against its mark's likeliest, is not considered.
_UNLIKELY = 2e-4
# A mark that is this high, against the highest, shows the height of the digits.
_TALL = 0.55
# People place a glyph more freely in a box, so there this share of its drop counts.
_DROP_IN_BOX = 0.7
# The middle of the row at one place is that of this many pieces around it.
_NEIGHBOURS = 7
# With fewer glyphs than this, a box says more about size than they do.
_ENOUGH_NEIGHBOURS = 3


class Candidate(NamedTuple):
    """The pieces from `start` to before `end` as one symbol, or as a speck with no `text`.
    `legible` is the chance that it is no scribble."""

    start: int
    end: int
    text: str
    cost: float
    legible: float
    glyph: np.ndarray


def find_candidates(pieces: list[Piece], model: Model, of_digits: bool) -> list[Candidate]:
    boxes = np.array([cv2.boundingRect(piece.points.astype(np.int32)) for piece in pieces])
    height = float(np.median(boxes[boxes[:, 3] >= _TALL * boxes[:, 3].max(), 3]))
    is_boxed = any(piece.cell is not None for piece in pieces)
    odds = np.zeros(len(pieces) + 1) if is_boxed else _joined_odds(pieces, boxes, height)
    spans = _spans(boxes, 1 if is_boxed else _MOST_PIECES, height)
    places, masks = zip(*(_draw(pieces[start:end]) for start, end in spans), strict=True)
    glyphs = [finish(mask) for mask in masks]
    chances = model.probabilities(model.extract(glyphs))
    legible = chances.sum(axis=1)
    if of_digits:
        of_others = _digit_height(spans, places, chances, model)
        height = of_others or height
        if is_boxed and (of_others is None or len(pieces) < _ENOUGH_NEIGHBOURS):
            in_box = np.array([piece.size or np.nan for piece in pieces])
            chances = by_size_in_box(chances, model.texts, in_box)
        else:
            lengths = np.array([max(box.width, box.height) for box in places])
            chances = by_size_in_row(chances, model.texts, lengths / height)
    pen, candidates = float(np.median([pen_width(mask) for mask in masks])), []
    for at, (start, end) in enumerate(spans):
        box, ink = places[at], masks[at].sum() / pen**2
        drop = (box.top + box.height / 2 - _middle(boxes, box)) / height
        within = np.maximum(0, -odds[start + 1 : end]).sum()
        sides = np.maximum(0, odds[[start, end]]) / 2
        cost = within + (0 if is_boxed else np.interp(ink, *_AS_DIGIT))
        separators = {}
        if of_digits and len(pieces) > 1:
            shape = Shape.of(masks[at], drop * (_DROP_IN_BOX if is_boxed else 1), height)
            separators = separator_chances(shape)
        options = _by_text(model.texts, chances[at] * (1 - sum(separators.values())))
        floor = _LEAST_CHANCE * (1 - sum(separators.values())) / (legible[at] + 1e-300)
        oddness = 0 if is_boxed else _oddness(box, drop, height)
        least = _UNLIKELY * max([*options.values(), *separators.values()])
        for text, chance in options.items():
            if chance > least or chance == max(options.values()):
                total = cost + sides.sum() + oddness - math.log(chance * (1 + floor) + 1e-300)
                candidates.append(Candidate(start, end, text, total, legible[at], glyphs[at]))
        beside = np.where(odds[[start, end]] == _CUT, 1, _BESIDE_SEPARATOR) @ sides
        for text, chance in separators.items():
            if chance > least * _UNLIKELY:
                total = cost + beside - math.log(chance)
                candidates.append(Candidate(start, end, text, total, 1.0, glyphs[at]))
        if end == start + 1 and pieces[start].cell is None and ink < _AS_SPECK[0][-1]:
            total = float(np.interp(ink, *_AS_SPECK))
            candidates.append(Candidate(start, end, "", total, 1.0, glyphs[at]))
    return candidates


def _digit_height(
    spans: list[tuple[int, int]], places: tuple[Box, ...], chances: np.ndarray, model: Model
) -> float | None:
    """Without the zeros, of which an amount may be mostly made."""
    heights = [
        box.height
        for (start, end), box, code in zip(spans, places, chances.argmax(axis=1), strict=True)
        if end == start + 1 and model.texts[code] != PERSIAN_DIGITS[0]
    ]
    tall = [height for height in heights if height >= _TALL * max(heights)]
    return float(np.median(tall)) if tall else None


def _by_text(texts: list[str], chances: np.ndarray) -> dict[str, float]:
    """Hoda has three classes of ه, which are one letter in a name."""
    found = dict.fromkeys(texts, 0.0)
    for text, chance in zip(texts, chances.tolist(), strict=True):
        found[text] += chance
    return found


def _spans(boxes: np.ndarray, most: int, height: float) -> list[tuple[int, int]]:
    lefts, rights = boxes[:, 0], boxes[:, 0] + boxes[:, 2]
    return [
        (start, end)
        for start in range(len(boxes))
        for end in range(start + 1, min(len(boxes), start + most) + 1)
        if end == start + 1
        or rights[start:end].max() - lefts[start:end].min() < _WIDEST_TRIED * height
    ]


def _draw(pieces: list[Piece]) -> tuple[Box, np.ndarray]:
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
    marks = np.array([piece.mark for piece in pieces])
    return np.pad(np.where(marks[1:] == marks[:-1], _CUT, odds), 1)


def _oddness(box: Box, drop: float, height: float) -> float:
    above = -drop - box.height / height / 2
    return float(np.interp(box.width / height, *_TOO_WIDE) + np.interp(above, *_TOO_HIGH))
