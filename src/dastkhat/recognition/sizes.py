"""What a glyph's size says. Alone it says nothing, as pictures have any resolution; against its
box or its neighbours, a small ring is ۰ and a large one ۵."""

import numpy as np

from dastkhat.core.text import PERSIAN_DIGITS

_ZERO, _FIVE = PERSIAN_DIGITS[0], PERSIAN_DIGITS[5]
# The log odds of ۰ against ۵ at these sizes, as shares of a box's side. They are modest between,
# since styles differ: a digit takes from a third to two thirds of its box, and a zero half of that.
_IN_BOX = ([0.18, 0.3, 0.36, 0.5], [4.0, 1.5, 0.0, -2.0])
# The log odds at these sizes, as shares of the neighbours' height: of ۰, of ۵, and of the rest.
_IN_ROW = {_ZERO: ([0.6, 1.0], [0.0, -2.5]), _FIVE: ([0.42, 0.52, 0.63], [-8.0, -2.0, 0.0])}
_OTHER_IN_ROW = ([0.3, 0.65], [-5.0, 0.0])
# A ring in a thin pen is ۵ to a model, however sure it is; if small, it is ۰ at least this often.
_RING_IS_ZERO = 0.05
# In a box it is small from these odds on.
_SMALL_IN_BOX = 4.5


def by_size_in_box(probabilities: np.ndarray, texts: list[str], sizes: np.ndarray) -> np.ndarray:
    """Probabilities (n, classes) with those of ۰ and ۵ shared out anew. An unknown size is NaN."""
    if _ZERO not in texts or _FIVE not in texts:
        return probabilities
    pair = [texts.index(_ZERO), texts.index(_FIVE)]
    odds = np.exp(np.nan_to_num(np.interp(sizes, *_IN_BOX)))
    zero, five = probabilities[:, pair].T
    weighted = np.column_stack(
        [zero * odds + five * _RING_IS_ZERO * np.maximum(0, odds - _SMALL_IN_BOX), five]
    )
    result = probabilities.copy()
    result[:, pair] = weighted * ((zero + five) / (weighted.sum(axis=1) + 1e-300))[:, None]
    return result


def by_size_in_row(probabilities: np.ndarray, texts: list[str], sizes: np.ndarray) -> np.ndarray:
    """Probabilities (n, classes), lowered where a size is unusual beside the neighbours'."""
    curves = [_IN_ROW.get(text, _OTHER_IN_ROW) for text in texts]
    weights = np.exp(np.column_stack([np.interp(sizes, *curve) for curve in curves]))
    result = probabilities * weights
    if _ZERO in texts and _FIVE in texts:
        zero, five = texts.index(_ZERO), texts.index(_FIVE)
        result[:, zero] += _RING_IS_ZERO * probabilities[:, five] * (1 - weights[:, five])
    return result
