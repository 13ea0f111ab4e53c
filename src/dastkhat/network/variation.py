"""A glyph as another writer, pen and camera would have left it, after cleaning.

The SVM's copies (`production/distort.py`) are milder, as it keeps each one that it finds hard.
"""

import cv2
import numpy as np

from dastkhat.glyphs.geometry import binarise, crop, disc, pad, scale_to
from dastkhat.production.distort import WORKING_SIDE, shift_marks, thin_pen

Random = np.random.Generator

_CANVAS = WORKING_SIDE * 3 // 2
# Each pixel's x and y from the middle of the canvas, and a 1.
_PLACES = np.dstack([*np.indices((_CANVAS, _CANVAS))[::-1] - _CANVAS / 2]).astype(np.float32)
# Standard deviations: of the turn in radians, the slant, the log stretch, and a bend in pixels.
_TURN, _SLANT, _STRETCH, _BEND = 0.09, 0.12, 0.13, 2.4
_SLIGHTLY = 0.6
# Scanned data sets have thick strokes, and a ballpoint's are thin, so most glyphs get another pen.
_THIN, _THICK, _BROAD_NIB = 0.36, 0.08, 0.05
# These shares are photographed coarsely, and lose a stripe where print was taken out.
_PHOTOGRAPHED, _STRIPED = 0.35, 0.02
# A photographed glyph of fewer pixels is enlarged before it is cut.
_ENLARGED = 26


def varied(glyph: np.ndarray, random: Random, *, is_printed: bool = False) -> np.ndarray:
    moved = shift_marks(binarise(_warped(crop(glyph), random)), random)
    drawn = (_in_another_weight if is_printed else _with_another_pen)(pad(crop(moved), 6), random)
    if random.random() < _STRIPED:
        drawn = _striped(drawn, random)
    if random.random() < _PHOTOGRAPHED:
        drawn = _photographed(drawn, random)
    return crop(drawn) if drawn.any() else glyph


def slightly_varied(glyph: np.ndarray, random: Random) -> np.ndarray:
    """With its own pen and all its detail, such as the teeth that tell ۲ from ۳."""
    moved = binarise(_warped(crop(glyph), random, _SLIGHTLY))
    return crop(moved) if moved.any() else glyph


def _warped(glyph: np.ndarray, random: Random, strength: float = 1.0) -> np.ndarray:
    glyph = scale_to(pad(glyph, 1), WORKING_SIDE)
    turn, slant, stretch = strength * random.normal(0, (_TURN, _SLANT, _STRETCH))
    cos, sin = np.cos(turn), np.sin(turn)
    linear = np.array([[cos, -sin], [sin, cos]]) @ np.array([[np.exp(stretch), slant], [0, 1]])
    places = cv2.transform(_PLACES, np.column_stack([linear, np.divide(glyph.shape[::-1], 2)]))
    bends = random.normal(0, strength * _BEND, (4, 4, 2)).astype(np.float32)
    places += cv2.resize(bends, (_CANVAS, _CANVAS), interpolation=cv2.INTER_CUBIC)
    return cv2.remap(glyph, places, None, cv2.INTER_LINEAR)


def _with_another_pen(glyph: np.ndarray, random: Random) -> np.ndarray:
    draw = random.random()
    if not glyph.any() or draw > _THIN + _THICK + _BROAD_NIB:
        return glyph
    if draw < _THIN:
        return thin_pen(glyph, random)
    if draw < _THIN + _THICK:
        return cv2.dilate(glyph, disc(int(random.integers(3, 7))))
    nib, (x, y) = np.zeros((11, 11), np.uint8), random.integers(-5, 6, 2).tolist()
    return cv2.dilate(thin_pen(glyph, random), cv2.line(nib, (5 - x, 5 - y), (5 + x, 5 + y), 1))


def _in_another_weight(glyph: np.ndarray, random: Random) -> np.ndarray:
    """Fonts differ in how bold they are, and in which of their strokes."""
    change = cv2.erode if random.random() < 0.6 else cv2.dilate
    changed = change(glyph, np.ones(random.integers(1, 9, 2), np.uint8))
    return changed if 2 * np.count_nonzero(changed) > np.count_nonzero(glyph) else glyph


def _striped(glyph: np.ndarray, random: Random) -> np.ndarray:
    glyph = glyph.copy()
    lines = glyph if random.random() < 0.5 else glyph.T
    lines[random.integers(len(lines)) :][: random.integers(2, 5)] = 0
    return glyph


def _photographed(glyph: np.ndarray, random: Random) -> np.ndarray:
    """With few pixels, blur, uneven pressure and grain, and then cut as `imaging/marks.py` does."""
    small = scale_to(glyph, int(random.integers(15, 60))).astype(np.float32)
    small = cv2.GaussianBlur(small, (5, 5), random.uniform(0.3, 0.6 + max(small.shape) / 100))
    pressure = random.uniform(0.45, 1, (4, 4)).astype(np.float32)
    small *= cv2.resize(pressure, small.shape[::-1], interpolation=cv2.INTER_CUBIC)
    peak = small.max()
    small += random.standard_normal(small.shape, np.float32) * (0.05 * random.random() * peak)
    if max(small.shape) < _ENLARGED:  # as a form's field is
        small = cv2.resize(small, None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
    edge = np.maximum(random.uniform(0.4, 0.6) * cv2.dilate(small, None), 0.25 * peak)
    return (small > edge) * np.uint8(255)
