"""Printing the blank that any template describes, and filling it in. The tests use it too."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw

from benchmarks.desk import MARKS, Hand, demo_hand, put_mark, put_text
from benchmarks.pictures import BLUE, Random, Sheet
from dastkhat.forms.blank import Blank
from dastkhat.forms.field import Field, Shares, cell_name
from dastkhat.forms.lettering import font
from dastkhat.forms.template import Template
from dastkhat.glyphs.geometry import scale_to

SIZE = 1240, 1754
# Free writing has this many pixels for each character.
_PITCH = 52
_WORDS = (
    "please write clearly with a blue pen and keep this sheet flat office bank school year term "
    "signed copy total number paid class list branch account request return before after each"
)


def pixels_of(box: Shares) -> tuple[int, ...]:
    """Left, top, right and bottom."""
    left, top, width, height = np.multiply(box, SIZE * 2).round().astype(int).tolist()
    return left, top, left + width, top + height


def _flat(template: Template, page: int) -> Iterator[Field]:
    """A table's rows are as high as its first column."""
    for field in (field for field in template.fields if (field.page or 1) == page):
        if not field.columns:
            yield field
        for row in range(field.rows):
            drop = row * field.boxes[0].height
            for column in field.columns:
                yield replace(
                    column,
                    name=cell_name(field.name, row + 1, column.name),
                    box=column.box and column.box._replace(top=column.box.top + drop),
                    options={k: b._replace(top=b.top + drop) for k, b in column.options.items()},
                )


def print_form(path: Path, text: str, titles: Sequence[str], wording: int = 0) -> Path:
    """Save the template, and beside it its blank, a TIFF with a page for each title. Forms with the
    same `wording` have the same instructions."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    template, pages = Template.load(path), []
    for number, title in enumerate(titles, 1):
        pages.append(picture := Image.new("L", SIZE, 255))
        pen, random = ImageDraw.Draw(picture), np.random.default_rng([wording, number])
        pen.text((620, 90), title, 0, font(40), anchor="mm")
        for top in (160, 205, 1600, 1645):
            pen.text((110, top), " ".join(random.choice(_WORDS.split(), 8)), 0, font(30))
        for field in _flat(template, number):
            _print_field(pen, field)
    pages[0].save(template.blank, save_all=True, append_images=pages[1:], compression="tiff_lzw")
    return path


def _print_field(pen: ImageDraw.ImageDraw, field: Field) -> None:
    for box in field.boxes:
        left, top, right, bottom = pixels_of(box)
        for x in np.linspace(left, right, (field.cells or 1) + 1).tolist():
            pen.line((x, top, x, bottom), 130, 2)
        pen.rectangle((left - 1, top - 1, right + 1, bottom + 1), None, 0, 3)
    if "." not in field.name:
        pen.text((110, (top + bottom) / 2), field.name.title(), 0, font(32), anchor="lm")


def fill_in(
    path: Path, answers: Mapping[str, str], random: Random, hand: Hand = demo_hand
) -> list[np.ndarray]:
    """Each page's RGB pixels. A choice's answer names the options to tick, and any answer for text
    or a signature is a scribble. A table's cell is named TABLE.ROW.COLUMN."""
    template, pages = Template.load(path), []
    for number, blank in Blank.load_pages(template.blank).items():
        grey = scale_to(blank.photo.grey, max(SIZE))
        cover = np.zeros_like(grey)
        for field in _flat(template, number):
            if answer := answers.get(field.name):
                _answer(cover, field, answer, random, hand)
        sheet = Sheet(np.dstack([grey] * 3).astype(np.float32), random).paint(cover, BLUE)
        pages.append(sheet.pixels.round().astype(np.uint8))
    return pages


def _answer(cover: np.ndarray, field: Field, answer: str, random: Random, hand: Hand) -> None:
    if field.box is None:
        for option in answer.split():
            put_mark(cover, field.options[option], MARKS["tick"], random)
    elif field.type in ("text", "signature"):
        along = np.linspace(0, 1, 80)
        loops = 0.2 + 0.6 * along + 0.06 * np.cos(25 * along), 0.5 + 0.25 * np.sin(25 * along)
        put_mark(cover, field.box, [list(zip(*loops, strict=True))], random)
    else:
        text = answer.ljust(field.cells or int(field.box.width * SIZE[0] / _PITCH))
        put_text(cover, field.box, text[::-1] if field.type == "letters" else text, random, hand)


def scanned(page: np.ndarray, random: Random, *, is_upside_down: bool = False) -> np.ndarray:
    """Grey, a little askew and shifted, soft and grainy."""
    grey = page if page.ndim == 2 else cv2.cvtColor(page, cv2.COLOR_RGB2GRAY)
    size = grey.shape[::-1]
    turn = cv2.getRotationMatrix2D(np.divide(size, 2), random.normal(180 * is_upside_down, 0.6), 1)
    turn[:, 2] += random.normal(0, 6, 2)
    moved = cv2.GaussianBlur(cv2.warpAffine(grey, turn, size, borderValue=255), (0, 0), 0.7)
    return np.asarray((0.95 * moved + random.normal(0, 2, grey.shape)).clip(0, 255), np.uint8)
