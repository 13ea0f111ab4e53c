"""Copies of a glyph as another hand, pen or scanner would have made it."""

import cv2
import numpy as np

from dastkhat.core.glyphs import binarise, crop, disc, pad, pen_width, scale_to, skeleton

_WORKING_SIDE = 64


def distort(glyph: np.ndarray, random: np.random.Generator, variant: int) -> np.ndarray:
    """Slant, turn and stretch the glyph. `variant` cycles through the pens and the blur."""
    tight = crop(glyph)
    large = pad(scale_to(pad(tight, 1), _WORKING_SIDE), _WORKING_SIDE // 4)
    angle, slant = random.uniform(-0.17, 0.17), random.uniform(-0.2, 0.2)
    cos, sin, stretch = np.cos(angle), np.sin(angle), np.exp(random.uniform(-0.15, 0.15))
    linear = np.array([[cos, -sin], [sin, cos]]) @ np.array([[stretch, slant], [0, 1]])
    centre = np.array(large.shape[::-1]) / 2
    matrix = np.column_stack([linear, centre - linear @ centre])
    moved = _shift_marks(binarise(cv2.warpAffine(large, matrix, large.shape[::-1])), random)
    return crop(_PENS[variant % len(_PENS)](moved, random))


def _shift_marks(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Writers place a letter's dots loosely."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(glyph)
    if count <= 2:
        return glyph
    body = glyph * (labels == 1 + stats[1:, cv2.CC_STAT_AREA].argmax())
    marks = np.roll(glyph - body, (random.integers(-4, 5), random.integers(-7, 8)), (0, 1))
    return glyph if (marks & cv2.dilate(body, None)).any() else body | marks


def _same_pen(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    return glyph


def _thin_pen(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Redraw the strokes' centre lines. A thin pen makes a blot by going round it."""
    pen = pen_width(glyph)
    lines = skeleton(glyph).astype(np.uint8) * np.uint8(255)
    if pen > 0.36 * _WORKING_SIDE:
        outline = cv2.findContours(glyph, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
        ring = [cv2.convexHull(np.vstack(outline))]
        return cv2.polylines(0 * glyph, ring, True, 255, int(random.integers(3, 12)))
    return cv2.dilate(lines, disc(max(1, round(pen * random.uniform(0.2, 0.65)))))


def _thick_pen(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    return cv2.dilate(glyph, disc(int(random.integers(3, 6))))


def _blurred(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    soft = cv2.GaussianBlur(glyph, (0, 0), random.uniform(0.8, 1.8))
    return binarise(scale_to(soft, int(random.integers(36, 64))))


_PENS = (_same_pen, _thin_pen, _thick_pen, _same_pen, _thin_pen, _blurred)
