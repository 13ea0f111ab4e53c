"""Printing a form, filling it in and photographing it, all by simulation. The tests use it too."""

from collections.abc import Mapping
from pathlib import Path

import cv2
import numpy as np
from PIL import Image, ImageDraw

from benchmarks.pictures import Random, Sheet
from dastkhat.demo.pen import MARKS, Writer, demo_writer, inked, put_mark, put_text
from dastkhat.forms.blank import Blank
from dastkhat.forms.lettering import font
from dastkhat.forms.markers import draw_marker
from dastkhat.forms.template import Template
from dastkhat.glyphs.geometry import scale_to

ORDER_TEMPLATE = """\
version: 1
blank: order.png
fields:
  postcode: {type: digits, box: [0.300, 0.255, 0.600, 0.052], cells: 10, check: postcode}
  name: {type: letters, box: [0.420, 0.355, 0.480, 0.052], cells: 8}
  date: {type: digits, box: [0.300, 0.455, 0.600, 0.052], check: date}
  amount: {type: digits, box: [0.300, 0.555, 0.600, 0.052]}
  post:
    type: choice
    options:
      express: [0.300, 0.665, 0.040, 0.028]
      normal: [0.620, 0.665, 0.040, 0.028]
"""


def write_order_form(folder: Path, first_marker: int | None = 10) -> Path:
    """A made-up form with each sort of field, and its template, whose path is returned."""
    folder.mkdir(parents=True, exist_ok=True)
    (path := folder / "order.yaml").write_text(ORDER_TEMPLATE, "utf-8")
    picture = Image.new("L", size := (1240, 1754), 255)
    pen = ImageDraw.Draw(picture)
    pen.text((620, 150), "Order form", 0, font(64), anchor="mm")
    pen.text((620, 290), "Please write one character in each box.", 0, font(32), anchor="mm")
    for field in Template.load(path).fields:
        for name, box in field.options.items():
            left, top, width, height = np.multiply(box, size * 2).tolist()
            pen.rectangle((left, top, left + width, top + height), None, 0, 3)
            pen.text((left + 1.6 * width, top + height / 2), name, 0, font(36), anchor="lm")
        left, top, width, height = np.multiply(field.box or box, size * 2).tolist()
        pen.text((110, top + height / 2), field.name.title(), 0, font(40), anchor="lm")
        if field.box:
            for x in np.linspace(left, left + width, (field.cells or 1) + 1).tolist():
                pen.line((x, top, x, top + height), 130, 2)
            pen.rectangle((left, top, left + width, top + height), None, 0, 3)
        if field.check == "date":
            for x in (left + 0.45 * width, left + 0.72 * width):
                pen.line((x + 10, top + 20, x - 10, top + height - 20), 0, 3)
    corners = [(70, 70), (1060, 70), (1060, 1574), (70, 1574)] if first_marker is not None else []
    for number, corner in enumerate(corners, first_marker or 0):
        picture.paste(Image.fromarray(draw_marker(number).repeat(14, 0).repeat(14, 1)), corner)
    picture.save(folder / "order.png")
    return path


def filled(
    template: Path,
    answers: Mapping[str, str | dict[str, str]],
    random: Random,
    writer: Writer = demo_writer,
) -> np.ndarray:
    """RGB pixels. A row's answer is its text, in which a space or a slash skips a place; a choice's
    gives one of the `MARKS` for some of its options."""
    loaded = Template.load(template)
    grey = scale_to(Blank.load(loaded.blank).photo.grey, 1754)
    cover = np.zeros_like(grey)
    for field in loaded.fields:
        answer = answers.get(field.name, "")
        if isinstance(answer, dict):
            for option, mark in answer.items():
                put_mark(cover, field.options[option], MARKS[mark], random)
        elif field.box:
            text = answer.ljust(field.cells or 11)
            put_text(
                cover, field.box, text[::-1] if field.type == "letters" else text, random, writer
            )
    return inked(grey, cover)


def labels_written(template: Path) -> dict[str, str]:
    """The answers of someone who fills in every labelled cell."""
    fields = Template.load(template).fields
    return {field.name: (field.label or "") * (field.cells or 0) for field in fields}


def photographed(
    page: np.ndarray, random: Random, degrees: float | None = None, bend: float = 0.008
) -> bytes:
    """A JPEG of the page on a desk: turned, in perspective, bent by a share of its height,
    shadowed, blurred and grainy."""
    height, width = page.shape[:2]
    y, x = np.indices((height, width), np.float32)
    waves, phases = random.uniform(2, 7, (2, 2)) / height, random.uniform(0, 2 * np.pi, 2)
    across, down = bend * height * np.sin(np.dstack([x, y]) @ waves + phases).transpose(2, 0, 1)
    bent = cv2.remap(
        page,
        np.float32(x + across),
        np.float32(y + down),
        cv2.INTER_LINEAR,
        borderMode=cv2.BORDER_REPLICATE,
    )
    angle = np.radians(random.uniform(0, 360) if degrees is None else degrees)
    turn = np.array([(np.cos(angle), np.sin(angle)), (-np.sin(angle), np.cos(angle))])
    corners = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    places = (corners + random.uniform(-0.08, 0.08, (4, 2)) * height) @ turn * 0.85
    places += 60 - places.min(axis=0)
    size = (places.max(axis=0) + 60).astype(int).tolist()
    view = cv2.getPerspectiveTransform(corners, places.astype(np.float32))
    pixels = cv2.warpPerspective(np.float32(0.9) * bent, view, size, borderValue=(105, 80, 60))
    return Sheet(cv2.GaussianBlur(pixels, (0, 0), 0.8), random).shadow().save("JPEG", quality=85)
