"""Drawing a form with its fields outlined and numbered, and a list of them beside it."""

import textwrap
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw

from dastkhat.core.files import atomic
from dastkhat.forms.lettering import font
from dastkhat.forms.placement import Area, Canvas

Colour = tuple[int, int, int]
# Pixels to a unit, and pixels: of the list's width, its letters and its lines.
ZOOM, _LIST, _LETTERS, _LINE = 1.4, 560, 20, 28
_LETTERS_TO_A_LINE = 46
# Units around the blank, which leave room for the numbers.
MARGIN = 20


class Note(NamedTuple):
    """What is said of one field. `text` is of separate characters, from the left."""

    areas: list[Area]
    colour: Colour
    title: str
    text: str = ""
    remark: str = ""
    numbers_areas: bool = False


def draw(pixels: np.ndarray, canvas: Canvas, heading: str, notes: list[Note], path: Path) -> None:
    lines = _listed(heading, notes)
    height, width = pixels.shape[:2]
    picture = Image.new("RGB", (width + _LIST, max(height, _LINE * (len(lines) + 2))), "white")
    picture.paste(Image.fromarray(pixels))
    pen = ImageDraw.Draw(picture)
    for number, note in enumerate(notes, 1):
        for place, area in enumerate(note.areas, 1):
            if note.numbers_areas:
                middle = canvas.to_pixels(area.centre).tolist()
                pen.text(middle, str(place), note.colour, font(_LETTERS), anchor="mm")
            pen.rectangle(
                canvas.to_pixels(area.corners[::2]).ravel().tolist(), None, note.colour, 2
            )
        x, y = canvas.to_pixels(min(note.areas).corners[0]).tolist()
        tag = _LETTERS * (len(str(number)) + 0.6) * 0.65
        left = max(0, x - tag)
        pen.rectangle((left, y, left + tag, y + _LETTERS + 4), note.colour)
        pen.text((left + tag / 2, y + 1), str(number), "white", font(_LETTERS), anchor="ma")
    for at, (text, colour, shaped) in enumerate(lines, 1):
        pen.text((width + _LINE, at * _LINE), text, colour, font(_LETTERS, shaped=shaped))
    with atomic(path) as scratch:
        picture.save(scratch, "PNG", compress_level=3)


def _listed(heading: str, notes: list[Note]) -> list[tuple[str, Colour, bool]]:
    def wrapped(text: str, colour: Colour, indent: str = "") -> list[tuple[str, Colour, bool]]:
        lines = textwrap.wrap(text, _LETTERS_TO_A_LINE - len(indent))
        # The mark keeps a line that starts with a Persian word running from the left.
        return [(f"\u200e{indent}{line}", colour, True) for line in lines]

    lines = [*wrapped(heading, (0, 0, 0)), ("", (0, 0, 0), False)]
    for number, note in enumerate(notes, 1):
        lines += wrapped(f"{number}  {note.title}", note.colour)
        lines += [(f"      {note.text}", (0, 0, 0), False)] * bool(note.text)
        lines += wrapped(note.remark, note.colour, "      ")
    return lines
