"""Struck-out glyphs and scribbles, from which a model learns what not to answer."""

import cv2
import numpy as np

from dastkhat.glyphs.geometry import binarise, crop, pad, scale_to

_SIDE = 96


def scribble(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A cross, slashes, a zigzag or a tangle, over the glyph or alone."""
    kind = random.integers(5)
    canvas = np.zeros((_SIDE, _SIDE), np.uint8)
    if kind == 1 or random.random() < 0.6:
        small = binarise(scale_to(crop(glyph), int(random.integers(45, 75))))
        top, left = ((_SIDE - length) // 2 for length in small.shape)
        canvas[top : top + small.shape[0], left : left + small.shape[1]] = small
    strokes = (_cross, _slashes, _zigzag, _tangle, _loops)[kind](random)
    points = [np.round((stroke * 0.45 + 0.5) * _SIDE).astype(np.int32) for stroke in strokes]
    cv2.polylines(canvas, points, False, 255, int(random.integers(2, 8)))
    return crop(pad(canvas, 1))


def _turned(points: np.ndarray, angle: float) -> np.ndarray:
    return points @ np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def _cross(random: np.random.Generator) -> list[np.ndarray]:
    ends = np.array([[[-1, -1], [1, 1]], [[-1, 1], [1, -1]]]) * random.uniform(0.65, 1, 2)
    return list(ends + random.normal(0, 0.1, ends.shape))


def _slashes(random: np.random.Generator) -> list[np.ndarray]:
    count, angle = random.integers(1, 4), random.uniform(-0.9, 0.9)
    offsets = (np.arange(count) - (count - 1) / 2) * random.uniform(0.2, 0.4)
    lines = [np.array([[-1, y], [1, y]]) + random.normal(0, 0.07, (2, 2)) for y in offsets]
    return [_turned(line, angle) for line in lines]


def _zigzag(random: np.random.Generator) -> list[np.ndarray]:
    count = random.integers(7, 15)
    points = np.column_stack([(-1.0) ** np.arange(count), np.linspace(-1, 1, count)])
    points = points * random.uniform(0.5, 0.8, 2) + random.normal(0, 0.08, (count, 2))
    return [_turned(points, random.uniform(0, np.pi))]


def _tangle(random: np.random.Generator) -> list[np.ndarray]:
    return [random.uniform(-1, 1, (random.integers(8, 22), 2))]


def _loops(random: np.random.Generator) -> list[np.ndarray]:
    time = np.linspace(0, 1, 200)[:, None]
    turns = 2 * np.pi * random.uniform(3, 7) * time * [1, random.uniform(0.7, 1.3)]
    path = np.sin(turns + np.array([0, np.pi / 2])) * random.uniform(0.3, 0.6, 2)
    return [_turned(path + (time - 0.5) * [0.9, 0], random.uniform(0, np.pi))]
