"""The writing of one field of digits or letters, apart from the page that it was found on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dastkhat.forms.frames import DEPTH
from dastkhat.forms.rows import RowField, Written
from dastkhat.imaging.ink import Ink
from dastkhat.imaging.printed import Box, Print
from dastkhat.imaging.rows import Piece, Row
from dastkhat.reasons.doubt import Doubt

# Hardly any glyph is this much of its box's height, but a divider that was left in it is.
_AS_HIGH_AS_A_DIVIDER = 0.9


@dataclass(frozen=True)
class FieldWriting:
    """All that a model needs to read the field. `hindrances` say why some of it cannot be seen.
    Where the blank parts the field, as for a date, `parts` has the number of pieces in each part.
    `unread` are the doubts about other ink in or near it."""

    row: Row
    hindrances: tuple[Doubt, ...] = ()
    parts: tuple[int, ...] = ()
    unread: tuple[Doubt, ...] = ()

    @classmethod
    def of(cls, place: RowField, written: Written, unread: list[Doubt], of_digits: bool) -> Self:
        row, parts = written.row, ()
        if of_digits and place.slashes and len(row.lines) == 1:
            middles = [row.found.traced_back(piece.points)[:, 0].mean() for piece in row.lines[0]]
            places = np.searchsorted(place.slashes, middles)
            in_order = [row.lines[0][at] for at in np.argsort(places, kind="stable")]
            row = replace(row, lines=[in_order])
            parts = tuple(np.bincount(places, minlength=len(place.slashes) + 1).tolist())
        return cls(row, tuple(filter(None, written.hindrances)), parts, tuple(unread))

    @property
    def pieces(self) -> list[Piece]:
        return [piece for line in self.row.lines for piece in line]

    @property
    def cells(self) -> int:
        """How many its comb has."""
        return len(self.row.found.cells)

    def without_paper(self) -> Self:
        """The same to a model, and far smaller."""
        return replace(self, row=bare_row(self.row.lines, self.cells, self.row.doubts))


def unfit_to_learn(piece: Piece) -> Doubt | None:
    """Why a box's ink may teach a wrong shape, as where its comb was fitted badly."""
    is_tall = piece.cell is not None and np.ptp(piece.points[:, 1]) >= _AS_HIGH_AS_A_DIVIDER * DEPTH
    return piece.doubt or (Doubt("maybe-frame/lines") if is_tall else None)


def bare_row(lines: list[list[Piece]], cells: int, doubts: list[Doubt]) -> Row:
    nothing = np.zeros((0, 0), np.uint8)
    return Row(Print(Ink(nothing, 0), nothing, (Box(0, 0, 0, 0),) * cells), lines, doubts)
