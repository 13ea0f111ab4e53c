"""What a glyph's size says. Alone it says nothing, as pictures have any resolution; against the
writer's other glyphs, a small ring is ۰ and a large one ۵."""

from dataclasses import replace

import cv2
import numpy as np

from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.glyphs.geometry import pad
from dastkhat.models.model import Model
from dastkhat.models.scores import Scores

ZERO, FIVE = PERSIAN_DIGITS[0], PERSIAN_DIGITS[5]
# The log odds of ۰ against ۵ at these sizes, as shares of a box's side. They are modest between,
# since styles differ: a digit takes from a third to two thirds of its box, and a zero half of that.
_IN_BOX = ([0.18, 0.3, 0.36, 0.5], [4.0, 1.5, 0.0, -2.0])
# A network knows a ring from ۵ by its shape, and a box may be far larger than the writing in it.
_BOX_WITH_NETWORK = 0.3
# The log odds at these sizes, as shares of the neighbours' height: of ۰, of ۵, and of the rest.
_IN_ROW = {ZERO: ([0.6, 1.0], [0.0, -2.5]), FIVE: ([0.42, 0.52, 0.63], [-8.0, -2.0, 0.0])}
_OTHER_IN_ROW = ([0.3, 0.65], [-5.0, 0.0])
# However sure a model is of a ring, one of the wrong size is the other digit at least this often.
_RING_IS_THE_OTHER = 0.05
# In a box it is small from these odds on.
_SMALL_IN_BOX = 4.5
# In print the shortest digit but ۰ and ۵ is this share of the tallest. A hand is seldom so even.
_EVEN_AS_PRINT = 0.9


def by_size_in_box(probabilities: np.ndarray, model: Model, sizes: np.ndarray) -> np.ndarray:
    """Probabilities (n, classes) with those of ۰ and ۵ shared out anew. An unknown size is NaN."""
    if ZERO not in model.texts or FIVE not in model.texts:
        return probabilities
    pair = [model.texts.index(ZERO), model.texts.index(FIVE)]
    weight = _BOX_WITH_NETWORK if model.vote else 1
    odds = np.exp(weight * np.nan_to_num(np.interp(sizes, *_IN_BOX)))
    zero, five = probabilities[:, pair].T
    weighted = np.column_stack(
        [zero * odds + five * _RING_IS_THE_OTHER * np.maximum(0, odds - _SMALL_IN_BOX), five]
    )
    total, result = weighted.sum(axis=1, keepdims=True), probabilities.copy()
    result[:, pair] = weighted * (zero + five)[:, None] / np.where(total > 0, total, 1)
    return result


def with_small_zeros_legible(scores: Scores, texts: list[str], shapes: np.ndarray) -> Scores:
    """A network sees no size, so it may take a zero that the pen went round twice for a blot.
    `shapes` are heights and widths, as shares of the neighbours' height."""
    legible, is_zero = scores.own.sum(axis=1), np.array(texts)[scores.own.argmax(axis=1)] == ZERO
    is_small = is_zero & (shapes.max(axis=1) < _IN_ROW[ZERO][0][0]) & (legible > 0)
    gain = np.maximum(1, (1 - scores.dash - scores.fence)[is_small] / legible[is_small])
    own = scores.own.copy()
    own[is_small] *= gain[:, None]
    return replace(scores, own=own)


def printed_rings(masks: list[np.ndarray], heights: list[int]) -> np.ndarray:
    """Which glyphs have a hole, if the `heights` of the digits but ۰ and ۵ are those of print."""
    is_print = len(heights) > 1 and min(heights) >= _EVEN_AS_PRINT * max(heights)
    return np.array([is_print and _has_hole(mask) for mask in masks])


def by_size_in_row(
    probabilities: np.ndarray, texts: list[str], shapes: np.ndarray, is_printed_ring: np.ndarray
) -> np.ndarray:
    """Probabilities (n, classes), lowered where a size is unusual. `shapes` are heights and widths,
    as shares of the neighbours' height."""
    sizes = shapes.max(axis=1)
    curves = [_IN_ROW.get(text, _OTHER_IN_ROW) for text in texts]
    weights = np.exp(np.column_stack([np.interp(sizes, *curve) for curve in curves]))
    result = probabilities * weights
    if ZERO in texts and FIVE in texts:
        zero, five = texts.index(ZERO), texts.index(FIVE)
        result[:, zero] += _RING_IS_THE_OTHER * probabilities[:, five] * (1 - weights[:, five])
        # Large in both directions, unlike a zero that is a short stroke. A blot is that too.
        is_large = shapes.prod(axis=1) > _OTHER_IN_ROW[0][-1]
        # The Arabic ٥ is printed as a smaller ring than that, but a printed zero is smaller still.
        is_large |= is_printed_ring & (shapes[:, 0] > _IN_ROW[FIVE][0][-1])
        result[:, five] += _RING_IS_THE_OTHER * probabilities[:, zero] * is_large
    return result


def _has_hole(mask: np.ndarray) -> bool:
    paper = (pad(mask, 1) == 0).astype(np.uint8)
    # One label is the ink's, and one that of the paper around it.
    return cv2.connectedComponents(paper, connectivity=4)[0] > 2
