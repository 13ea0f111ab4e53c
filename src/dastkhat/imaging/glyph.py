"""The third step for one cell: finding the glyph among the marks."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.glyphs.geometry import binarise, crop, disc, pad, pen_width, scale_to
from dastkhat.imaging.marks import Marks, dot_pattern, faintest_pen, find_marks, pen_tone
from dastkhat.imaging.polarity import SMALLEST_CELL
from dastkhat.imaging.printed import Box, Print
from dastkhat.reasons.doubt import Doubt, those_that_hold

# How far out a place is runs from 0 in the middle of a cell to 1 on its sides. What lies wholly
# past the rim is a scrap of the frame or of a neighbour. Nobody aims a zero past the middle.
RIM, _MIDDLE = 0.8125, 0.55
# The corners of a rounded frame stay this far out; a letter's dot reaches farther in.
_CORNER = 0.92
# As shares of the cell's side: a smaller mark may be dirt, and a smaller one yet is.
_SMALL, _SMALLEST_ZERO, _DUST = 0.09, 0.05, 0.025
# As shares of a dot of the same pen: the least that a letter's dot is, off the print and on it.
_LEAST_DOT, _LEAST_DOT_ON_PRINT = 0.2, 0.6
# A letter's dots lie within this many of its own lengths, or this many if they are past the rim.
_FARTHEST_DOT, _FARTHEST_ON_RIM = 1.2, 0.3
# Show-through and stains reach this strength, and so does a hard pencil, but in long strokes.
PALE, _LONG = 0.2, 0.3
# As shares of the pen's tone in the rest of a comb: what is paler is doubted, or not looked at.
_PALE_IN_ROW, _PALEST_IN_ROW = 0.55, 0.35
# A mark this many times as high as wide is a bare upright stroke.
SLIVER = 3.5
# A flat stroke of a letter is shorter than this share of the side.
_WIDEST_STROKE = 0.7
# More marks than this are no glyph: ژ and ش have four, and a dry pen breaks some.
_MOST_MARKS = 14
# A mark with this share of the main one's ink is another glyph, unless it is near.
_SECOND_GLYPH = 0.5
# A mark this long, against the picture, whose ink reaches all edges is a tight crop's.
_FILLS = 0.5
# Models see glyphs at about half of this size, and would miss a thinner pen than this.
_GLYPH_SIDE, _THINNEST_PEN = 72, 1 / 24

CROWD = Doubt("several-glyphs")


@dataclass(frozen=True)
class Writing:
    """What one cell holds. `mask` is 1 on its ink within `box`. `size` is its longer side over
    its frame's shorter, if it has a frame. `doubt` says why it may not be one glyph."""

    box: Box
    mask: np.ndarray
    size: float | None = None
    doubt: Doubt | None = None

    @property
    def glyph(self) -> np.ndarray:
        return finish(self.mask)


class _Mark(NamedTuple):
    """One of the pen's marks. `depth` is how far out it stays, and infinite for a neighbour's."""

    label: int
    box: Box
    area: int
    peak: float
    is_clear: bool
    depth: float

    @property
    def length(self) -> int:
        return max(self.box.width, self.box.height)

    @property
    def weight(self) -> float:
        """Its claim to be the glyph's main mark."""
        is_main = self.is_clear and self.depth <= RIM
        return self.area * self.peak / (_MIDDLE + self.depth) if is_main else 0.0

    def is_like_side(self, side: int) -> bool:
        """As what is left of one that was too broken to be found."""
        _, _, width, height = self.box
        is_upright = height > _SMALL * side and height > SLIVER * width
        is_flat = width > _WIDEST_STROKE * side and width > 2 * SLIVER * height
        return self.depth > _MIDDLE and (is_upright or is_flat)


def find_glyph(found: Print, row_tone: float = 0.0) -> Writing | None:
    """None if the cell is blank. `row_tone` is that of the pen in the rest of its comb."""
    cell = found.cells[0] if found.cells else None
    outward, strength = outwardness(found.lines.shape, cell), found.ink.strength
    faintest = max(faintest_pen(found.ink), _PALEST_IN_ROW * row_tone)
    tone = pen_tone(strength * ((outward < RIM) > found.lines), faintest)
    if tone is None and not cell:
        tone = pen_tone(strength * (1 - found.lines), faintest)
    if tone is None:
        return None
    marks = find_marks(found.ink, found.lines, tone)
    if not cell and _is_tight_crop(marks):
        return Writing(*_cut_out(marks, marks.dark))
    side = min(cell[2:] if cell else strength.shape)
    own = _pen_marks(marks, outward, is_framed=cell is not None)
    if cell and any(mark.weight and not mark.is_like_side(side) for mark in own):
        own = [mark for mark in own if not mark.is_like_side(side)]
    main = max(own, key=lambda mark: mark.weight, default=None)
    if main is None or not main.weight:
        return None
    chosen = _with_its_dots(main, own, marks)
    is_crowd = len(chosen) > _MOST_MARKS or any(
        mark.weight > _SECOND_GLYPH * main.weight and mark.label not in chosen for mark in own
    )
    doubts = _doubts(main, side, cell is not None, is_crowd, max(PALE, _PALE_IN_ROW * row_tone))
    if doubts is None:
        return None
    is_chosen = np.zeros(len(marks.areas), bool)
    is_chosen[chosen] = True
    box, mask = _cut_out(marks, is_chosen)
    return Writing(box, mask, max(box[2:]) / side if cell else None, *doubts[:1])


def _pen_marks(marks: Marks, outward: np.ndarray, is_framed: bool) -> list[_Mark]:
    places, depths = outward.take(marks.inked), np.full(len(marks.areas), np.inf, np.float32)
    np.minimum.at(depths, marks.owners, places)
    if is_framed:
        depths[2 * np.bincount(marks.owners, np.isinf(places)) > marks.areas] = np.inf
    else:  # a glyph may lie anywhere, unless the picture's edge cuts it off
        depths = np.where(marks.cut_off, depths, np.minimum(depths, RIM))
    columns: tuple[np.ndarray, ...] = (marks.areas, marks.peaks, marks.clear, depths)
    return [
        _Mark(label, Box(*marks.boxes[label].tolist()), *(column.item(label) for column in columns))
        for label in (marks.dark > dot_pattern(marks, depths < 1)).nonzero()[0].tolist()
    ]


def _with_its_dots(main: _Mark, own: list[_Mark], marks: Marks) -> list[int]:
    """The labels of the main mark, and of those near and large enough to belong with it."""
    near = [mark for mark in own if mark is not main and _is_near(mark, main)]
    dot = pen_width(marks.labels[main.box.window] == main.label + 1) ** 2 if near else 0
    least = {True: _LEAST_DOT * dot, False: _LEAST_DOT_ON_PRINT * dot}
    return [main.label, *(mark.label for mark in near if mark.area >= least[mark.is_clear])]


def _is_near(mark: _Mark, main: _Mark) -> bool:
    gap = mark.box.gap_to(main.box)
    if mark.depth <= RIM:
        return gap <= _FARTHEST_DOT * max(main.length, mark.length)
    is_dot = mark.is_clear and mark.depth < _CORNER and mark.length < main.length
    return is_dot and gap <= _FARTHEST_ON_RIM * main.length


def _doubts(
    main: _Mark, side: int, is_framed: bool, is_crowd: bool, pale: float
) -> list[Doubt] | None:
    """Why the main mark may be no glyph, or None if it surely is none."""
    share, is_pale = main.length / side, main.peak < pale
    is_dirt = share < _DUST or (share < _SMALL and main.depth > _MIDDLE)
    is_side = is_framed and main.is_like_side(side)
    if (is_framed and is_dirt) or (main.area == 1 and side >= SMALLEST_CELL):
        return None
    if is_pale and (is_crowd or is_side or (is_framed and share < _LONG and main.peak < PALE)):
        return None
    return those_that_hold(
        {
            CROWD.key: is_crowd,
            "faint-ink": is_pale,
            "maybe-frame": is_side,
            "maybe-dirt": is_framed and share < _SMALLEST_ZERO,
        }
    )


def _is_tight_crop(marks: Marks) -> bool:
    """Then all the ink is the glyph's, even what the edges cut off."""
    boxes, shape = marks.boxes[marks.dark], np.array(marks.labels.shape[::-1])
    if not 0 < len(boxes) <= _MOST_MARKS:
        return False
    margins = np.maximum(
        boxes[:, :2].min(axis=0), shape - (boxes[:, :2] + boxes[:, 2:]).max(axis=0)
    )
    return bool((margins <= 1).all() and (boxes[:, 2:] > _FILLS * shape).any())


def _cut_out(marks: Marks, is_chosen: np.ndarray) -> tuple[Box, np.ndarray]:
    mask = marks.mask(is_chosen)
    box = Box(*cv2.boundingRect(mask))
    return box, mask[box.window]


def outwardness(shape: tuple[int, ...], cell: Box | None) -> np.ndarray:
    """0 in the middle of a cell and 1 on its sides, which bend in as a rounded frame's do.
    Outside it is infinite."""
    cell = cell or Box(0, 0, shape[1], shape[0])
    outward = np.full(shape, np.inf, np.float32)
    outward[cell.window] = _rounded_square(cell.height, cell.width)
    return outward


@lru_cache(maxsize=128)
def _rounded_square(height: int, width: int) -> np.ndarray:
    y, x = (
        np.square(np.square(np.arange(1 - n, n, 2, dtype=np.float32) / n)) for n in (height, width)
    )
    return np.sqrt(np.sqrt(y[:, None] + x))


def finish(mask: np.ndarray) -> np.ndarray:
    """A 0/1 mask as a glyph of modest size, with a hairline widened so that it survives."""
    glyph = crop(mask) * np.uint8(255)
    if max(glyph.shape) <= _GLYPH_SIDE:
        return glyph
    if (lack := round(_THINNEST_PEN * max(glyph.shape) - pen_width(glyph))) > 0:
        glyph = cv2.dilate(pad(glyph, lack), disc(lack + 1))
    return np.ascontiguousarray(crop(binarise(scale_to(glyph, _GLYPH_SIDE))))
