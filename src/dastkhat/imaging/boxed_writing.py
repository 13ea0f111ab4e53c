"""The third step for a comb: what each box holds, and what is written between or outside them."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from dastkhat.glyphs.geometry import pen_width
from dastkhat.imaging.glyph import PALE, RIM, Writing, find_glyph, outwardness
from dastkhat.imaging.ink import Ink
from dastkhat.imaging.lines import median
from dastkhat.imaging.marks import Marks, faintest_pen, find_marks, pen_tone
from dastkhat.imaging.printed import Box, Print
from dastkhat.imaging.rows import Piece, Row
from dastkhat.reasons.doubt import Doubt

# A glyph may overrun its box by this share of it.
_OVERRUN = 0.5
# A mark with this share of its ink in each of two boxes is two glyphs that touch.
_SHARED = 0.25
# Ink that no box claims counts if it is this dark and wide against the pen, and this long against
# a box. The rest is dirt, or slivers of the print.
_LOOSE_TONE, _LOOSE_WIDTH, _LOOSE_LENGTH = 0.7, 0.7, 0.13
# Outside the comb it counts if it is this high against the glyphs within.
_OUTSIDE_HEIGHT = 0.6
# Past the ends of the comb, a mark of this share of its height is a side, or the paper's edge.
_SIDE = 0.7
# What is wider than this many boxes, or has this share of its ink by the print, is a scrap of it.
_WIDEST_GLYPH, _ON_PRINT = 2.0, 0.75


def find_boxed_writing(found: Print) -> Row:
    found = levelled(found, found.cells)
    strength = found.ink.strength * (1 - found.lines)
    cores = [strength[cell.window][_core(cell)] for cell in found.cells]
    tone = pen_tone(np.concatenate(cores), faintest_pen(found.ink))
    if tone is None:
        tone = faintest_pen(found.ink)
    marks = find_marks(found.ink, found.lines, tone)
    parted, pieces, doubts = _part_touching(found, marks), [], []
    for number, cell in enumerate(found.cells):
        around = _around(cell, found.lines.shape)
        if writing := _in_box(parted, cell, around, tone):
            points = cv2.findNonZero(writing.mask).reshape(-1, 2) + writing.box[:2] + around[:2]
            pieces.append(Piece(points, -1 - number, number, writing.size, writing.doubt))
            doubts += [writing.doubt.at("box", number + 1)] if writing.doubt else []
    within, outside = _unclaimed(found, marks, pieces, tone)
    if outside:
        doubts.append(Doubt("ink-outside"))
    pieces = sorted([*pieces, *within], key=lambda piece: piece.points[:, 0].mean())
    return Row(found, [pieces] if pieces else [], doubts)


def levelled(found: Print, boxes: Sequence[Box]) -> Print:
    """With the bare paper of each box at 0. Sharpening and compression leave a bright halo along
    the print, against which all of a small box seems inked."""
    strength = found.ink.strength.copy()
    for box in boxes:
        inside = strength[box.window]
        if inside.size and found.ink.grain < (level := median(inside)) < PALE:
            inside -= np.minimum(level, inside.clip(0))
    return replace(found, ink=Ink(strength, found.ink.grain))


def _core(cell: Box) -> np.ndarray:
    return outwardness((cell.height, cell.width), None) < RIM


def _around(cell: Box, shape: tuple[int, ...]) -> Box:
    x, y = round(_OVERRUN * cell.width), round(_OVERRUN * cell.height)
    left, top = max(0, cell.left - x), max(0, cell.top - y)
    right = min(shape[1], cell.left + cell.width + x)
    return Box(left, top, right - left, min(shape[0], cell.top + cell.height + y) - top)


def _in_box(found: Print, cell: Box, around: Box, tone: float) -> Writing | None:
    ink = Ink(found.ink.strength[around.window].copy(), found.ink.grain)
    inner = cell._replace(left=cell.left - around.left, top=cell.top - around.top)
    return find_glyph(Print(ink, found.lines[around.window].copy(), (inner,)), tone)


def _part_touching(found: Print, marks: Marks) -> Print:
    """Cut along each divider that has much of one mark on either side."""
    strength, columns = found.ink.strength.copy(), marks.inked % marks.labels.shape[1]
    for cell in found.cells[1:]:
        on_left = np.bincount(marks.owners, columns < cell.left, len(marks.areas)) / marks.areas
        is_wide = marks.boxes[:, 2] > cell.width * (1 - _SHARED)
        shared = is_wide & (on_left > _SHARED) & (on_left < 1 - _SHARED)
        strength[np.append(False, shared)[marks.labels[:, cell.left]], cell.left] = 0
    return replace(found, ink=Ink(strength, found.ink.grain))


def _unclaimed(
    found: Print, marks: Marks, pieces: list[Piece], tone: float
) -> tuple[list[Piece], bool]:
    """The pen's marks between the boxes, such as commas, and whether it wrote outside them."""
    first, last = found.cells[0], found.cells[-1]
    left, top, width, height = marks.boxes.T
    is_claimed = np.zeros(len(marks.areas) + 1, bool)
    for piece in pieces:
        is_claimed[marks.labels[piece.points[:, 1], piece.points[:, 0]]] = True
    is_loose = _by_the_pen(found, marks, tone) & ~is_claimed[1:]
    start, _, length, _ = cv2.boundingRect(found.lines[[first.top, first.top + first.height - 1]])
    is_along = (left > start) & (left + width < start + length)
    is_within = np.abs(top + height / 2 - first.top - first.height / 2) < first.height / 2
    usual = np.median([np.ptp(p.points[:, 1]) for p in pieces]) if pieces else first.height / 2
    is_next = (left + width > first.left - first.width) & (left < last.left + 2 * last.width)
    is_outside = np.where(is_within, is_next & ~is_along, is_along)
    is_outside &= height > _OUTSIDE_HEIGHT * usual
    is_sliver = marks.areas <= _LOOSE_WIDTH * pen_width(marks.mask(is_claimed[1:])) * marks.lengths
    is_side = ((left <= first.left) | (left >= last.left)) & (height >= _SIDE * first.height)
    is_loose &= ~is_sliver & ~(is_within & is_side)
    between = np.flatnonzero(is_loose & is_within & is_along).tolist()
    return [Piece(marks.points(m), m) for m in between], bool((is_loose & is_outside).any())


def _by_the_pen(found: Print, marks: Marks, tone: float) -> np.ndarray:
    """Which marks are whole, of a glyph's tone and size, and off the print."""
    is_dark = marks.peaks > max(PALE, _LOOSE_TONE * tone)
    lengths = marks.lengths / found.cells[0].height
    is_sized = (lengths > _LOOSE_LENGTH) & (
        marks.boxes[:, 2] < _WIDEST_GLYPH * found.cells[0].height
    )
    by_print = cv2.dilate(found.lines, None).take(marks.inked)
    is_off_print = np.bincount(marks.owners, by_print, len(lengths)) < _ON_PRINT * marks.areas
    return is_dark & is_sized & is_off_print & marks.clear & ~marks.cut_by_crop(found)
