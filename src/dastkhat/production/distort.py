"""Copies of a glyph as another style, pen or scanner would have made it."""

import zlib

import cv2
import numpy as np

from dastkhat.glyphs.geometry import (
    binarise,
    crop,
    disc,
    largest_part,
    pad,
    pen_width,
    scale_to,
    skeleton,
)

WORKING_SIDE = 64


def distorted_copies(glyph: np.ndarray, count: int, seed: int) -> list[np.ndarray]:
    """The copies depend on the glyph and the seed alone."""
    random = np.random.default_rng([seed, zlib.crc32(glyph.tobytes())])
    first = int(random.integers(len(_PENS)))
    return [_distort(glyph, random, first + copy) for copy in range(count)]


def _distort(glyph: np.ndarray, random: np.random.Generator, variant: int) -> np.ndarray:
    """Slant, turn, stretch and bend the glyph. `variant` cycles through the pens and the blur."""
    tight = pad(crop(glyph), 1)
    large = pad(scale_to(tight, WORKING_SIDE), WORKING_SIDE // 4)
    moved = shift_marks(binarise(_warp(large, random)), random)
    if pen := _PENS[variant % len(_PENS)]:
        return crop(pen(moved, random))
    # Back at about its own resolution, the copy has a scan's rough edges too.
    factor = max(tight.shape) / WORKING_SIDE * random.uniform(0.9, 1.2)
    return crop(binarise(scale_to(moved, max(8, round(max(moved.shape) * factor)))))


def _warp(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    angle, slant = random.uniform(-0.11, 0.11), random.uniform(-0.13, 0.13)
    cos, sin, stretch = np.cos(angle), np.sin(angle), np.exp(random.uniform(-0.15, 0.15))
    linear = np.array([[cos, -sin], [sin, cos]]) @ np.array([[stretch, slant], [0, 1]])
    height, width = glyph.shape
    x, y = np.arange(width) - width / 2, np.arange(height)[:, None] - height / 2
    bends = random.normal(0, 2.5, (4, 4, 2))
    bends = cv2.resize(bends, (width, height), interpolation=cv2.INTER_CUBIC)
    from_x = linear[0, 0] * x + linear[0, 1] * y + width / 2 + bends[..., 0]
    from_y = linear[1, 0] * x + linear[1, 1] * y + height / 2 + bends[..., 1]
    return cv2.remap(glyph, from_x.astype(np.float32), from_y.astype(np.float32), cv2.INTER_LINEAR)


def shift_marks(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Writers place a letter's dots loosely."""
    if (is_body := largest_part(glyph)) is None:
        return glyph
    body = glyph * is_body
    marks = np.roll(glyph - body, (random.integers(-4, 5), random.integers(-7, 8)), (0, 1))
    return glyph if (marks & cv2.dilate(body, None)).any() else body | marks


def thin_pen(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Redraw the strokes' centre lines. A thin pen makes a blot by going round it."""
    pen = pen_width(glyph)
    lines = skeleton(glyph).astype(np.uint8) * np.uint8(255)
    if pen > 0.36 * WORKING_SIDE:
        outline = cv2.findContours(glyph, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)[0]
        ring = [cv2.convexHull(np.vstack(outline))]
        return cv2.polylines(0 * glyph, ring, True, 255, int(random.integers(3, 12)))
    return cv2.dilate(lines, disc(max(1, round(pen * random.uniform(0.2, 0.65)))))


def _thick_pen(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    return cv2.dilate(glyph, disc(int(random.integers(3, 6))))


def _blurred(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    soft = cv2.GaussianBlur(glyph, (0, 0), random.uniform(0.8, 1.8))
    return binarise(scale_to(soft, int(random.integers(36, 64))))


_PENS = (None, thin_pen, _thick_pen, None, _blurred, None)
