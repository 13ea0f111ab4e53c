"""A sheet of A4 for collecting handwriting: each character, printed beside a comb."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from dastkhat.core.files import atomic
from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.datasets.alphabets import LETTERS
from dastkhat.forms.field import Field, Shares
from dastkhat.forms.lettering import font
from dastkhat.forms.markers import draw_marker
from dastkhat.forms.placement import Area

_DPI = 300
# Lengths are in millimetres. The margin is more than printers need.
_PAGE, _MARGIN, _MARKER = (210, 297), 10, 14
_BODY = Area(_MARGIN, 28, 190, 241)
_LARGEST_CELL, _BETWEEN_ROWS, _PROMPT, _LINE = 14, 2, 15, 0.25
# More characters than this go in two columns.
_MOST_ROWS = 15
_LETTERS = "".join(dict.fromkeys(LETTERS))
# Each sheet has four markers of its own, from this number on, so that none passes for another.
_SHEETS = {
    "digits": (PERSIAN_DIGITS, 100),
    "letters": (_LETTERS, 104),
    "any": (PERSIAN_DIGITS + _LETTERS, 108),
}
_ADVICE = "Write each row's character once in each of its boxes, in your usual handwriting."


class Sheet(NamedTuple):
    picture: Image.Image
    fields: list[Field]

    def save(self, path: Path) -> None:
        """Without dates, so that the same sheet is the same file."""
        with atomic(path) as scratch:
            plain = {"title": "dastkhat", "creationDate": None, "modDate": None}
            self.picture.save(scratch, "PDF", resolution=_DPI, **plain)


def make_sheet(alphabet: str) -> Sheet:
    characters, first_marker = _SHEETS[alphabet]
    picture = Image.new("1", _pixels(np.array(_PAGE)), 1)
    pen, fields = ImageDraw.Draw(picture), []
    _draw_markers(picture, first_marker)
    _write(pen, _ADVICE, (_PAGE[0] / 2, _MARGIN + _MARKER / 2), 3.6)
    columns = 1 if len(characters) <= _MOST_ROWS else 2
    rows, width = math.ceil(len(characters) / columns), _BODY.width / columns
    side = min(_LARGEST_CELL, _BODY.height / rows - _BETWEEN_ROWS)
    cells = int((width - _PROMPT) / side)
    for at, character in enumerate(characters):
        right = _BODY.right - at // rows * width - _PROMPT
        top = _BODY.top + (at % rows + 0.5) * _BODY.height / rows - side / 2
        comb = Area(right - cells * side, top, cells * side, side)
        _draw_comb(pen, comb, cells)
        _write(pen, character, (right + _PROMPT / 2, top + side / 2), side / 2)
        kind = "digits" if character.isdecimal() else "letters"
        box = Shares(*np.divide(comb, _PAGE * 2).tolist())
        fields.append(Field(f"row{at + 1}", kind, box, cells=cells, label=character))
    return Sheet(picture, fields)


def _pixels(millimetres: np.ndarray) -> list[int]:
    return [round(value * _DPI / 25.4) for value in millimetres.ravel().tolist()]


def _write(pen: ImageDraw.ImageDraw, text: str, middle: tuple[float, float], size: float) -> None:
    x, y, height = _pixels(np.array([*middle, size]))
    pen.text((x, y), text, 0, font(height), anchor="mm")


def _draw_markers(picture: Image.Image, first: int) -> None:
    corners = Area(0, 0, _PAGE[0] - _MARKER, _PAGE[1] - _MARKER).grown(-_MARGIN).corners
    for number, corner in enumerate(corners, first):
        left, top, side = _pixels(np.append(corner, _MARKER))
        marker = Image.fromarray(draw_marker(number) > 0)
        picture.paste(marker.resize((side, side), Image.Resampling.NEAREST), (left, top))


def _draw_comb(pen: ImageDraw.ImageDraw, comb: Area, cells: int) -> None:
    lines = [comb._replace(top=top, height=0) for top in (comb.top, comb.bottom)]
    lines += [comb._replace(left=x, width=0) for x in np.linspace(comb.left, comb.right, cells + 1)]
    for line in lines:
        pen.rectangle(_pixels(line.grown(_LINE / 2).corners[::2]), fill=0)
