"""Whole forms in real photos, as they are and changed: accuracy and speed. The tests use it too."""

import io
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from benchmarks.desk import photographed
from benchmarks.pictures import encode
from benchmarks.tools import SHARED, Row, is_at_hand, production_model
from dastkhat import FormReader, FormReading, Recognizer
from dastkhat.core.files import read_csv
from dastkhat.core.text import ascii_digits
from dastkhat.forms.blank import Blank
from dastkhat.forms.markers import find_family
from dastkhat.forms.template import Template

Change = Callable[[np.ndarray], np.ndarray]


def without_markers(pixels: np.ndarray) -> np.ndarray:
    """Each is painted over in the colour of the paper around it."""
    grey, painted = np.asarray(Image.fromarray(pixels).convert("L")), pixels.copy()
    for _, corners in find_family(grey)[1]:
        middle = corners.mean(axis=0)
        around = (middle + 1.15 * (corners - middle)).astype(np.int32)
        columns, rows = around.clip(0, np.array(grey.shape[::-1]) - 1).T
        cv2.fillConvexPoly(painted, around, np.median(pixels[rows, columns], axis=0).tolist())
    return painted


def template_without_markers(template: Path, scratch: Path) -> Path:
    """A copy of one of the enrolment form's, with such a blank."""
    blank = without_markers(Blank.load(SHARED / "forms/enrolment/blank.pdf").photo.grey)
    (scratch / "blank.png").write_bytes(encode(Image.fromarray(blank)))
    text = template.read_text("utf-8").replace("blank.pdf", "blank.png")
    (scratch / "form.yaml").write_text(text, "utf-8")
    return scratch / "form.yaml"


def _halved(pixels: np.ndarray) -> np.ndarray:
    return np.asarray(Image.fromarray(pixels).reduce(2))


def _rephotographed(pixels: np.ndarray) -> np.ndarray:
    random = np.random.default_rng(pixels.shape)
    return np.asarray(Image.open(io.BytesIO(photographed(pixels, random))))


CHANGES: dict[str, Change] = {
    "as they are": np.asarray,
    "turned by 90°": np.rot90,
    "turned by 180°": lambda pixels: np.rot90(pixels, 2),
    "halved": _halved,
    "in one PDF": np.asarray,
    "markers painted out of the photos": without_markers,
    "markers painted out of both": without_markers,
    "markers painted out of both, and halved": lambda pixels: _halved(without_markers(pixels)),
    "photographed again by simulation": _rephotographed,
}


def read_enrolment(how: str, template: Path, models: dict[str, Recognizer], scratch: Path) -> Row:
    """Counts of the eight photos' fields."""
    folder = SHARED / "forms" / "enrolment"
    truth = read_csv(folder / "truth.csv")
    photos = [np.asarray(Image.open(folder / "photos" / row["file"])) for row in truth]
    images: list[np.ndarray] | bytes = [CHANGES[how](photo) for photo in photos]
    if how == "in one PDF":
        first, *rest = map(Image.fromarray, photos)
        first.save(pdf := io.BytesIO(), "PDF", save_all=True, append_images=rest, resolution=200)
        images = pdf.getvalue()
    if "both" in how:
        template = template_without_markers(template, scratch)
    return _counts(FormReader.load(template, **models).read(images), truth)


def _counts(records: Sequence[FormReading], truth: list[dict[str, str]]) -> Row:
    sorts = {"student_id": "numbers", "first_name": "names", "last_name": "names"}
    counts = dict.fromkeys(("numbers", "names", "choices", "unsure", "wrong_and_ok"), 0)
    for record, expected in zip(records, truth, strict=True):
        for name, field in record.fields.items():
            is_right = ascii_digits(field.text) == expected[name]
            counts[sorts.get(name, "choices")] += is_right
            counts["unsure"] += field.status == "unsure"
            counts["wrong_and_ok"] += field.status != "unsure" and not is_right
    return {**counts, "errors": sum(record.status == "error" for record in records)}


def read_sheet(side: int, models: dict[str, Recognizer]) -> Row:
    """`right` counts cells, and a row of the wrong length is wrong in every cell. The other
    counts are of rows."""
    path = SHARED / "forms" / "sheets" / f"side-{side}.yaml"
    (record,) = FormReader.load(path, **models).read(path.with_suffix(".jpg"))
    counts = dict.fromkeys(("cells", "right", "rows", "rows_right", "unsure", "wrong_and_ok"), 0)
    for field in Template.load(path).fields:
        found = record.fields[field.name]
        right = found.text.count(field.label or "") * (len(found.text) == field.cells)
        counts["cells"] += field.cells or 0
        counts["right"] += right
        counts["rows"] += 1
        counts["rows_right"] += right == field.cells
        counts["unsure"] += found.status == "unsure"
        counts["wrong_and_ok"] += found.status != "unsure" and right != field.cells
    return counts


def accuracy() -> list[Row]:
    if not is_at_hand(SHARED / "forms"):
        return []
    models = {kind: Recognizer.load(production_model(kind)) for kind in ("digits", "letters")}
    template = SHARED / "forms" / "enrolment" / "form.yaml"
    with tempfile.TemporaryDirectory() as scratch:
        rows = [
            {"sample": f"enrolment, {how}", **read_enrolment(how, template, models, Path(scratch))}
            for how in CHANGES
        ]
    return rows + [{"sample": f"sheet, side {side}", **read_sheet(side, models)} for side in (1, 2)]
