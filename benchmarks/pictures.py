"""Composing glyphs onto paper, as scans and photos show them. The tests use these too."""

import io
from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from dastkhat.demo.pen import BLUE, darkening
from dastkhat.glyphs.geometry import binarise, disc, pad, pen_width, scale_to, skeleton

Random = np.random.Generator
Colour = tuple[int, int, int]
BLACK, RED, PENCIL, GREY = (
    (25, 25, 30),
    (200, 40, 50),
    (150, 150, 155),
    (130, 130, 130),
)


@dataclass
class Sheet:
    """A picture being made. `None` for a glyph leaves it empty."""

    pixels: np.ndarray
    random: Random

    @classmethod
    def blank(cls, random: Random, height: int, width: int = 0, tone: float = 245) -> "Sheet":
        return cls(np.full((height, width or height, 3), tone, np.float32), random)

    def paint(self, cover: np.ndarray, colour: Colour) -> "Sheet":
        """Ink darkens what is under it."""
        self.pixels *= darkening(cover, colour)
        return self

    def write(
        self,
        glyph: np.ndarray | None,
        colour: Colour = BLACK,
        fill: float = 0.62,
        place: tuple[float, float] | None = None,
    ) -> "Sheet":
        """At its true size among glyphs, the largest taking up `fill` of the picture."""
        if glyph is None:
            return self
        height, width = self.pixels.shape[:2]
        side = max(3, round(fill * min(height, width) * min(1, max(glyph.shape) / 50)))
        scaled, cover = scale_to(glyph, side), np.zeros((height, width), np.uint8)
        y, x = place or self.random.uniform(0.38, 0.62, 2)
        top, left = round(y * (height - scaled.shape[0])), round(x * (width - scaled.shape[1]))
        cover[top : top + scaled.shape[0], left : left + scaled.shape[1]] = scaled
        return self.paint(cover, colour)

    def rule(
        self, paths: list[list[tuple[float, float]]], colour: Colour, dotted: bool = False
    ) -> "Sheet":
        """Lines through points given as shares of the picture, all turned a little."""
        height, width = self.pixels.shape[:2]
        cover, pen = np.zeros((3 * height, 3 * width), np.uint8), int(self.random.integers(3, 8))
        turn = self.random.uniform(-0.02, 0.02) * min(1, 3 * height / width)
        for path in paths:
            points = (np.array(path) - 0.5) * [3 * width, 3 * height]
            points = points @ np.array([[1, turn], [-turn, 1]]) + [1.5 * width, 1.5 * height]
            cv2.polylines(cover, [np.round(points).astype(np.int32)], False, 255, pen)
        if dotted:
            period = int(self.random.integers(12, 24))
            cover[np.indices(cover.shape).sum(axis=0) % period > period // 2] = 0
        return self.paint(cv2.resize(cover, (width, height), interpolation=cv2.INTER_AREA), colour)

    def frame(self, colour: Colour, radius: float = 0.0, dotted: bool = False) -> "Sheet":
        reach = 0.5 - self.random.uniform(0.01, 0.1) - radius
        angles = np.linspace(0.01, 2 * np.pi + 0.01, 65)
        path = [
            (
                0.5 + reach * np.sign(np.cos(a)) + radius * np.cos(a),
                0.5 + reach * np.sign(np.sin(a)) + radius * np.sin(a),
            )
            for a in angles
        ]
        return self.rule([path], colour, dotted)

    def edges(self, colour: Colour) -> "Sheet":
        """Pieces of ruling along one or two edges."""
        paths = []
        for edge in self.random.choice(4, self.random.integers(1, 3), replace=False):
            depth, end = self.random.uniform(0.01, 0.1), self.random.choice([0.6, 1.1, 1.1])
            at = depth if edge % 2 else 1 - depth
            paths.append([(-0.1, at), (end, at)] if edge < 2 else [(at, -0.1), (at, end)])
        return self.rule(paths, colour)

    def lined(self) -> "Sheet":
        rows = np.arange(self.random.uniform(0, 0.4), 1, self.random.uniform(0.3, 0.6))
        return self.rule([[(-0.1, y), (1.1, y)] for y in rows], (140, 165, 205))

    def dotted(self) -> "Sheet":
        cover, step = np.zeros(self.pixels.shape[:2], np.uint8), int(self.random.integers(14, 26))
        cover[self.random.integers(step) :: step, self.random.integers(step) :: step] = 255
        return self.paint(cv2.dilate(cover, np.ones((2, 2), np.uint8)), (150, 150, 150))

    def shadow(self) -> "Sheet":
        y, x = np.indices(self.pixels.shape[:2]) / len(self.pixels) - 0.5
        angle, softness = self.random.uniform(0, 2 * np.pi), self.random.uniform(0.06, 0.5)
        across = (x * np.cos(angle) + y * np.sin(angle) - self.random.uniform(-0.3, 0.3)) / softness
        self.pixels *= (0.76 + 0.24 * np.tanh(across))[..., None]
        return self

    def save(
        self, file_format: str = "PNG", grain: float = 3, mode: str = "RGB", **options: object
    ) -> bytes:
        noise = grain * self.random.standard_normal((*self.pixels.shape[:2], 1), np.float32)
        picture = Image.fromarray(np.clip(self.pixels + noise, 0, 255).astype(np.uint8))
        return encode(picture.convert(mode, dither=Image.Dither.NONE), file_format, **options)


def encode(picture: Image.Image, file_format: str = "PNG", **options: object) -> bytes:
    picture.save(buffer := io.BytesIO(), file_format, compress_level=1, **options)
    return buffer.getvalue()


def _plain(
    glyph: np.ndarray | None,
    random: Random,
    colour: Colour = BLACK,
    side: int = 96,
    tone: float = 245,
) -> Sheet:
    return Sheet.blank(random, side, tone=tone).write(glyph, colour)


def _hairline(glyph: np.ndarray) -> np.ndarray:
    large = binarise(cv2.GaussianBlur(pad(scale_to(glyph, 4 * max(glyph.shape)), 12), (0, 0), 2))
    if pen_width(large) > 0.3 * max(large.shape) - 8:  # a blot stays a dot
        return large
    return cv2.dilate(skeleton(large).astype(np.uint8) * 255, disc(2))


def _transparent(glyph: np.ndarray, random: Random) -> bytes:
    alpha = pad(glyph, 15)
    return encode(Image.fromarray(np.dstack([np.zeros((*alpha.shape, 3), np.uint8), alpha])))


def _turned(glyph: np.ndarray, random: Random) -> bytes:
    sheet, exif = _plain(glyph, random), Image.Exif()
    sheet.pixels, exif[0x0112] = np.rot90(sheet.pixels), 6
    return sheet.save("JPEG", quality=90, exif=exif)


def _inverted(glyph: np.ndarray, random: Random) -> bytes:
    sheet = _plain(glyph, random, tone=235)
    return Sheet(255 - sheet.pixels, random).save()


def _touching(glyph: np.ndarray, random: Random) -> bytes:
    sheet = Sheet.blank(random, 96).rule(
        [[(0.03, 0.03), (0.97, 0.03), (0.97, 0.97), (0.03, 0.97), (0.03, 0.03)]], GREY
    )
    near = 4.5 / (
        96 - 0.62 * 96 * min(1, max(glyph.shape) / 50) * glyph.shape[0] / max(glyph.shape)
    )
    return sheet.write(
        glyph, BLUE if random.random() < 0.5 else BLACK, place=(1 - near, 0.5)
    ).save()


Render = Callable[..., bytes]

# These also make empty cells, when given None for a glyph.
PAPERS: dict[str, Render] = {
    "black ink": lambda g, r: _plain(g, r).save(),
    "grey paper": lambda g, r: _plain(g, r, tone=150).save(grain=5),
    "shadow": lambda g, r: _plain(g, r, BLUE).shadow().save(),
    "dotted paper": lambda g, r: _plain(g, r, BLUE).dotted().save(),
    "lined paper": lambda g, r: _plain(g, r, BLUE).lined().save(),
    "JPEG noise": lambda g, r: _plain(g, r, BLUE).save("JPEG", grain=7, quality=30),
    "solid frame": lambda g, r: _plain(g, r).frame(BLACK).save(),
    "grey frame, red ink": lambda g, r: _plain(g, r, RED).frame(GREY).save("JPEG", quality=85),
    "dotted frame": lambda g, r: _plain(g, r, BLUE).frame(BLACK, dotted=True).save(),
    "rounded frame": lambda g, r: _plain(g, r, BLUE).frame(GREY, r.uniform(0.08, 0.2)).save(),
    "pencil in a black frame": lambda g, r: _plain(g, r, PENCIL).frame(BLACK).save(),
    "ruling at the edges": lambda g, r: _plain(g, r).edges(BLACK).save(),
}
KINDS: dict[str, Render] = {
    **PAPERS,
    "stroke touching the frame": _touching,
    "near the frame": lambda g, r: (
        Sheet.blank(r, 96).write(g, fill=0.5, place=(0.5, 0.22)).frame(BLACK).save()
    ),
    "light on dark": _inverted,
    "pencil": lambda g, r: _plain(g, r, PENCIL, tone=225).save(),
    "hairline": lambda g, r: encode(Image.fromarray(255 - pad(_hairline(g), 40))),
    "marker": lambda g, r: _plain(
        cv2.dilate(pad(scale_to(g, 2 * max(g.shape)), 3), disc(4)), r
    ).save(),
    "off centre": lambda g, r: (
        Sheet.blank(r, 200, 260).write(g, fill=0.3, place=tuple(r.choice([0.06, 0.94], 2))).save()
    ),
    "tight crop": lambda g, r: encode(Image.fromarray(255 - g)),
    "tight crop, light on dark": lambda g, r: encode(Image.fromarray(g)),
    "tight crop, blue on grey": lambda g, r: (
        Sheet.blank(r, len(g), g.shape[1], 200).paint(g, BLUE).save()
    ),
    "25 pixels": lambda g, r: encode(Image.fromarray(255 - scale_to(pad(g, 2), 25))),
    "large photo": lambda g, r: _plain(g, r, BLUE, 900, 200).shadow().save("JPEG", quality=80),
    "transparent ground": _transparent,
    "EXIF rotation": _turned,
    "1-bit Group 4 TIFF": lambda g, r: _plain(g, r).save("TIFF", mode="1", compression="group4"),
    "16-bit PNG": lambda g, r: encode(Image.fromarray(60000 - 200 * pad(g, 15).astype(np.uint16))),
    "CMYK JPEG": lambda g, r: _plain(g, r, BLUE).save("JPEG", mode="CMYK"),
    "palette GIF": lambda g, r: _plain(g, r, RED).save("GIF", mode="P"),
    "WebP": lambda g, r: _plain(g, r, BLUE).save("WEBP", method=0),
    "grey BMP": lambda g, r: _plain(g, r).save("BMP", mode="L"),
}


def struck_out(glyph: np.ndarray, random: Random) -> bytes:
    """A glyph under a cross, two slashes or a zigzag."""
    sheet = _plain(glyph, random, BLUE)
    zigzag = [(0.25 + 0.5 * (step % 2), 0.25 + 0.06 * step) for step in range(9)]
    paths = (
        [[(0.2, 0.2), (0.8, 0.8)], [(0.8, 0.2), (0.2, 0.8)]],
        [[(0.15, 0.6), (0.8, 0.25)], [(0.2, 0.75), (0.85, 0.4)]],
        [zigzag],
    )[random.integers(3)]
    shaken = [[tuple(np.add(point, random.normal(0, 0.03, 2))) for point in path] for path in paths]
    return sheet.rule(shaken, BLUE).save()


def free_row(
    glyphs: list[np.ndarray], random: Random, lined: bool = False, gap: tuple[int, int] = (4, 18)
) -> bytes:
    """The glyphs at their own sizes, unevenly spaced about one line."""
    gaps = random.integers(gap[0], gap[1], len(glyphs))
    cover, left = (
        np.zeros((100, int(gaps.sum()) + sum(g.shape[1] for g in glyphs) + 40), np.uint8),
        20,
    )
    for glyph, gap in zip(glyphs, gaps, strict=True):
        top = (100 - len(glyph)) // 2 + random.integers(-5, 6)
        cover[top : top + len(glyph), left : left + glyph.shape[1]] = glyph
        left += glyph.shape[1] + gap
    sheet = Sheet.blank(random, *cover.shape).paint(cover, BLUE)
    return (sheet.rule([[(-0.1, 0.68), (1.1, 0.68)]], (140, 165, 205)) if lined else sheet).save()


def boxed_row(glyphs: list[np.ndarray | None], random: Random) -> bytes:
    """The glyphs in boxes that share their sides, or stand apart."""
    pitch, apart = 84, random.choice([0, 0.06])
    cover = np.zeros((110, pitch * len(glyphs) + 30), np.uint8)
    boxes = []
    for index, glyph in enumerate(glyphs):
        x0, x1 = ((15 + pitch * (index + share)) / cover.shape[1] for share in (apart, 1 - apart))
        boxes.append([(x0, 0.1), (x1, 0.1), (x1, 0.9), (x0, 0.9), (x0, 0.1)])
        if glyph is not None:
            top = (110 - len(glyph)) // 2 + random.integers(-5, 6)
            left = 15 + pitch * index + (pitch - glyph.shape[1]) // 2 + random.integers(-5, 6)
            cover[top : top + len(glyph), left : left + glyph.shape[1]] = glyph
    sheet = Sheet.blank(random, *cover.shape).paint(cover, BLUE)
    return sheet.rule(boxes, GREY if random.random() < 0.5 else BLACK).save()
