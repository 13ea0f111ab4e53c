"""Saving a picture of each step, from the decoded page to what the model saw."""

import re
from pathlib import Path, PurePosixPath

import cv2
import numpy as np
from PIL import Image

from dastkhat.core.files import atomic
from dastkhat.glyphs.geometry import fit_square, pad
from dastkhat.imaging.printed import Print
from dastkhat.imaging.steps import CellSteps, RowSteps
from dastkhat.models.model import Model

_TILE = 96
# Small pictures are enlarged to about this height, by whole pixels.
_LEAST_HEIGHT = 200
_PRINT, _BOX, _WRITING = (255, 170, 150), (0, 150, 90), ((20, 60, 200), (150, 30, 160))
# In the picture of the writing, the ink that was passed over is this pale.
_PASSED_OVER = 0.4


def picture_path(folder: Path, number: int, source: str) -> Path:
    name = re.sub(r"[^\w.#-]", "_", PurePosixPath(source).name)[-60:]
    return folder / f"{number:06}-{name}.png"


class Explanation:
    """For one picture: `NAME.png` with its glyphs, and a folder `NAME` with its three steps."""

    def __init__(self, folder: Path, number: int, source: str) -> None:
        self._glyphs = picture_path(folder, number, source)
        self._steps = folder / self._glyphs.stem.replace(".", "_")

    def save_cell(self, steps: CellSteps) -> None:
        writing = _ink(steps.found, _PASSED_OVER)
        if steps.writing:
            writing[steps.writing.box.window][steps.writing.mask > 0] = _WRITING[0]
        self._save_steps(steps.grey, steps.found, writing)

    def save_row(self, steps: RowSteps) -> None:
        writing = _ink(steps.row.found, _PASSED_OVER)
        for line in steps.row.lines:
            for place, piece in enumerate(line):
                writing[piece.points[:, 1], piece.points[:, 0]] = _WRITING[place % len(_WRITING)]
        self._save_steps(steps.grey, steps.row.found, writing)

    def save_glyphs(self, glyphs: list[np.ndarray], model: Model) -> None:
        """A column for each: as it was found, and below as the model's preprocessing left it."""
        if not glyphs:
            return
        columns = []
        for glyph, seen in zip(glyphs, model.normalise(glyphs), strict=True):
            views = [
                cv2.resize(view, (_TILE, _TILE), interpolation=cv2.INTER_NEAREST)
                for view in seen.reshape(-1, *seen.shape[-2:])
            ]
            columns.append(np.vstack([pad(tile, 6) for tile in (fit_square(glyph, _TILE), *views)]))
        _save(255 - np.hstack(columns), self._glyphs)

    def _save_steps(self, grey: np.ndarray, found: Print, writing: np.ndarray) -> None:
        printed = _ink(found, 1)
        printed[found.lines > 0] = np.minimum(printed[found.lines > 0], _PRINT)
        for cell in found.cells:
            cv2.rectangle(printed, cell, _BOX)
        zoom = max(1, _LEAST_HEIGHT // len(grey))
        for name, pixels in {"1-decoded": grey, "2-print": printed, "3-writing": writing}.items():
            _save(pixels.repeat(zoom, axis=0).repeat(zoom, axis=1), self._steps / f"{name}.png")


def _ink(found: Print, darkness: float) -> np.ndarray:
    grey = 255 * (1 - darkness * found.ink.strength.clip(0, 1))
    return cv2.cvtColor(grey.astype(np.uint8), cv2.COLOR_GRAY2RGB)


def _save(pixels: np.ndarray, path: Path) -> None:
    with atomic(path) as scratch:
        Image.fromarray(pixels).save(scratch, "PNG")
