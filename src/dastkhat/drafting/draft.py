"""`form new`: the fields of every page of a blank, named, and a picture of them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Self

import numpy as np

from dastkhat.core.text import canonical
from dastkhat.drafting.fields import Printed
from dastkhat.forms.alignment import Aligner
from dastkhat.forms.blank import Blank
from dastkhat.forms.drawing import MARGIN, ZOOM, Note, draw
from dastkhat.forms.field import Field
from dastkhat.forms.placement import Area, Canvas
from dastkhat.forms.tables import table_cells
from dastkhat.forms.template import MOST_BOXES, OWN_COLUMNS, VERSION, review_columns
from dastkhat.imaging.pdf_widgets import Widget, widgets

_COLOUR = (200, 30, 90)


@dataclass(frozen=True)
class Draft:
    """`pages` are by their numbers."""

    pages: dict[int, Printed]
    fields: list[Field]

    @classmethod
    def of(cls, blank: Path, only: int | None) -> Self:
        pages = {n: Printed.on(page) for n, page in Blank.load_pages(blank, only).items()}
        own = widgets(blank.read_bytes())
        fields, boxes = [], 0
        for number, page in pages.items():
            fillable = list(filter(None, map(page.usable, _fillable(own.get(number, []), page))))
            found = [field for field in page.fields() if not page.overlaps(field, fillable)]
            for field in page.in_order([*fillable, *found]):
                if (boxes := boxes + len(field.boxes) * (field.rows or 1)) <= MOST_BOXES:
                    fields.append(replace(field, page=number))
        return cls(pages, list(_named(fields)))

    def unaligned_pages(self) -> list[int]:
        """Those with fields, and too little print for a photo to be aligned by."""
        numbers = dict.fromkeys(field.page or 1 for field in self.fields)
        return [n for n in numbers if not Aligner(self.pages[n].blank).has_landmarks]

    def draw(self, number: int, heading: str, path: Path) -> None:
        page = self.pages[number]
        canvas = Canvas(page.blank.area.grown(MARGIN), ZOOM)
        notes = [_note(field, page) for field in self.fields if field.page == number]
        draw(page.blank.view(canvas), canvas, heading, notes, path)


def _note(field: Field, page: Printed) -> Note:
    cells = table_cells(field, page.blank) if field.columns else [field]
    areas = [page.blank.area_of(box) for cell in cells for box in cell.boxes]
    if field.columns:
        what = f"a table of {field.rows} rows and {len(field.columns)} columns"
    elif field.options:
        return Note(areas, _COLOUR, f"{field.name}: a choice of {len(areas)}", numbers_areas=True)
    else:
        what = f"{field.cells} cells" if field.cells else "free writing"
        areas = page.cells_of(field) or areas
    return Note(areas, _COLOUR, f"{field.name}: {what}")


def _fillable(own: list[Widget], page: Printed) -> Iterator[Field]:
    """Buttons of one name are one choice."""
    choices: dict[str, Field] = {}
    for widget in own:
        box = page.shares(Area(*np.multiply(widget.box, page.blank.area[2:] * 2).tolist()))
        if widget.kind != "button":
            kind = "digits" if widget.kind == "line" else widget.kind
            yield Field(widget.name, kind, box, cells=widget.cells)
            continue
        options = choices.setdefault(widget.name, Field(widget.name, "choice")).options
        name = _plain(widget.value)
        options[name if name and name not in options else f"option{len(options) + 1}"] = box
    yield from choices.values()


def _plain(name: str) -> str:
    """LiveCycle's names are paths, such as form1[0].page1[0].surname[0]."""
    last = re.sub(r"\[\d+\]", "", canonical(name)).rpartition(".")[2]
    return re.sub(r"\W+", "_", last).strip("_")


def _named(fields: list[Field]) -> Iterator[Field]:
    """No two share a column of the output."""
    taken = set(OWN_COLUMNS[VERSION]) | {c.name for field in fields for c in field.columns}
    for number, field in enumerate(fields, 1):
        stem = _plain(field.name) or f"field{number}"
        names = (stem + f"_{turn}" * (turn > 1) for turn in count(1))
        name = next(name for name in names if taken.isdisjoint(review_columns(name)))
        taken.update(review_columns(name))
        yield replace(field, name=name)
