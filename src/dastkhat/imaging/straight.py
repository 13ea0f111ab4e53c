"""Finding the straight lines of a small picture, such as a cell's frame or a comb's dividers."""

import math
from functools import lru_cache

import cv2
import numpy as np

from dastkhat.imaging.lines import EDGE, Line, band, kernel, line_between, ridges, usual

# Lines are sought in this many strips of the picture, each a few dots wide.
_STRIPS = 16
# Fifteen degrees, as in a cell that was cut from a crooked photo, or seen from the side.
_STEEPEST = 0.27
# Along a strip a dotted line averages at least this much of its dots' strength.
_DOTTED = 0.5
# Two lines lie at least this many pixels apart.
_NEAREST = 2


def straight_lines(
    strength: np.ndarray, faintest: float, thickest: int, least_shares: np.ndarray
) -> list[Line]:
    """The strongest first. For each row, `least_shares` is how much of the width a line that
    passes the middle there must show in."""
    ridge, lines = ridges(strength, thickest), list[Line]()
    for path, least_share in _paths(ridge, faintest, least_shares):
        line = _measure(ridge, strength, path, faintest, thickest)
        if line and line.share >= least_share and not any(other.meets(line) for other in lines):
            lines.append(line)
    return lines


def _paths(
    ridge: np.ndarray, faintest: float, least_shares: np.ndarray
) -> list[tuple[np.ndarray, float]]:
    height, width = ridge.shape
    rises, shifts, margin = _fan(height, width)
    strips = cv2.transpose(cv2.resize(ridge, (_STRIPS, height), interpolation=cv2.INTER_AREA))
    strips = cv2.copyMakeBorder(strips, 0, 0, margin, margin, cv2.BORDER_CONSTANT, value=0)
    # The root lets a long pale line outweigh a short dark stroke.
    sums = _windows(cv2.sqrt(strips), height)[shifts].sum(axis=0)
    scores = sums.max(axis=0)
    peaks = (scores >= cv2.dilate(scores[None], kernel(1, 2 * _NEAREST + 1))[0]).nonzero()[0]
    peaks = peaks[(-scores[peaks]).argsort()]
    slopes = sums.take(peaks, axis=1).argmax(axis=0)
    along = cv2.dilate(strips, kernel(1, 3)).take(shifts.take(slopes, axis=1) + peaks)
    counts = (along > _DOTTED * faintest).sum(axis=0).tolist()
    return [
        (rises[slope] + row, least)
        for row, slope, count in zip(peaks.tolist(), slopes.tolist(), counts, strict=True)
        if count >= (least := least_shares.item(row)) * _STRIPS
    ]


def _windows(values: np.ndarray, length: int) -> np.ndarray:
    """Every run of `length` values, by the flat position of its first, without a copy."""
    shape = (values.size - length + 1, length)
    return np.ndarray(shape, values.dtype, values.data, strides=(values.itemsize,) * 2)


@lru_cache(maxsize=256)
def _fan(height: int, width: int) -> tuple[np.ndarray, np.ndarray, int]:
    """Paths through row 0 whose ends are a pixel apart; (strips, paths), their flat positions
    among the strips laid end to end; and the margin by which each strip must be padded."""
    margin = math.ceil(_STEEPEST * width / 2)
    slopes = np.array(sorted(np.linspace(-_STEEPEST, _STEEPEST, 2 * margin + 1), key=abs))
    strips = np.arange(_STRIPS)[:, None]
    rows = np.round(((strips + 0.5) / _STRIPS - 0.5) * width * slopes).astype(np.intp)
    shifts = strips * (height + 2 * margin) + margin + rows
    return slopes[:, None] * (np.arange(width) - (width - 1) / 2), shifts, margin


def _measure(
    ridge: np.ndarray, strength: np.ndarray, rows: np.ndarray, faintest: float, thickest: int
) -> Line | None:
    """The longest stretch of line on a path. It goes on under the ink that hides it, and over
    gaps narrower than the `thickest` line."""
    near = band(ridge, rows, thickest)
    along = np.maximum(np.maximum(near[thickest - 1], near[thickest]), near[thickest + 1])
    least = max(faintest, EDGE * float(usual(along)))
    shows = (along > least).tobytes()
    start, end = shows.find(1), shows.rfind(1) + 1
    if bytes(thickest) in shows[start:end]:
        stretches, start = [], 0
        for stretch in (band(strength, rows, 0)[0] > least).tobytes().split(bytes(thickest)):
            end = start + len(stretch)
            stretches.append((shows.find(1, start, end), shows.rfind(1, start, end) + 1))
            start = end + thickest
        start, end = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
    return line_between(near, rows, start, end, faintest) if end - start > 1 else None
