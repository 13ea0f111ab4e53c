"""What a record was read from, which a person needs in order to check it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dastkhat.reasons.doubt import Doubt


class Symbol(NamedTuple):
    """`box` is left, top, width and height in the picture that was looked at. The `glyph` is not
    `whole` if it may be several, or partly hidden. Only a lone glyph comes with the
    `probabilities` of the model's classes."""

    text: str
    confidence: float
    box: tuple[float, ...]
    glyph: np.ndarray
    is_whole: bool
    probabilities: np.ndarray | None = None


@dataclass(frozen=True)
class Split:
    """A row's `symbols` in the order of reading, and its likeliest other texts. It `is_sure` if
    only what the symbols are is in doubt: not their number, nor that all the ink was read.
    `height` is that of the writer's digits, if the row shows it."""

    symbols: list[Symbol] = field(default_factory=list)
    alternatives: list[str] = field(default_factory=list)
    is_sure: bool = False
    is_boxed: bool = False
    doubts: list[Doubt] = field(default_factory=list)
    height: float | None = None


@dataclass(frozen=True)
class Evidence:
    """A `grey` picture of a cell, row or field. A choice has the boxes of its `options`."""

    grey: np.ndarray
    split: Split = field(default_factory=Split)
    options: list[tuple[float, ...]] = field(default_factory=list)
