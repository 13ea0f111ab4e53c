"""Saving what a model saw."""

import re
from pathlib import Path, PurePosixPath

import numpy as np
from PIL import Image

from dastkhat.core.files import atomic
from dastkhat.core.glyphs import fit_square, pad
from dastkhat.core.model import Model

_SIDE = 96


def save_view(
    folder: Path, number: int, source: str, glyphs: list[np.ndarray], model: Model
) -> None:
    """A column for each glyph: as it was found, and below as the model's preprocessing left it."""
    columns = []
    for glyph, seen in zip(glyphs, model.normalise(glyphs), strict=True):
        views = [
            Image.fromarray(view).resize((_SIDE, _SIDE), Image.Resampling.NEAREST)
            for view in seen.reshape(-1, *seen.shape[-2:])
        ]
        columns.append(
            np.vstack([pad(np.asarray(tile), 6) for tile in (fit_square(glyph, _SIDE), *views)])
        )
    name = re.sub(r"[^\w.#-]", "_", PurePosixPath(source).name)[-60:]
    with atomic(folder / f"{number:06}-{name}.png") as scratch:
        Image.fromarray(255 - np.hstack(columns)).save(scratch, "PNG")
