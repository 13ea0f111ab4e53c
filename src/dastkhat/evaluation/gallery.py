"""The report's pictures of samples."""

import base64
from typing import Any

import cv2
import numpy as np
import polars as pl

from dastkhat.core import layout
from dastkhat.core.tables import TRAINING, Table
from dastkhat.evaluation.metrics import class_names
from dastkhat.glyphs.geometry import fit_square
from dastkhat.preprocess.paper import PaperPreprocessor
from dastkhat.sieves import mfd

_EXAMPLES = 3
_ERRORS = 24


def png(image: np.ndarray) -> str:
    """Dark ink on white, as a data URI."""
    return (
        "data:image/png;base64," + base64.b64encode(cv2.imencode(".png", 255 - image)[1]).decode()
    )


def templates(images: Table) -> list[dict[str, Any]]:
    """Each class's frequency diagram and template, with its most and least typical samples."""
    pixels, codes, rows = images.array("image"), images.codes(), []
    pixels = pixels.reshape(len(pixels), -1, pixels.shape[-1])
    for code, name in enumerate(class_names(images.about)):
        if not len(own := pixels[codes == code]):
            continue
        ink = own.reshape(len(own), -1) > 127
        # Any positive w gives the same order.
        ranked = own[np.argsort(-mfd.similarity(ink, 2), kind="stable")]
        template = mfd.template(mfd.frequency_diagram(ink), len(ink)) * 255
        shown = [
            values.reshape(own.shape[1:]).astype(np.uint8)
            for values in (ink.mean(axis=0) * 255, template)
        ]
        rows.append(
            {
                "name": name,
                "template": list(map(png, shown)),
                "most": list(map(png, ranked[:_EXAMPLES])),
                "least": list(map(png, ranked[-_EXAMPLES:])),
            }
        )
    return rows


def preprocessing_steps(glyphs: Table, made_by: dict[str, Any]) -> list[tuple[str, str]]:
    """A glyph of several parts, where there is one, after each step."""
    if made_by["method"] != "paper":
        return []
    candidates = glyphs.part(*TRAINING).glyphs(0, 200)
    glyph = max(
        candidates, key=lambda glyph: (min(3, cv2.connectedComponents(glyph)[0]), len(glyph))
    )
    steps = PaperPreprocessor(**made_by["settings"]).steps([glyph])
    return [("as read", png(glyph)), *((name, png(images[0])) for name, images in steps)]


def confident_errors(glyphs: Table, cell: layout.Cell) -> list[dict[str, Any]]:
    wrong = Table.read(cell.predictions).where(pl.col("label") != pl.col("predicted")).rows
    worst = (
        wrong.sort(["confidence", "id"], descending=True)
        .head(_ERRORS)
        .select("id", "predicted", "confidence")
    )
    found = Table(worst.join(glyphs.rows, "id", maintain_order="left"), glyphs.about)
    names = dict(zip(glyphs.about["labels"], class_names(glyphs.about), strict=True))
    return [
        {
            **row,
            "picture": png(fit_square(glyph, 56)),
            "actual": names[row["label"]],
            "predicted": names[row["predicted"]],
        }
        for row, glyph in zip(found.rows.drop("pixels").to_dicts(), found.glyphs(), strict=True)
    ]
