"""Composed marks: what people put in a box besides one character."""

from collections.abc import Callable

import cv2
import numpy as np

from dastkhat.glyphs.geometry import binarise, crop, pen_width, scale_to
from dastkhat.network.variation import Random
from dastkhat.production.scribbles import scribble

# Gives another real character each time that it is called.
Characters = Callable[[], np.ndarray]

# Strokes are given from -1 to 1, which is this many pixels from the middle of the canvas.
_REACH, _CANVAS = 32, 112


def spoiled(characters: Characters, random: Random) -> np.ndarray:
    """A mark that no one should read as a character."""
    return crop(_SPOILERS[random.integers(len(_SPOILERS))](characters, random))


def dash(random: Random) -> np.ndarray:
    along = np.linspace(-1, 1, 4)
    stroke = np.column_stack([along, along * random.normal(0, 0.13) + random.normal(0, 0.025, 4)])
    return crop(drawn([stroke], int(random.integers(3, 17))))


def fence(random: Random) -> np.ndarray:
    """A `=`, `#` or `×`, with which writers close an amount."""
    gap, shape = random.uniform(0.2, 0.5), random.integers(3)
    across = [np.array([[-1, y], [1, y]]) for y in (-gap, gap)]
    down = [stroke[:, ::-1] + [[0.2, 0], [-0.2, 0]] for stroke in across]
    cross = [np.array([[-1.0, -1], [1, 1]]), np.array([[-1.0, 1], [1, -1]])]
    strokes = (across, across + down, cross)[shape]
    shaky = [stroke + random.normal(0, 0.09, (2, 2)) for stroke in strokes]
    return crop(drawn(shaky, int(random.integers(3, 11))))


def drawn(strokes: list[np.ndarray], pen: int, canvas: np.ndarray | None = None) -> np.ndarray:
    points = [np.round(stroke * _REACH + _CANVAS / 2).astype(np.int32) for stroke in strokes]
    canvas = np.zeros((_CANVAS, _CANVAS), np.uint8) if canvas is None else canvas
    return cv2.polylines(canvas, points, False, 255, pen)


def _placed(glyph: np.ndarray, size: float = 1, shift: np.ndarray | None = None) -> np.ndarray:
    """On the canvas. `size` and `shift` are in the units of strokes."""
    glyph = binarise(scale_to(crop(glyph), round(2 * _REACH * size)))
    corner = (_CANVAS - np.array(glyph.shape[::-1])) / 2 + (0 if shift is None else shift * _REACH)
    matrix = np.column_stack([np.eye(2), corner.round()])
    return cv2.warpAffine(glyph, matrix, (_CANVAS, _CANVAS))


def _scribbled(characters: Characters, random: Random) -> np.ndarray:
    return scribble(characters(), random)


def _struck(characters: Characters, random: Random) -> np.ndarray:
    canvas, angle = _placed(characters()), random.normal(0, 0.7)
    way = np.array([np.cos(angle), np.sin(angle)]) * random.uniform(0.9, 1.5)
    strokes = [
        np.array([-way, way]) + random.normal(0, 0.15, 2) for _ in range(random.integers(1, 4))
    ]
    return drawn(strokes, int(np.clip(pen_width(canvas), 2, 8)), canvas)


def _blotted(characters: Characters, random: Random) -> np.ndarray:
    """The pen goes to and fro until little or nothing of the character shows."""
    count = int(random.integers(8, 18))
    zigzag = np.column_stack([(-1.0) ** np.arange(count), np.linspace(-1, 1, count)])
    zigzag = zigzag * random.uniform(0.45, 0.9, 2) + random.normal(0, 0.07, (count, 2))
    stroke = zigzag if random.random() < 0.5 else zigzag[:, ::-1]
    return drawn([stroke], int(random.integers(3, 8)), _placed(characters()))


def _overwritten(characters: Characters, random: Random) -> np.ndarray:
    second = _placed(characters(), random.uniform(0.9, 1.15), random.normal(0, 0.12, 2))
    return _placed(characters()) | second


def _side_by_side(characters: Characters, random: Random) -> np.ndarray:
    """Two in one box, or two of a row that touch. Both keep their sizes, so one may be a zero."""
    first, second = crop(characters()), crop(characters())
    side = max(*first.shape, *second.shape)
    canvas = np.zeros((3 * side, 3 * side), np.uint8)
    lefts = 0, max(1, first.shape[1] + round(side * random.uniform(-0.05, 0.3)))
    for glyph, left in zip((first, second), lefts, strict=True):
        top = round((3 * side - len(glyph)) / 2 + side * random.uniform(-0.12, 0.12))
        canvas[top : top + len(glyph), left : left + glyph.shape[1]] |= glyph
    return canvas


def _slash(characters: Characters, random: Random) -> np.ndarray:
    """For "none". It is straighter than ر, and leans farther than ۱."""
    lean = np.radians(random.uniform(32, 65)) * (1 if random.random() < 0.8 else -1.15)
    way = 1.4 * np.array([np.sin(lean), -np.cos(lean)])
    return drawn([np.array([-way, way])], int(random.integers(2, 7)))


def _frame(characters: Characters, random: Random) -> np.ndarray:
    """Two to four sides of a box, perhaps still with its character."""
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]] * 3) * random.uniform(1, 1.6, 2)
    sides = corners[(start := random.integers(4)) : start + random.integers(3, 6)]
    inside = _placed(characters(), random.uniform(0.4, 1)) if random.random() < 0.5 else None
    return drawn([sides], int(random.integers(2, 6)), inside)


def _stamp(characters: Characters, random: Random) -> np.ndarray:
    """Part of its rim and its lettering."""
    angles = random.uniform(0, 2 * np.pi) + np.linspace(0, random.uniform(1.5, 6.3), 30)
    rim = np.column_stack([np.cos(angles), np.sin(angles)]) * random.uniform(1.2, 1.6, 2)
    canvas = drawn([rim, 0.85 * rim][: random.integers(1, 3)], int(random.integers(2, 5)))
    for _ in range(random.integers(2, 6)):
        canvas |= _placed(characters(), random.uniform(0.2, 0.5), random.uniform(-0.8, 0.8, 2))
    return canvas


def _signature(characters: Characters, random: Random) -> np.ndarray:
    time = np.linspace(0, 1, 120)[:, None, None]
    waves = np.sin(time * random.uniform(5, 30, (3, 2)) + random.uniform(0, 2 * np.pi, (3, 2)))
    path = (waves * random.uniform(0.1, 0.45, (3, 2))).sum(axis=1) + (time[:, 0] - 0.5) * [1, 0]
    return drawn([path], int(random.integers(2, 5)))


# Two in a box come three times, as they have the most shapes and the search for splits meets them.
_SPOILERS = (
    *(_scribbled, _scribbled, _struck, _struck, _blotted, _overwritten, _overwritten),
    *(_side_by_side, _side_by_side, _side_by_side, _slash, _frame, _stamp, _signature),
)
