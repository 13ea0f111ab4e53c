"""Cutting the labelled cells out of filled sheets, to be learned from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.field import Field
from dastkhat.forms.frames import DEPTH
from dastkhat.forms.rows import Written
from dastkhat.forms.sorting import Sorter, photo_of
from dastkhat.forms.writing import unfit_to_learn
from dastkhat.imaging.lines import kernel
from dastkhat.imaging.rows import Piece, Row
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch

# A stroke's soft edge reaches this many pixels past it.
_SOFT_EDGE = 2


class LabelledCell(NamedTuple):
    """`place` is its field's name and its number from the left. `pixels` show its writing alone,
    on white, and are None if there is a `doubt`."""

    place: str
    label: str
    pixels: np.ndarray | None
    doubt: Doubt | None = None


@dataclass(frozen=True)
class CutPage:
    source: str
    cells: list[LabelledCell] = field(default_factory=list)
    empty: int = 0
    error: str = ""


@dataclass(frozen=True)
class CutJob:
    """`fields` are those of the one form that are wanted, and have a label."""

    sorter: Sorter
    fields: list[Field]
    explain: Path | None = None

    def __call__(self, batch: Batch) -> list[CutPage]:
        return [self._cut(picture) for _, picture in batch]

    def _cut(self, picture: Picture) -> CutPage:
        try:
            _, index, placement = self.sorter.find(photo := photo_of(picture))
        except DataError as error:
            return CutPage(picture.source, error=str(error))
        rows = self.sorter.forms[0].pages[index].rows
        found = [
            cell
            for item in self.fields
            if item.name in rows
            for cell in _cells(item, rows[item.name].look(photo, placement))
        ]
        cells = [cell for cell in found if cell]
        return CutPage(picture.source, cells, len(found) - len(cells))


def _cells(item: Field, written: Written) -> list[LabelledCell | None]:
    """None for each that is empty."""
    row, cells = written.row, list[LabelledCell | None]()
    pieces = {piece.cell: piece for line in row.lines for piece in line}
    for at, hindrance in enumerate(written.hindrances):
        place, piece = f"{item.name}-{at + 1}", pieces.get(at)
        if doubt := hindrance or (unfit_to_learn(piece) if piece else None):
            cells.append(LabelledCell(place, item.label or "", None, doubt))
        else:
            cells.append(piece and LabelledCell(place, item.label or "", _alone(row, piece)))
    return cells


def _alone(row: Row, piece: Piece) -> np.ndarray:
    """With half a box of paper all round."""
    mask = np.zeros(row.found.lines.shape, np.uint8)
    mask[piece.points[:, 1], piece.points[:, 0]] = 1
    mask = cv2.dilate(mask, kernel(2 * _SOFT_EDGE + 1, 2 * _SOFT_EDGE + 1))
    left, top, width, height = cv2.boundingRect(mask)
    ink = (row.found.ink.strength.clip(0, 1) * mask)[top : top + height, left : left + width]
    return np.asarray(255 - np.pad(255 * ink, DEPTH // 2).round().astype(np.uint8))
