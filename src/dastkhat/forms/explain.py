"""A picture of each page: aligned, with its fields, their readings and the doubts."""

from pathlib import Path

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.drawing import MARGIN, ZOOM, Note, draw
from dastkhat.forms.form import Form
from dastkhat.forms.placement import SIDE, Area, Canvas, Photo, Placement
from dastkhat.forms.records import FormReading
from dastkhat.forms.rows import Written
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
    record: FormReading,
) -> None:
    """The ink that was read is blue."""
    canvas = Canvas(form.aligner.blank.area.grown(MARGIN), ZOOM)
    grey = photo.view(placement, canvas, outside=0)
    lightened = cv2.convertScaleAbs(grey, alpha=235 / max(1, np.percentile(grey, 90)))
    pixels, notes = cv2.cvtColor(lightened, cv2.COLOR_GRAY2RGB), []
    for field in form.fields:
        found = record.fields[field.name]
        title, text = f"{field.name}: {found.status}", ""
        if row := form.rows.get(field.name):
            areas, text = row.cells or [row.area], found.text
            text = " ".join(text[::-1]) if field.type == "letters" else text
            _highlight(pixels, canvas, row.frame.canvas, written[field.name], placement)
        else:
            areas = [box.area for box in form.choices[field.name].values()]
            title += f", {found.text}" * bool(found.text)
        notes.append(Note(areas, _COLOURS[found.status], title, text, found.reason))
    heading = f"{Path(record.source).name}: {record.status}"
    draw(pixels, canvas, heading, notes, picture_path(folder, number, record.source))


def save_failure(folder: Path, number: int, picture: Picture, record: FormReading) -> None:
    try:
        grey = picture.page().grey(round(SIDE * ZOOM))
    except DataError:
        return
    heading = f"{Path(record.source).name}: error: {record.error}"
    canvas = Canvas(Area(0, 0, *grey.shape[::-1]), 1)
    draw(grey, canvas, heading, [], picture_path(folder, number, record.source))


def _highlight(
    pixels: np.ndarray, canvas: Canvas, own: Canvas, written: Written, page: Placement
) -> None:
    row, mask = written.row, np.zeros(pixels.shape[:2], np.uint8)
    for piece in (piece for line in row.lines for piece in line):
        points = own.to_units(row.found.traced_back(piece.points) + 0.5)
        for bend in reversed(written.fitted.placement.bends[len(page.bends) :]):
            points = points + bend.shifts(points)
        columns, rows = canvas.to_pixels(points).clip(0, np.array(mask.shape[::-1]) - 1).T
        mask[rows.astype(int), columns.astype(int)] = 1
    pixels[cv2.morphologyEx(mask, cv2.MORPH_CLOSE, None) > 0] = _WRITING
