"""Draw the README's picture: `python -m benchmarks.showcase DIGITS.model LETTERS.model OUT.jpg`."""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from benchmarks.desk import filled, photographed, write_order_form
from dastkhat import FormReader, FormReading
from dastkhat.demo.pen import demo_writer
from dastkhat.forms.lettering import font
from dastkhat.glyphs.geometry import scale_to

_ORDERS: list[dict[str, str | dict[str, str]]] = [
    {"postcode": "1397546813", "name": "سارا", "date": "1403 /07/18", "amount": "1250000",
     "post": {"express": "tick"}},
    {"postcode": "8174693151", "name": "کامران", "date": "1403 /08/02", "amount": "98000",
     "post": {"express": "cross", "normal": "cross"}},
    {"postcode": "519671484", "name": "مینا", "date": "1403 /08/11", "post": {"normal": "filling"}},
]  # fmt: skip
_TURNS = (-4, 93, 184)
_COLOURS = {"ok": "#006e3c", "unsure": "#c84600", "blank": "#6e6e6e"}
# In pixels.
_WIDTH, _PHOTOS, _MARGIN, _LINE = 1280, 425, 20, 40
_COLUMNS = (30, 160, 290, 500, 650, 860, 1040)


def large_hand(character: str, random: np.random.Generator) -> np.ndarray:
    """So that the writing can be made out in a small picture."""
    return scale_to(demo_writer(character, random), 64)


def _draw_photos(picture: Image.Image, photos: dict[str, bytes]) -> None:
    left = _MARGIN
    for data in photos.values():
        photo = Image.open(io.BytesIO(data))
        photo.thumbnail((_WIDTH, _PHOTOS))
        picture.paste(photo, (left, _MARGIN))
        left += photo.width + _MARGIN


def _draw_table(pen: ImageDraw.ImageDraw, records: dict[str, FormReading], top: int) -> None:
    rows = [
        [(name, "black") for name in ("source", "status", *next(iter(records.values())).fields)]
    ]
    for name, record in records.items():
        cells = [(name, "black"), (record.status, _COLOURS[record.status])]
        for field in record.fields.values():
            text = field.text + "?" * (field.status == "unsure") or "-"
            cells.append((f"\u200e{text}", _COLOURS[field.status]))
        rows.append(cells)
    for line, cells in enumerate(rows):
        for left, (text, colour) in zip(_COLUMNS, cells, strict=True):
            pen.text((left, top + line * _LINE), text, colour, font(24, shaped=True))


def main(digits: str, letters: str, target: str) -> None:
    random = np.random.default_rng(2)
    with tempfile.TemporaryDirectory() as scratch:
        template = write_order_form(Path(scratch))
        reader = FormReader.load(template, digits=digits, letters=letters)
        photos = {
            f"{number}.jpg": photographed(filled(template, order, random, large_hand), random, turn)
            for number, (order, turn) in enumerate(zip(_ORDERS, _TURNS, strict=True), 1)
        }
    records = dict(zip(photos, reader.read(list(photos.values())), strict=True))
    top = _PHOTOS + 2 * _MARGIN
    picture = Image.new("RGB", (_WIDTH, top + 5 * _LINE), "white")
    _draw_photos(picture, photos)
    _draw_table(pen := ImageDraw.Draw(picture), records, top)
    caption = "Demo: generated glyphs on simulated photos. ? marks a field that is unsure."
    pen.text((_COLUMNS[0], top + 4.2 * _LINE), caption, _COLOURS["blank"], font(18))
    picture.save(target, quality=88)


if __name__ == "__main__":
    main(*sys.argv[1:])
