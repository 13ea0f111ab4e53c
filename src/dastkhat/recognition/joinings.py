"""The ways in which a line's pieces may be joined into glyphs, with a model's scores for each."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.imaging.glyph import finish
from dastkhat.imaging.printed import Box
from dastkhat.imaging.rows import Piece
from dastkhat.models.model import Model
from dastkhat.models.scores import Scores
from dastkhat.recognition.scoring import score_glyphs

# Lengths are shares of the digits' height, and costs are natural-log odds.
_MOST_PIECES, _WIDEST_TRIED = 6, 2.2
# The cost of cutting through ink, as few digits touch.
CUT = 7.0
# A gap of this share of the row's usual one is as likely a break in a stroke as a space.
_BREAK = 0.4
# The log odds that two pieces are one digit: by their gap, and more if one is above the other.
_BY_GAP, _GAP_STEEPNESS, _BY_OVERLAP = (-4, 5), 4, 3
# The cost of joining pieces over a gap of these widths, whatever the usual one.
_FAR_APART = ([0.1, 0.3], [0, 8])
# A mark that is this high, against the highest, shows the height of the digits.
TALL = 0.55


class Span(NamedTuple):
    """The pieces from `start` to before `end`, drawn together."""

    start: int
    end: int
    box: Box
    mask: np.ndarray


class Joinings(NamedTuple):
    """Of one line. `boxes` are its pieces', `height` is their usual one, and `odds` are those of
    `_joined_odds`. Each of the `spans` has one of the `glyphs`."""

    pieces: list[Piece]
    boxes: np.ndarray
    height: float
    is_boxed: bool
    odds: np.ndarray
    spans: list[Span]
    glyphs: list[np.ndarray]

    @classmethod
    def of(cls, pieces: list[Piece]) -> "Joinings":
        boxes = np.array([cv2.boundingRect(piece.points.astype(np.int32)) for piece in pieces])
        height = usual_height(boxes[:, 3].tolist())
        is_boxed = any(piece.cell is not None for piece in pieces)
        odds = np.zeros(len(pieces) + 1) if is_boxed else _joined_odds(pieces, boxes, height)
        spans = _spans(pieces, boxes, 1 if is_boxed else _MOST_PIECES, height)
        return cls(pieces, boxes, height, is_boxed, odds, spans, [finish(s.mask) for s in spans])


class LineScorer:
    """It scores the `lines` together, as a model takes far less time for one long batch than for
    many short ones. Any other line is scored when it is asked for."""

    def __init__(self, model: Model, lines: Iterable[list[Piece]] = ()) -> None:
        self.model, self._known = model, dict[tuple[int, ...], tuple[Joinings, Scores]]()
        self._score(list(filter(None, lines)))

    def __call__(self, pieces: list[Piece]) -> tuple[Joinings, Scores]:
        if _key(pieces) not in self._known:
            self._score([pieces])
        return self._known[_key(pieces)]

    def _score(self, lines: list[list[Piece]]) -> None:
        if not (found := list(map(Joinings.of, lines))):
            return
        scores = score_glyphs([g for own in found for g in own.glyphs], self.model, in_row=True)
        ends = accumulate((len(own.glyphs) for own in found), initial=0)
        for own, (start, end) in zip(found, pairwise(ends), strict=True):
            self._known[_key(own.pieces)] = own, scores.part(slice(start, end))


def _key(pieces: list[Piece]) -> tuple[int, ...]:
    """The scorer keeps the pieces, so no other object gets their ids."""
    return tuple(map(id, pieces))


def usual_height(heights: Sequence[float]) -> float:
    return float(np.median([height for height in heights if height >= TALL * max(heights)]))


def _spans(pieces: list[Piece], boxes: np.ndarray, most: int, height: float) -> list[Span]:
    lefts, rights = boxes[:, 0], boxes[:, 0] + boxes[:, 2]
    return [
        Span(start, end, *drawn_together(pieces[start:end]))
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
    return np.pad(np.where(is_cut, CUT, odds), 1)
