"""Printing the blank that any template describes. The tests use it too."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from dastkhat.demo.blanks import print_boxes
from dastkhat.demo.filling import SIZE, fields_on, pixels_of
from dastkhat.forms.field import Field
from dastkhat.forms.lettering import font
from dastkhat.forms.template import Template

_WORDS = (
    "please write clearly with a blue pen and keep this sheet flat office bank school year term "
    "signed copy total number paid class list branch account request return before after each"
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
        for field in fields_on(template, number):
            _print_field(pen, field)
    pages[0].save(template.blank, save_all=True, append_images=pages[1:], compression="tiff_lzw")
    return path


def _print_field(pen: ImageDraw.ImageDraw, field: Field) -> None:
    print_boxes(pen, field)
    _, top, _, bottom = pixels_of(field.boxes[-1])
    if "." not in field.name:
        pen.text((110, (top + bottom) / 2), field.name.title(), 0, font(32), anchor="lm")
