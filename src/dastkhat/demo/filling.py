"""Filling in the form that any template describes, and scanning it, by simulation."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from dastkhat.demo.pen import MARKS, Random, Writer, demo_writer, inked, put_mark, put_text
from dastkhat.forms.blank import Blank
from dastkhat.forms.field import Field, Shares, cell_name
from dastkhat.forms.template import Template
from dastkhat.glyphs.geometry import scale_to

# A4, in pixels.
SIZE, DPI = (1240, 1754), 150
# Free writing has this many pixels for each character.
_PITCH = 52


def pixels_of(box: Shares) -> tuple[int, ...]:
    """Left, top, right and bottom."""
    left, top, width, height = np.multiply(box, SIZE * 2).round().astype(int).tolist()
    return left, top, left + width, top + height


def fields_on(template: Template, page: int) -> Iterator[Field]:
    """Each cell of a table is a field. Its rows are as high as its first column."""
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


def fill_in(
    path: Path, answers: Mapping[str, str], random: Random, writer: Writer = demo_writer
) -> list[np.ndarray]:
    """Each page's RGB pixels. A choice's answer names the options to tick, and any answer for text
    or a signature is a scribble. A table's cell is named TABLE.ROW.COLUMN."""
    template, pages = Template.load(path), []
    for number, blank in Blank.load_pages(template.blank).items():
        grey = scale_to(blank.photo.grey, max(SIZE))
        cover = np.zeros_like(grey)
        for field in fields_on(template, number):
            if answer := answers.get(field.name):
                _answer(cover, field, answer, random, writer)
        pages.append(inked(grey, cover))
    return pages


def _answer(cover: np.ndarray, field: Field, answer: str, random: Random, writer: Writer) -> None:
    if field.box is None:
        for option in answer.split():
            put_mark(cover, field.options[option], MARKS["tick"], random)
    elif field.type in ("text", "signature"):
        along = np.linspace(0, 1, 80)
        loops = 0.2 + 0.6 * along + 0.06 * np.cos(25 * along), 0.5 + 0.25 * np.sin(25 * along)
        put_mark(cover, field.box, [list(zip(*loops, strict=True))], random)
    else:
        text = answer.ljust(field.cells or int(field.box.width * SIZE[0] / _PITCH))
        put_text(cover, field.box, text[::-1] if field.type == "letters" else text, random, writer)


def scanned(page: np.ndarray, random: Random, *, is_upside_down: bool = False) -> np.ndarray:
    """Grey, a little askew and shifted, soft and grainy."""
    grey = page if page.ndim == 2 else cv2.cvtColor(page, cv2.COLOR_RGB2GRAY)
    size = grey.shape[::-1]
    turn = cv2.getRotationMatrix2D(np.divide(size, 2), random.normal(180 * is_upside_down, 0.6), 1)
    turn[:, 2] += random.normal(0, 6, 2)
    moved = cv2.GaussianBlur(cv2.warpAffine(grey, turn, size, borderValue=255), (0, 0), 0.7)
    return np.asarray((0.95 * moved + random.normal(0, 2, grey.shape)).clip(0, 255), np.uint8)
