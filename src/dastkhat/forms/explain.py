"""A picture of each page: aligned, with its fields, their readings and the doubts."""

from pathlib import Path

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.drawing import MARGIN, ZOOM, Note, draw
from dastkhat.forms.form import Form
from dastkhat.forms.placement import SIDE, Area, Canvas, Photo, Placement
from dastkhat.forms.results import PageResult
from dastkhat.forms.rows import Written
from dastkhat.forms.rules import with_rules_across
from dastkhat.recognition.explain import picture_path
from dastkhat.recognition.inputs import Picture

_COLOURS = {"ok": (0, 130, 70), "unsure": (215, 80, 0), "blank": (100, 100, 110)}
_WRITING = (20, 60, 220)


def save_page(
    folder: Path,
    number: int,
    form: Form,
    photo: Photo,
    placement: Placement,
    written: dict[str, Written],
    result: PageResult,
) -> None:
    """The ink that was read is blue."""
    page, results = form.pages[result.page], with_rules_across(form, result.fields)
    canvas = Canvas(page.aligner.blank.area.grown(MARGIN), ZOOM)
    grey = photo.view(placement, canvas, outside=0)
    lightened = cv2.convertScaleAbs(grey, alpha=235 / max(1, np.percentile(grey, 90)))
    pixels, notes = cv2.cvtColor(lightened, cv2.COLOR_GRAY2RGB), []
    for field in page.fields:
        found = results[field.name].reading()
        title, text, areas = f"{field.name}: {found.status}", "", page.areas(field.name)
        if row := page.rows.get(field.name):
            areas, text = row.cells or areas, found.text
            text = " ".join(text[::-1]) if field.type == "letters" else text
            _highlight(pixels, canvas, row.ink_on_page(written[field.name], placement))
        else:
            title += f", {found.text}" * bool(found.text)
        notes.append(Note(areas, _COLOURS[found.status], title, text, found.reason))
    heading = f"{Path(result.source).name}: {form.name}"
    heading += f", page {page.number}" * (len(form.pages) > 1)
    heading = "; ".join([heading, *map(str, result.doubts)])
    draw(pixels, canvas, heading, notes, picture_path(folder, number, result.source))


def save_failure(folder: Path, number: int, picture: Picture, error: str) -> None:
    try:
        grey = picture.page().grey(round(SIDE * ZOOM))
    except DataError:
        return
    heading = f"{Path(picture.source).name}: error: {error}"
    canvas = Canvas(Area(0, 0, *grey.shape[::-1]), 1)
    draw(grey, canvas, heading, [], picture_path(folder, number, picture.source))


def _highlight(pixels: np.ndarray, canvas: Canvas, points: np.ndarray) -> None:
    mask = np.zeros(pixels.shape[:2], np.uint8)
    columns, rows = canvas.to_pixels(points).clip(0, np.array(mask.shape[::-1]) - 1).T
    mask[rows.astype(int), columns.astype(int)] = 1
    pixels[cv2.morphologyEx(mask, cv2.MORPH_CLOSE, None) > 0] = _WRITING
