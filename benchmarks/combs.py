"""Composing combs in the styles that printers use, and spoiling pictures as cameras do.
The tests use these too."""

import io
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from benchmarks.pictures import BLACK, BLUE, GREY, PENCIL, Colour, Random, Sheet
from dastkhat.glyphs.geometry import resize

_MARGIN = 22
_PALE: Colour = (195, 195, 200)


@dataclass(frozen=True)
class Comb:
    """Lengths are pixels. `gutter` parts the boxes, whose corners have a `radius`. With `ticks`
    the boxes have no top, and sides of that height. `jitter` is how far a glyph strays."""

    width: int = 60
    height: int = 72
    gutter: int = 0
    radius: int = 0
    ticks: int = 0
    comb_lines: Colour = BLACK
    dividers: Colour = BLACK
    dotted: bool = False
    pen: Colour = BLUE
    jitter: int = 5

    def filled(self, glyphs: Sequence[np.ndarray | None], random: Random) -> np.ndarray:
        """RGB pixels, with the glyphs from left to right."""
        pitch = self.width + self.gutter
        shape = (self.height + 2 * _MARGIN, pitch * len(glyphs) - self.gutter + 2 * _MARGIN)
        comb_lines, dividers, ink = np.zeros((3, *shape), np.uint8)
        for place, glyph in enumerate(glyphs):
            left = _MARGIN + place * pitch
            self._draw_box(left, comb_lines, dividers)
            if glyph is not None:
                factor = min(1, 1.1 * self.width / glyph.shape[1], self.height / len(glyph))
                high, wide = (max(1, round(side * factor)) for side in glyph.shape)
                y, x = random.integers(-self.jitter, self.jitter + 1, 2)
                top = _MARGIN + (self.height - high) // 2 + y
                window = ink[top:, left + (self.width - wide) // 2 + x :][:high, :wide]
                np.maximum(window, resize(glyph, high, wide)[: len(window)], out=window)
        if self.dotted:
            gaps = np.indices(shape).sum(axis=0) % 7 < 3
            comb_lines[gaps] = dividers[gaps] = 0
        sheet = Sheet.blank(random, *shape, tone=225).paint(comb_lines, self.comb_lines)
        sheet.paint(dividers & ~comb_lines, self.dividers).paint(ink, self.pen)
        sheet.pixels = cv2.GaussianBlur(sheet.pixels, (0, 0), 0.6)
        return np.asarray(Image.open(io.BytesIO(sheet.save())))

    def _draw_box(self, left: int, comb_lines: np.ndarray, dividers: np.ndarray) -> None:
        top, right, bottom, bend = _MARGIN, left + self.width, _MARGIN + self.height, self.radius
        for y in (bottom,) if self.ticks else (top, bottom):
            cv2.line(comb_lines, (left + bend, y), (right - bend, y), 255, 2)
        for x in (left, right):
            start = bottom - self.ticks if self.ticks else top + bend
            cv2.line(dividers, (x, start), (x, bottom - bend), 255, 2)
        corners = [(right - bend, bottom - bend), (left + bend, bottom - bend)]
        corners += [(left + bend, top + bend), (right - bend, top + bend)]
        for quarter, centre in enumerate(corners if bend else ()):
            cv2.ellipse(comb_lines, centre, (bend, bend), 90 * quarter, 0, 90, 255, 2)


COMBS = {
    "black": Comb(),
    "pale dividers": Comb(dividers=_PALE),
    "pale print": Comb(comb_lines=_PALE, dividers=_PALE, pen=BLACK),
    "pencil in black": Comb(pen=PENCIL),
    "dotted": Comb(dotted=True),
    "apart": Comb(gutter=10, comb_lines=GREY, dividers=GREY),
    "rounded": Comb(gutter=8, radius=10),
    "ticks": Comb(ticks=14),
    "narrow": Comb(width=42, height=54, jitter=4),
    "strokes on the lines": Comb(width=48, height=56, jitter=11, comb_lines=GREY, dividers=GREY),
}


def _paper(pixels: np.ndarray) -> list[float]:
    return np.atleast_1d(np.median(pixels, axis=(0, 1))).tolist()


def turned(pixels: np.ndarray, degrees: float) -> np.ndarray:
    fill = tuple(map(round, _paper(pixels)))
    picture = Image.fromarray(pixels)
    return np.asarray(picture.rotate(degrees, Image.Resampling.BICUBIC, True, fillcolor=fill))


def bent(pixels: np.ndarray, share: float) -> np.ndarray:
    """In a wave that rises and falls by this share of the height."""
    height, width = pixels.shape[:2]
    margin = int(share * height) + 1
    rows, columns = np.indices((height + 2 * margin, width), np.float32)
    rows += share * height * np.sin(1.5 * np.pi * columns / width) - margin
    return cv2.remap(pixels, columns, rows, cv2.INTER_LINEAR, borderValue=_paper(pixels))


def scaled(pixels: np.ndarray, factor: float) -> np.ndarray:
    return resize(pixels, *(round(side * factor) for side in pixels.shape[:2]))


def recompressed(pixels: np.ndarray, quality: int) -> np.ndarray:
    Image.fromarray(pixels).save(file := io.BytesIO(), "JPEG", quality=quality)
    return np.asarray(Image.open(file))


def spoilers(degrees: float, bend: float) -> dict[str, Callable[[np.ndarray], np.ndarray]]:
    return {
        "as it is": lambda pixels: pixels,
        "turned left": lambda pixels: turned(pixels, degrees),
        "turned right": lambda pixels: turned(pixels, -degrees / 3),
        "bent": lambda pixels: bent(pixels, bend),
        "at 0.6 of its size": lambda pixels: scaled(pixels, 0.6),
        "at 2.5 times its size": lambda pixels: scaled(pixels, 2.5),
        "blurred": lambda pixels: cv2.GaussianBlur(pixels, (0, 0), 1),
        "JPEG of quality 30": lambda pixels: recompressed(pixels, 30),
    }
