"""Telling separators from digits, by a mark's shape and its place in the row.

No model has seen a separator, so each is described by cues. A cue is a pair of values: at the
first a mark is surely not that separator, at the second the cue has nothing against it, and
between them there is doubt. The first values leave out 99% of Hoda's ۰ and ۱.
"""

import math
import re
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.glyphs.geometry import pen_width

SEPARATORS = "/-,٬،.٫"
# Stands for any mark with which a writer fences an amount. It is never part of a text.
FENCE = "#"

# Whatever the model's threshold, a mark must be this surely a separator, or surely none.
SURE_OF_SEPARATOR = 0.95

# The log odds at either end of a cue: 99 to 1.
_SURE = 4.6
# Lengths are shares of the digits' height, and angles are degrees.
_SLASH_LEAN, _SLASH_HEIGHT, _SLASH_THINNESS = (5, 18), (0.55, 0.8), (2.6, 4.0)
# A separator is one stroke, about as broad as the pen; ۲ and ۶ may be thin, but are broader.
_ONE_STROKE = (2.0, 1.45)
# A slash is often taller than the digits: each tenth of their height is worth 2.5 degrees.
_LEAN_FOR_HEIGHT, _TALLEST_ONE = 25, 1.15
_DASH_ANGLE, _DASH_LENGTH, _DASH_THINNESS = (40, 22), (0.15, 0.3), (1.9, 2.8)
# How far a mark's centre is below the middle of the row, and its top.
_LOW, _LOW_TOP, _LOW_HEIGHT = (0.24, 0.5), (-0.25, 0.0), (1.15, 0.9)
_HIGH, _HIGH_HEIGHT = (-0.3, -0.55), (0.7, 0.5)
# A comma is longer than it is wide, and a point is not.
_COMMA_THINNESS = (1.25, 1.75)
# A point is smaller than a zero.
_POINT_SIZE = (0.5, 0.25)
# A comma that bows to the left by this share of its height is the Persian one.
_BOW = 0.06


class Shape(NamedTuple):
    """`drop` is how far its centre is below the row's middle. `lean` is from upright, positive if
    the top is to the right. `thinness` is its length over its width, and `breadth` that
    width over its pen's."""

    height: float
    width: float
    drop: float
    lean: float
    thinness: float
    breadth: float
    bow: float

    @classmethod
    def of(cls, mask: np.ndarray, drop: float, digit_height: float) -> "Shape":
        moments = cv2.moments(mask, True)
        xx, xy, yy = (moments[name] / moments["m00"] for name in ("mu20", "mu11", "mu02"))
        # A pixel is a square and not a point, which adds 1/12 to each variance.
        mean, spread = (xx + yy) / 2 + 1 / 12, math.hypot((xx - yy) / 2, xy)
        lean = math.degrees(math.atan2(-2 * xy, yy - xx) / 2)
        height, width = (side / digit_height for side in mask.shape)
        thinness = math.sqrt((mean + spread) / (mean - spread))
        breadth = math.sqrt(12 * (mean - spread)) / pen_width(mask)
        return cls(height, width, drop, lean, thinness, breadth, _bow(mask))


def _bow(mask: np.ndarray) -> float:
    """How far its middle third lies to the left of its ends, against its height."""
    thirds = [part.sum(axis=0) for part in np.array_split(mask, 3)]
    if not all(third.any() for third in thirds):
        return 0.0
    top, middle, bottom = (third @ np.arange(len(third)) / third.sum() for third in thirds)
    return float((top + bottom) / 2 - middle) / len(mask)


def _cue(value: float, ends: tuple[float, float]) -> float:
    """Log odds, which go on past either end."""
    return _SURE * (2 * (value - ends[0]) / (ends[1] - ends[0]) - 1)


def _probability(*cues: float) -> float:
    """A mark is a separator only as far as its weakest cue allows."""
    return (1 + math.tanh(min(cues) / 2)) / 2


def separator_probabilities(shape: Shape, is_latin: bool = False) -> dict[str, float]:
    """What they lack of 1 is the probability of a digit."""
    tallness = _LEAN_FOR_HEIGHT * max(0, shape.height - _TALLEST_ONE)
    is_flat = _cue(abs(90 - abs(shape.lean)), _DASH_ANGLE)
    is_long = _cue(shape.thinness, _COMMA_THINNESS)
    is_low = min(
        _cue(shape.drop, _LOW),
        _cue(shape.drop - shape.height / 2, _LOW_TOP),
        _cue(shape.height, _LOW_HEIGHT),
    )
    is_stroke = _cue(shape.breadth, _ONE_STROKE)
    dash = _probability(
        is_flat, is_stroke, _cue(shape.width, _DASH_LENGTH), _cue(shape.thinness, _DASH_THINNESS)
    )
    is_small = _cue(max(shape.height, shape.width), _POINT_SIZE)
    low = (1 - dash) * _probability(is_low, max(is_long, is_small))
    high = (1 - dash) * _probability(
        _cue(shape.drop, _HIGH), _cue(shape.height, _HIGH_HEIGHT), is_long
    )
    slash = (1 - dash - low - high) * _probability(
        _cue(shape.lean + tallness, _SLASH_LEAN),
        _cue(shape.height, _SLASH_HEIGHT),
        _cue(shape.thinness, _SLASH_THINNESS),
        is_stroke,
    )
    if is_latin:  # a 1 leans as far, so a stroke that is no taller raises no doubt by itself
        slash = min(slash, (1 - SURE_OF_SEPARATOR) / 2 + max(0, shape.height - _TALLEST_ONE))
    low_mark = "." if is_long < 0 else "،" if shape.bow > _BOW else ","
    return {"/": slash, "-": dash, low_mark: low, "٬": high}


def with_decimal_comma(text: str) -> str:
    """A lone comma that starts no group of three digits is the decimal separator."""
    return re.sub(r"^(\d+),(\d{1,2}|\d{4,})$", r"\1٫\2", text)
