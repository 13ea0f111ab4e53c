"""Composing dates, postal codes, amounts and checked numbers. The tests use these too.

The digits are real. The separators are drawn, with a shaky pen of the digits' width.
"""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence

import cv2
import numpy as np

from benchmarks.pictures import BLACK, BLUE, Random, Sheet
from dastkhat.glyphs.geometry import crop, pen_width
from dastkhat.recognition.fields import KINDS

Hand = Mapping[str, Iterator[np.ndarray]]

_HEIGHT = 130
# Separators are drawn this many times too large, for smooth edges.
_FINE = 4
# The ranges of a stroke's length, lean to the right in degrees, drop below the middle, and bow.
# Lengths are shares of the digits' height.
_STROKES = {
    "/": ((0.95, 1.6), (15, 38), (-0.1, 0.2), (-0.04, 0.04)),
    "-": ((0.35, 0.8), (78, 102), (-0.12, 0.15), (-0.05, 0.05)),
    ",": ((0.28, 0.55), (10, 45), (0.45, 0.75), (0, 0.18)),
    "٫": ((0.4, 0.65), (20, 50), (0.45, 0.7), (0, 0.12)),
    "،": ((0.4, 0.55), (5, 30), (0.42, 0.6), (-0.35, -0.25)),
    "٬": ((0.28, 0.42), (10, 40), (-0.7, -0.52), (0, 0.18)),
    ".": ((0.01, 0.06), (0, 180), (0.42, 0.6), (0, 0)),
}
# The ends of each stroke, in a square of side 1.
_FENCES = {
    "=": [(0, 0.3, 1, 0.3), (0, 0.7, 1, 0.7)],
    "×": [(0, 0, 1, 1), (0, 1, 1, 0)],
    "#": [(0, 0.3, 1, 0.3), (0, 0.7, 1, 0.7), (0.4, 0, 0.25, 1), (0.8, 0, 0.65, 1)],
}


def hand(glyphs: Sequence[np.ndarray], digits: Sequence[str]) -> Hand:
    """For each ASCII digit, its glyphs over and over."""
    return {
        digit: itertools.cycle([g for g, own in zip(glyphs, digits, strict=True) if own == digit])
        for digit in set(digits)
    }


def random_digits(random: Random, count: int) -> str:
    return "".join(map(str, random.integers(10, size=count)))


def _valid(kind: str, count: int) -> Callable[[Random], str]:
    def draw(random: Random) -> str:
        while KINDS[kind].objection(text := random_digits(random, count)):
            pass
        return text

    return draw


def _date(random: Random) -> str:
    year, month, day = (random.integers(*ends) for ends in ((1330, 1410), (1, 13), (1, 30)))
    return f"{year}/{month:02}/{day:02}" if random.random() < 0.6 else f"{year}/{month}/{day}"


def _amount(random: Random) -> str:
    return f"{random.integers(10, 10_000) * 10 ** random.integers(2, 6):,}"


TEXTS: dict[str, Callable[[Random], str]] = {
    "date": _date,
    "postcode": lambda random: f"{random_digits(random, 5)}-{random_digits(random, 5)}",
    "amount": _amount,
    "mobile": lambda random: f"09{random_digits(random, 9)}",
    "national-id": _valid("national-id", 10),
    "card": _valid("card", 16),
    "sheba": _valid("sheba", 24),
}


def _separator(mark: str, height: float, pen: float, random: Random) -> tuple[np.ndarray, float]:
    """Its ink, and how many pixels its centre lies below the middle."""
    if mark in _FENCES:
        return _fence(mark, height, pen, random), 0
    length, lean, drop, bow = (random.uniform(*ends) for ends in _STROKES[mark])
    along = np.linspace(-0.5, 0.5, 9)
    across = bow * (1 - 4 * along**2) + random.normal(0, 0.008, len(along))
    cos, sin = np.cos(np.radians(lean)), np.sin(np.radians(lean))
    points = np.column_stack([across * cos - along * sin, across * sin + along * cos])
    canvas = np.zeros((_HEIGHT * _FINE,) * 2, np.uint8)
    points = np.round((points * length * height + _HEIGHT / 2) * _FINE).astype(np.int32)
    width = pen * random.uniform(*((1.1, 1.5) if mark == "." else (0.75, 1.1)))
    cv2.polylines(canvas, [points], False, 255, round(width * _FINE))
    return crop(cv2.resize(canvas, (_HEIGHT,) * 2, interpolation=cv2.INTER_AREA)), drop * height


def _fence(mark: str, height: float, pen: float, random: Random) -> np.ndarray:
    ends = np.array(_FENCES[mark]).reshape(-1, 2, 2)
    ends = (ends + random.normal(0, 0.06, ends.shape)) * height * random.uniform(0.6, 1)
    canvas = np.zeros((_HEIGHT,) * 2, np.uint8)
    points = np.round(ends + _HEIGHT / 3).astype(np.int32)
    return crop(cv2.polylines(canvas, list(points), False, 255, max(1, round(0.8 * pen))))


def _line(text: str, writer: Hand, random: Random) -> np.ndarray:
    glyphs = {at: next(writer[char]) for at, char in enumerate(text) if char.isdecimal()}
    tall = [len(glyph) for at, glyph in glyphs.items() if text[at] != "0"]
    height, pen = np.mean(tall or [32]), np.median([pen_width(g) for g in glyphs.values()])
    parts = [np.zeros((_HEIGHT, 20), np.uint8)]
    for at, char in enumerate(text):
        ink, drop = (
            (glyphs[at], random.uniform(-4, 4))
            if at in glyphs
            else _separator(char, float(height), float(pen), random)
        )
        top = round((_HEIGHT - len(ink)) / 2 + drop)
        parts.append(
            np.pad(ink, ((top, _HEIGHT - top - len(ink)), (0, int(random.integers(4, 15)))))
        )
    return np.hstack([*parts, parts[0]])


def written(text: str, writer: Hand, random: Random, tilt: float = 0, spacing: int = 60) -> bytes:
    """A line for each word of the text, `spacing` pixels apart, all turned by `tilt` degrees."""
    lines = [_line(word, writer, random) for word in text.split()]
    width = max(line.shape[1] for line in lines)
    rise = round(width * abs(np.sin(np.radians(tilt))) / 2)
    cover = np.zeros((_HEIGHT + spacing * (len(lines) - 1) + 2 * rise, width + rise // 2), np.uint8)
    for number, line in enumerate(lines):
        window = cover[rise + number * spacing :, rise // 4 :][:_HEIGHT, : line.shape[1]]
        np.maximum(window, line, out=window)
    size = cover.shape[::-1]
    cover = cv2.warpAffine(cover, cv2.getRotationMatrix2D(np.divide(size, 2), tilt, 1), size)
    return Sheet.blank(random, *cover.shape).paint(cover, (BLUE, BLACK)[random.integers(2)]).save()
