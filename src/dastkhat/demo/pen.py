"""Writing glyphs and marks into the boxes of a page. `cover` is the page's ink, 255 on 0."""

from collections.abc import Callable

import cv2
import numpy as np

from dastkhat.core.text import ascii_digits
from dastkhat.datasets.alphabets import LETTERS
from dastkhat.datasets.demo import draw
from dastkhat.forms.field import Shares
from dastkhat.glyphs.geometry import scale_to

Random = np.random.Generator
# Gives a glyph of the character.
Writer = Callable[[str, Random], np.ndarray]
Stroke = list[tuple[float, float]]

BLUE = (30, 50, 160)
# Strokes in and around a tick box, whose side is 1.
_TICK: Stroke = [(0.2, 0.5), (0.42, 0.8), (1.15, -0.15)]
_SHADING: Stroke = [(0.12 + 0.76 * (step % 2), 0.12 + 0.054 * step) for step in range(15)]
MARKS: dict[str, list[Stroke]] = {
    "tick": [_TICK],
    "cross": [[(0.05, 0.05), (0.95, 0.95)], [(0.95, 0.05), (0.05, 0.95)]],
    "filling": [_SHADING],
    "struck-out tick": [_TICK, [(-0.5, 0.45), (1.5, 0.4)], [(-0.45, 0.65), (1.5, 0.6)]],
    "struck-out filling": [_SHADING, [(-0.5, -0.4), (1.5, 1.4)], [(1.5, -0.4), (-0.5, 1.4)]],
    "ring": [[(0.5 + 0.95 * np.cos(a), 0.5 + 0.95 * np.sin(a)) for a in np.linspace(0, 6.3, 40)]],
}


def demo_writer(character: str, random: Random) -> np.ndarray:
    if character.isdecimal():
        return draw("digits", int(character), random)
    return draw("letters", LETTERS.index(character), random)


def put_mark(cover: np.ndarray, box: Shares, strokes: list[Stroke], random: Random) -> None:
    left, top, width, height = np.multiply(box, cover.shape[::-1] * 2)
    for stroke in strokes:
        points = (stroke + random.normal(0, 0.02, (len(stroke), 2))) * (width, height) + (left, top)
        cv2.polylines(cover, [points.round().astype(np.int32)], False, 255, 3, cv2.LINE_AA)


def put_text(cover: np.ndarray, box: Shares, text: str, random: Random, writer: Writer) -> None:
    """The characters are evenly spaced from the left. A space or a slash skips a place."""
    left, top, width, height = np.multiply(box, cover.shape[::-1] * 2)
    pitch = width / len(text)
    for place, character in enumerate(text):
        if character not in " /":
            glyph = writer(character, random)
            size = min(1, max(glyph.shape) / 45, 0.45 if ascii_digits(character) == "0" else 1)
            glyph = scale_to(glyph, round(0.66 * min(pitch, height) * max(size, 0.25)))
            middle = random.normal((top + height / 2, left + (place + 0.5) * pitch), 0.03 * height)
            y, x = np.round(middle - np.divide(glyph.shape, 2)).astype(int)
            cover[y : y + len(glyph), x : x + glyph.shape[1]] |= glyph


def darkening(cover: np.ndarray, colour: tuple[int, int, int]) -> np.ndarray:
    """The share of the red, green and blue light that ink of this colour leaves."""
    return 1 - cover[..., None].astype(np.float32) / 255 * (1 - np.array(colour, np.float32) / 255)


def inked(grey: np.ndarray, cover: np.ndarray) -> np.ndarray:
    """The page in RGB, with the cover on it in blue."""
    return np.asarray((grey[..., None] * darkening(cover, BLUE)).round(), np.uint8)
