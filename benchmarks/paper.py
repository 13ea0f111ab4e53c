"""Accuracy on photographs of real paper, as they are and spoiled. The tests use these too."""

import io
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
from PIL import Image

from benchmarks.combs import spoilers
from benchmarks.style import label_in_name
from benchmarks.tools import SHARED, Row, is_at_hand, production_model
from dastkhat import Prediction, Reading, Recognizer
from dastkhat.core.files import read_csv
from dastkhat.core.text import ascii_digits

ROW_SPOILERS, CELL_SPOILERS = spoilers(degrees=15, bend=0.12), spoilers(degrees=6, bend=0.03)
# Where each set is, and what gives a picture's label.
_OTHER_DIGITS: dict[str, tuple[str, Callable[[Path], str]]] = {
    "camera crops": ("photos/camera", lambda path: path.parent.name),
    "large photos": ("photos/large", lambda path: path.parent.name),
    "ring zeros": ("hands/ring-zeros.zip", lambda path: path.name[0]),
    "Arabic style": ("hands/arabic-later.zip", lambda path: label_in_name(path.name)),
}


class Sample(NamedTuple):
    """Pictures of one sort, and their texts. An empty cell's is empty."""

    dataset: str
    are_rows: bool
    pictures: list[np.ndarray]
    truths: list[str]


def samples(shared: Path) -> dict[str, Sample]:
    form = shared / "forms" / "enrolment"
    truth, found = read_csv(form / "truth.csv"), {}
    for name, dataset, fields in (
        ("numbers", "digits", ["student_id"]),
        ("names", "letters", ["first_name", "last_name"]),
    ):
        rows = [(Path(row["file"]).stem, field, row[field]) for row in truth for field in fields]
        files = [(form / "rows" / f"{stem}-{field}.png").read_bytes() for stem, field, _ in rows]
        found[name] = Sample(dataset, True, _decoded(files), [text for *_, text in rows])
    with zipfile.ZipFile(shared / "forms" / "cells.zip") as archive:
        paths = [PurePosixPath(name) for name in archive.namelist() if name.endswith(".png")]
        for folder, dataset in (("digits", "digits"), ("letters", "letters"), ("empty", "digits")):
            own = [path for path in paths if path.parts[0] == folder]
            truths = [path.parent.name * (folder != "empty") for path in own]
            pictures = _decoded([archive.read(str(path)) for path in own])
            found[f"cells, {folder}"] = Sample(dataset, False, pictures, truths)
    return found


def _decoded(files: list[bytes]) -> list[np.ndarray]:
    return [np.asarray(Image.open(io.BytesIO(data))) for data in files]


def score(sample: Sample, recognizer: Recognizer, spoil: Callable[[np.ndarray], np.ndarray]) -> Row:
    """Counts of pictures. Writing that is called `blank` counts as wrong and `ok`."""
    pictures = map(spoil, sample.pictures)
    records = recognizer.read(pictures) if sample.are_rows else recognizer.predict(pictures)
    return _counts(records, [ascii_digits(record.text) for record in records], sample.truths)


def _counts(records: Sequence[Prediction | Reading], found: list[str], truths: list[str]) -> Row:
    statuses, right = np.array([record.status for record in records]), np.array(found) == truths
    return {
        "pictures": len(right),
        "right": int(right.sum()),
        "unsure": int((statuses == "unsure").sum()),
        "wrong_and_ok": int(np.isin(statuses[~right], ["ok", "blank"]).sum()),
    }


def photographed() -> list[Row]:
    if not is_at_hand(SHARED / "forms"):
        return []
    rows = []
    for name, sample in samples(SHARED).items():
        recognizer = Recognizer.load(production_model(sample.dataset))
        for how, spoil in (ROW_SPOILERS if sample.are_rows else CELL_SPOILERS).items():
            rows.append({"sample": name, "how": how, **score(sample, recognizer, spoil)})
    digits = Recognizer.load(production_model("digits"))
    for name, (place, label_of) in _OTHER_DIGITS.items():
        records = digits.predict(SHARED / place)
        truths = [label_of(Path(record.source)) for record in records]
        counts = _counts(records, [record.label for record in records], truths)
        rows.append({"sample": name, "how": "as it is", **counts})
    return rows
