"""A small form with markers, for tests and benchmarks that need many different files."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from benchmarks.pictures import Random, encode
from dastkhat.demo.pen import Writer, demo_writer, put_text
from dastkhat.forms.field import Shares
from dastkhat.forms.lettering import font
from dastkhat.forms.markers import draw_marker

_SIZE, _CELLS = (760, 480), 4
_BOXES = {"number": Shares(0.3, 0.3, 0.4, 0.16), "branch": Shares(0.3, 0.56, 0.4, 0.16)}


def write_card_form(folder: Path, name: str = "card", fields: int = 1, marker: int = 30) -> Path:
    """Its template has the first of the two combs, or both."""
    folder.mkdir(parents=True, exist_ok=True)
    _blank(marker).save(folder / f"{name}.png")
    lines = [
        f"  {field}: {{type: digits, box: {list(box)}, cells: {_CELLS}}}\n"
        for field, box in list(_BOXES.items())[:fields]
    ]
    text = f"version: 2\nname: {name}\nblank: {name}.png\nfields:\n{''.join(lines)}"
    (path := folder / f"{name}.yaml").write_text(text, "utf-8")
    return path


def card(
    *numbers: str, random: Random, hand: Writer = demo_writer, marker: int = 30, kind: str = "JPEG"
) -> bytes:
    """A scan with a number in each of its first combs."""
    blank = np.asarray(_blank(marker))
    cover = np.zeros_like(blank)
    for number, box in zip(numbers, _BOXES.values(), strict=False):
        put_text(cover, box, number, random, hand)
    return encode(Image.fromarray(np.minimum(blank, 255 - cover // 5 * 4)), kind)


def _blank(first_marker: int) -> Image.Image:
    picture = Image.new("L", _SIZE, 255)
    pen = ImageDraw.Draw(picture)
    pen.text((_SIZE[0] / 2, 70), "Deposit card", 0, font(40), anchor="mm")
    for name, box in _BOXES.items():
        left, top, width, height = np.multiply(box, _SIZE * 2).tolist()
        pen.text((100, top + height / 2), name.title(), 0, font(26), anchor="lm")
        for x in np.linspace(left, left + width, _CELLS + 1).tolist():
            pen.line((x, top, x, top + height), 0, 2)
        pen.rectangle((left, top, left + width, top + height), None, 0, 2)
    for number, corner in enumerate([(24, 24), (680, 24), (680, 400), (24, 400)], first_marker):
        picture.paste(Image.fromarray(draw_marker(number).repeat(7, 0).repeat(7, 1)), corner)
    return picture
