"""What the third step gives for a row: its ink, in pieces from left to right."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dastkhat.imaging.printed import Print
from dastkhat.reasons.doubt import Doubt


class Piece(NamedTuple):
    """Some ink, as its pixels' (x, y). Pieces of one `mark` were joined, and were cut to try.
    In a comb, `cell` is the number of its box, and `size` its length over that box's side.
    `doubt` says why it may not be one glyph."""

    points: np.ndarray
    mark: int
    cell: int | None = None
    size: float | None = None
    doubt: Doubt | None = None


@dataclass(frozen=True)
class Row:
    """`lines` of writing from the top down, which lie level in `found`. In a comb a piece is all
    that one box holds. `doubts` say why something may be missing or astray."""

    found: Print
    lines: list[list[Piece]] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
