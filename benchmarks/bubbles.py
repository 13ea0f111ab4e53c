"""Composed answer sheets with a letter printed in each bubble. The tests use them too."""

import io
import tempfile
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PIL import Image, ImageDraw

from benchmarks.pictures import Random, encode
from benchmarks.tools import Row
from dastkhat import FormReader
from dastkhat.demo.filling import SIZE, scanned
from dastkhat.forms.lettering import font

_OPTIONS, _QUESTIONS = "ABCD", 20
# The sheet is drawn this many times too large, for smooth edges.
_FINE = 2


class Style(NamedTuple):
    """In pixels at 150 dpi: a bubble's `side`, the `gap` between two, and how much the printer
    spreads its ink. `tone` is the print's grey. `scale` is the scan's size."""

    side: int
    gap: int
    tone: int
    spread: int
    scale: float
    is_blank_scanned: bool = False


STYLES = {
    "large and black": Style(36, 16, 0, 0, 1),
    "small and close": Style(24, 6, 0, 0, 1),
    "printed bolder than the blank": Style(28, 10, 0, 2, 1),
    "pale print": Style(28, 10, 140, 1, 1),
    "scanned at 90 dpi": Style(28, 8, 40, 1, 0.6),
    "a scan for a blank, at 110 dpi": Style(26, 8, 40, 0, 0.73, True),
    "small, bold and at 100 dpi": Style(22, 5, 0, 2, 0.67),
}


def _corner(style: Style, question: int, option: int) -> np.ndarray:
    step = style.side + style.gap
    return np.array([300 + option * step + question // 10 * 400, 400 + question % 10 * step])


def _blank(style: Style) -> np.ndarray:
    picture = Image.new("L", (SIZE[0] * _FINE, SIZE[1] * _FINE), 255)
    pen = ImageDraw.Draw(picture)
    pen.text((400, 300), "Answer sheet: fill one bubble in each line", 0, font(72))
    pen.rectangle((300, 600, 2200, 2100), None, 0, 4)
    for question in range(_QUESTIONS):
        for at, letter in enumerate(_OPTIONS):
            corner, side = _corner(style, question, at) * _FINE, style.side * _FINE
            middle = (corner + side / 2).tolist()
            pen.ellipse([*corner, *(corner + side)], None, style.tone, 3)
            pen.text(middle, letter, style.tone, font(round(0.68 * side)), anchor="mm")
        x, y = (_corner(style, question, 0) * _FINE).tolist()
        pen.text((x - 16, y + side / 2), str(question + 1), 0, font(side * 2 // 3), anchor="rm")
    return np.asarray(picture)


def _scan(page: np.ndarray, style: Style, random: Random) -> bytes:
    grey = scanned(cv2.resize(page, SIZE, interpolation=cv2.INTER_AREA), random)
    grey = cv2.resize(grey, None, fx=style.scale, fy=style.scale, interpolation=cv2.INTER_AREA)
    return encode(Image.fromarray(grey), "JPEG", quality=70)


def write_template(folder: Path, style: Style) -> Path:
    blank = cv2.resize(_blank(style), SIZE, interpolation=cv2.INTER_AREA)
    if style.is_blank_scanned:
        small = Image.fromarray(blank).resize([round(side * style.scale) for side in SIZE])
        blank = np.asarray(Image.open(io.BytesIO(encode(small, "JPEG", quality=70))))
    Image.fromarray(blank).save(folder / "sheet.png")
    lines = ["version: 1", "blank: sheet.png", "fields:"]
    for question in range(_QUESTIONS):
        lines += [f"  q{question}:", "    type: choice", "    options:"]
        for at, letter in enumerate(_OPTIONS):
            box = np.divide([*_corner(style, question, at), style.side, style.side], SIZE * 2)
            lines.append(f"      {letter}: {box.round(4).tolist()}")
    (path := folder / "sheet.yaml").write_text("\n".join(lines), "utf-8")
    return path


def _fill(cover: np.ndarray, middle: np.ndarray, side: float, random: Random) -> None:
    """The pen goes to and fro, and may stop short of the rim or run over it."""
    middle, radius = middle + random.normal(0, 0.04 * side, 2), side * random.uniform(0.38, 0.56)
    across = np.linspace(-0.95, 0.95, int(random.integers(10, 22)))
    along = np.sqrt(1 - across**2) * (-1) ** np.arange(len(across))
    turn = cv2.getRotationMatrix2D((0, 0), random.uniform(0, 180), radius)[:, :2]
    points = np.column_stack([along * random.normal(1, 0.06, len(along)), across]) @ turn + middle
    is_pencil = random.random() < 0.5
    tone = random.uniform(0.35, 0.65) if is_pencil else random.uniform(0.7, 0.9)
    cv2.polylines(cover, [points.round().astype(np.int32)], False, tone, 9 if is_pencil else 6)


def filled_sheet(style: Style, random: Random) -> tuple[bytes, list[str]]:
    """A scan, and the letters that are filled for each question: mostly one, or none or two."""
    page = cv2.erode(_blank(style), np.ones((style.spread + 1,) * 2, np.uint8))
    cover, answers = np.zeros(page.shape, np.float32), []
    for question in range(_QUESTIONS):
        count = random.choice(3, p=(0.1, 0.8, 0.1))
        chosen = sorted(random.choice(len(_OPTIONS), count, replace=False).tolist())
        answers.append("".join(_OPTIONS[at] for at in chosen))
        for at in chosen:
            middle = _corner(style, question, at) + style.side / 2
            _fill(cover, middle * _FINE, style.side * _FINE, random)
    return _scan((page * (1 - cover)).astype(np.uint8), style, random), answers


def counts_of(style: Style, sheets: int, folder: Path, seed: int = 0) -> Row:
    reader, random = FormReader.load(write_template(folder, style)), np.random.default_rng(seed)
    counts = dict.fromkeys(("filled", "filled_ok", "empty", "empty_blank", "wrong_untouched"), 0)
    for _ in range(sheets):
        scan, answers = filled_sheet(style, random)
        for field, answer in zip(reader.read(scan)[0].fields.values(), answers, strict=True):
            counts["filled"] += len(answer) == 1
            counts["filled_ok"] += field.status == "ok" and field.text == answer
            counts["empty"] += not answer
            counts["empty_blank"] += field.status == "blank" and not answer
            counts["wrong_untouched"] += field.status != "unsure" and field.text != answer
    return counts


def answer_sheets() -> list[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        return [
            {"style": name, **counts_of(style, 5, Path(scratch), seed=1)}
            for name, style in STYLES.items()
        ]
