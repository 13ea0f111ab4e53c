"""Time and memory at ten times the data. `ratio` is the time over that at the smaller size."""

import re
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from benchmarks.cdb import encode_cdb
from benchmarks.pictures import encode
from benchmarks.tools import DASTKHAT, Row, glyphs_for_testing, measure, production_model
from dastkhat.core import layout
from dastkhat.core.parallel import map_processes
from dastkhat.core.tables import TRAINING, Table
from dastkhat.glyphs.geometry import binarise, crop, pad
from dastkhat.project.create import create_project

_STAGES = (
    "ingest digits",
    "preprocess digits-paper",
    "preprocess digits-moments",
    "features digits-pca",
    "features digits-gradient",
    "sieve digits 4",
    "train_production digits gradient-svm 1",
)


def stages() -> list[Row]:
    """On the training digits distorted once, and ten times. The SVM makes no further copies."""
    table = Table.read(layout.glyphs("digits"), TRAINING)
    records = list(zip(table.codes().tolist(), table.glyphs(), strict=True))
    files = list(map_processes(_distorted_file, [(records, seed) for seed in range(10)], "copies"))
    commands = {stage: [sys.executable, "-m", *f"stages.{stage}".split()] for stage in _STAGES}
    model = str(production_model("digits").absolute())
    commands["predict"] = [*DASTKHAT, "predict", "--model", model, str(layout.RAW / "digits")]
    rows: list[Row] = []
    for copies in (1, 10):
        with tempfile.TemporaryDirectory() as folder:
            create_project(root := Path(folder))
            params = root / layout.PARAMS
            params.write_bytes(re.sub(rb"copies: \d+", b"copies: 0", params.read_bytes()))
            for index, data in enumerate(files[:copies]):
                (root / layout.RAW / "digits" / f"{index}.cdb").write_bytes(data)
            for step, command in commands.items():
                usage = measure(command, root)._asdict()
                rows.append({"step": step, "images": copies * len(records), **usage})
    return _with_ratios(rows)


def _distorted_file(job: tuple[list[tuple[int, np.ndarray]], int]) -> bytes:
    records, random = job[0], np.random.default_rng(job[1])
    return encode_cdb([(label, _distorted(glyph, random)) for label, glyph in records])


def _distorted(glyph: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Turned, slanted and stretched, at its own resolution."""
    linear, size = np.eye(2) + random.uniform(-0.15, 0.15, (2, 2)), np.array(glyph.shape[::-1])
    matrix = np.column_stack([linear, size - linear @ size / 2])
    return crop(binarise(cv2.warpAffine(glyph, matrix, 2 * size)))


def stream() -> list[Row]:
    """`dastkhat predict` on one folder of PNG files."""
    glyphs, rows = glyphs_for_testing("digits", 10_000).glyphs(), []
    pictures = [encode(Image.fromarray(255 - pad(glyph, 4))) for glyph in glyphs]
    for count in (10_000, 100_000):
        with tempfile.TemporaryDirectory() as folder:
            for index in range(count):
                Path(folder, f"{index}.png").write_bytes(pictures[index % len(pictures)])
            usage = measure([*DASTKHAT, "predict", "--model", production_model("digits"), folder])
        rows.append({"step": "predict", "images": count, **usage._asdict()})
    return _with_ratios(rows)


def _with_ratios(rows: list[Row]) -> list[Row]:
    first = {row["step"]: row["seconds"] for row in reversed(rows)}
    return [{**row, "ratio": row["seconds"] / first[row["step"]]} for row in rows]
