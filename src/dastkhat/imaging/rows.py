"""Finding the marks in a picture of a row of digits, free or in boxes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.core.glyphs import pen_width
from dastkhat.imaging.glyph import ink_mask, shrink, writing
from dastkhat.imaging.ink import Ink, measure_ink
from dastkhat.imaging.lines import Line, find_lines
from dastkhat.imaging.ruling import erase_lines, remove_dots, without_corners

_WORKING_SIDE = 1600
_MOST_MARKS = 200


class Piece(NamedTuple):
    """Some ink, as its pixels' (x, y). Pieces of one `mark` were joined, and were cut to try."""

    points: np.ndarray
    mark: int


@dataclass(frozen=True)
class Row:
    """Pieces from left to right. In a `boxed` row each is a whole digit, and `has_gap` says that
    an empty box lies between them. `scale` takes their coordinates to the picture's."""

    pieces: list[Piece]
    scale: float
    boxed: bool = False
    has_gap: bool = False


def find_row(pixels: np.ndarray) -> Row:
    factor = min(1.0, _WORKING_SIDE / max(pixels.shape[:2]))
    small = shrink(pixels, factor)
    ink = measure_ink(small, reach=0.75 * min(small.shape[:2]))
    if ink.peak <= ink.floor:
        return Row([], 1 / factor)
    across, down = _printed_lines(ink)
    ink = ink.without(erase_lines(ink, across, down))
    if cells := _cells(across, down):
        found = [_cell_piece(ink, cell, index) for index, cell in enumerate(cells)]
        pieces = [piece for piece in found if piece]
        has_gap = bool(pieces) and pieces[-1].mark - pieces[0].mark >= len(pieces)
        return Row(pieces, 1 / factor, boxed=True, has_gap=has_gap)
    ink = remove_dots(ink, fewest=25)
    return Row(_free_pieces(ink) if ink.peak > 1.3 * ink.floor else [], 1 / factor)


def _printed_lines(ink: Ink) -> tuple[list[Line], list[Line]]:
    mask = ink.mask(0.25)
    _, _, width, height = cv2.boundingRect(mask)
    thickest = max(4, round(0.07 * height))
    across = find_lines(mask, max(0.6 * width, 1.5 * height), thickest, max(4, round(0.3 * height)))
    across.sort(key=lambda line: line.middle)
    if len(across) < 2:
        return across, []
    top, bottom = across[0], across[-1]
    depth = bottom.middle - top.middle
    # A box's side reaches from line to line, or to the arcs of its corners; a ۱ stops short.
    sides = [
        line
        for line in find_lines(mask.T, max(12, 0.55 * depth), thickest, max(4, round(0.1 * depth)))
        if _joins(mask, line, _row_at(top, line.middle), _row_at(bottom, line.middle))
    ]
    return across, sorted(sides, key=lambda line: line.middle)


def _row_at(line: Line, column: float) -> int:
    return max(0, round(line.offset + line.slope * column))


def _joins(mask: np.ndarray, side: Line, top: int, bottom: int) -> bool:
    reach, column = max(2, round(0.2 * (bottom - top))), round(side.middle)
    inked = mask[top:bottom, max(0, column - reach) : column + reach].any(axis=1)
    longest_gap = np.diff(np.flatnonzero(np.r_[True, inked, True]).tolist()).max() - 1
    return bool(
        side.start < top + 1.3 * reach
        and side.end > bottom - 1.3 * reach
        and longest_gap <= max(2, 0.25 * reach)
    )


def _cells(across: list[Line], down: list[Line]) -> list[tuple[slice, slice]]:
    if len(down) < 3:
        return []
    top, bottom = across[0], across[-1]
    depth, cells = bottom.middle - top.middle, []
    for left, right in pairwise(round(line.middle) for line in down):
        if right - left > 1.8 * depth:  # one box holds several digits
            return []
        if right - left >= 0.4 * depth:
            centre = (left + right) / 2
            cells.append((slice(_row_at(top, centre), _row_at(bottom, centre)), slice(left, right)))
    return cells


def _cell_piece(ink: Ink, cell: tuple[slice, slice], index: int) -> Piece | None:
    inside = ink.window(*cell)
    inside = without_corners(inside, np.zeros(inside.strength.shape, bool))
    mask = writing(inside)
    if mask is None:
        return None
    return Piece(
        cv2.findNonZero(mask).reshape(-1, 2) + np.array([cell[1].start, cell[0].start]), index
    )


def _free_pieces(ink: Ink) -> list[Piece]:
    mask = ink_mask(ink)
    _, labels, stats, _ = cv2.connectedComponentsWithStats(mask)
    marks = 1 + np.argsort(-stats[1:, cv2.CC_STAT_AREA], kind="stable")[:_MOST_MARKS]
    large = marks[stats[marks, cv2.CC_STAT_AREA] >= 0.3 * stats[marks[0], cv2.CC_STAT_AREA]]
    height = float(np.median(stats[large, cv2.CC_STAT_HEIGHT]))
    middle = float(np.median(stats[large, cv2.CC_STAT_TOP])) + height / 2
    least_area, pieces = 0.2 * pen_width(mask) ** 2, []
    for mark in marks:
        left, top, wide, tall, area = stats[mark]
        if area >= least_area and abs(top + tall / 2 - middle) < 1.5 * height:
            own = labels[top : top + tall, left : left + wide] == mark
            points = np.argwhere(own)[:, ::-1]
            parts = np.searchsorted(_cuts(own, height), points[:, 0], side="right")
            pieces += [
                Piece(points[parts == part] + (left, top), mark) for part in np.unique(parts)
            ]
    return sorted(pieces, key=lambda piece: piece.points[:, 0].mean())


def _cuts(mark: np.ndarray, height: float) -> list[int]:
    """The thinnest columns of a mark wide enough to be digits that touch."""
    ink, clear = mark.sum(axis=0).astype(float), max(2, round(0.22 * height))
    cuts: list[int] = []
    if len(ink) < 0.9 * height:
        return []
    ink[:clear] = ink[-clear:] = np.inf
    while len(cuts) < len(ink) / (0.45 * height) and np.isfinite(ink.min()):
        cuts.append(cut := int(ink.argmin()))
        ink[max(0, cut - clear) : cut + clear] = np.inf
    return sorted(cuts)
