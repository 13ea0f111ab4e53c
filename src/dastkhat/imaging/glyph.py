"""The third step for one cell: finding the glyph among the marks."""

from dataclasses import dataclass
from functools import lru_cache

import cv2
import numpy as np

from dastkhat.core.glyphs import binarise, crop, disc, pad, pen_width, scale_to
from dastkhat.imaging.marks import Marks, dot_pattern, faintest_pen, find_marks, pen_tone
from dastkhat.imaging.polarity import SMALLEST_CELL
from dastkhat.imaging.printed import Box, Print

# How far out a place is runs from 0 in the middle of a cell to 1 on its sides. What lies wholly
# past the rim is a scrap of the frame or of a neighbour. Nobody aims a zero past the middle.
RIM, _MIDDLE = 0.8125, 0.55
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
_SLIVER = 3.5
# A flat stroke of a letter is shorter than this share of the side.
_WIDEST_STROKE = 0.7
# More marks than this are no glyph: ژ and ش have four, and a dry pen breaks some.
_MOST_MARKS = 14
# A mark with this share of the main one's ink is another glyph, unless it is near.
_RIVAL = 0.5
# A mark this long, against the picture, whose ink reaches all edges is a tight crop's.
_FILLS = 0.5
# Models see glyphs at about half of this size, and would miss a thinner pen than this.
_GLYPH_SIDE, _THINNEST_PEN = 72, 1 / 24

CROWD = "it holds more than one glyph"


@dataclass(frozen=True)
class Writing:
    """What one cell holds. `mask` is 1 on its ink within `box`. `size` is its longer side over
    its frame's shorter, if it has a frame. `doubt` says why it may not be one glyph."""

    box: Box
    mask: np.ndarray
    size: float | None = None
    doubt: str = ""

    @property
    def glyph(self) -> np.ndarray:
        return finish(self.mask)


def find_glyph(found: Print, row_tone: float | None = None) -> Writing | None:
    """None if the cell is blank. `row_tone` is that of the pen in the rest of its comb."""
    cell = found.cells[0] if found.cells else None
    outward = outwardness(found.lines.shape, cell)
    faintest, strength = faintest_pen(found.ink), found.ink.strength
    faintest = max(faintest, _PALEST_IN_ROW * (row_tone or 0))
    tone = pen_tone(strength * ((outward < RIM) > found.lines), faintest)
    if tone is None and not cell:
        tone = pen_tone(strength * (1 - found.lines), faintest)
    if tone is None:
        return None
    marks = find_marks(found.ink, found.lines, tone)
    if not cell and _is_tight_crop(marks):
        return _cut_out(marks, marks.dark)
    depths = _depths(marks, outward, is_framed=cell is not None)
    own = marks.dark & ~dot_pattern(marks)
    side = min(cell[2:] if cell else strength.shape)
    is_divider = _like_dividers(marks, depths, side) & bool(cell)
    weights = marks.areas * marks.peaks * (own & marks.clear & (depths <= RIM)) / (_MIDDLE + depths)
    if weights[~is_divider].any():
        weights[is_divider], own[is_divider] = 0, False
    if not weights.any():
        return None
    main = int(weights.argmax())
    chosen = own & _belong_with(main, marks, depths)
    share, peak = marks.lengths[main] / side, marks.peaks[main]
    is_crowd = chosen.sum() > _MOST_MARKS or (weights[~chosen] > _RIVAL * weights[main]).any()
    is_pale = peak < max(PALE, _PALE_IN_ROW * (row_tone or 0))
    is_dirt = share < _DUST or (share < _SMALL and (depths[main] > _MIDDLE or is_pale))
    if (cell and is_dirt) or (marks.areas[main] == 1 and side >= SMALLEST_CELL):
        return None
    if is_pale and (is_crowd or is_divider[main] or (cell and share < _LONG)):
        return None
    doubts = {
        CROWD: is_crowd,
        "the ink is so faint that it may be show-through": is_pale,
        "a stroke so near the side may be the frame": is_divider[main],
        "a dot so small may be dirt": cell and share < _SMALLEST_ZERO,
    }
    doubt = next((doubt for doubt, holds in doubts.items() if holds), "")
    return _cut_out(marks, chosen, side if cell else None, doubt)


def _depths(marks: Marks, outward: np.ndarray, is_framed: bool) -> np.ndarray:
    """How far out each mark stays. One that lies mostly outside the frame is a neighbour's."""
    places, depths = outward.take(marks.inked), np.full(len(marks.areas), np.inf, np.float32)
    np.minimum.at(depths, marks.owners, places)
    if is_framed:
        depths[2 * np.bincount(marks.owners, np.isinf(places)) > marks.areas] = np.inf
        return depths
    # With no frame a glyph may lie anywhere, unless the picture's edge cuts it off.
    return np.where(marks.cut_off, depths, np.minimum(depths, RIM))


def _like_dividers(marks: Marks, depths: np.ndarray, side: int) -> np.ndarray:
    """What is left of a side that was too broken to be found."""
    width, height = marks.boxes[:, 2], marks.boxes[:, 3]
    is_upright = (height > _SMALL * side) & (height > _SLIVER * width)
    is_flat = (width > _WIDEST_STROKE * side) & (width > 2 * _SLIVER * height)
    return (depths > _MIDDLE) & (is_upright | is_flat)


def _belong_with(main: int, marks: Marks, depths: np.ndarray) -> np.ndarray:
    """Which marks are near enough and large enough to be its dots, or its other strokes."""
    if len(depths) == 1:
        return np.ones(1, bool)
    low, sizes, lengths = marks.boxes[:, :2], marks.boxes[:, 2:], marks.lengths
    apart = np.maximum(low - low[main] - sizes[main], low[main] - low - sizes).max(axis=1)
    is_near = apart <= _FARTHEST_DOT * np.maximum(lengths[main], lengths)
    is_close = (apart <= _FARTHEST_ON_RIM * lengths[main]) & (lengths < lengths[main])
    belongs = np.where(depths <= RIM, is_near, is_close & (depths < 1) & marks.clear)
    pen = pen_width(marks.labels[Box(*marks.boxes[main].tolist()).window] == main + 1)
    belongs &= marks.areas >= pen**2 * np.where(marks.clear, _LEAST_DOT, _LEAST_DOT_ON_PRINT)
    belongs[main] = True
    return belongs


def _is_tight_crop(marks: Marks) -> bool:
    if not marks.dark.any():
        return False
    boxes, shape = marks.boxes[marks.dark], np.array(marks.labels.shape[::-1])
    reaches = (boxes[:, :2].min(axis=0) <= 1) & ((boxes[:, :2] + boxes[:, 2:]).max(0) >= shape - 1)
    return bool(
        reaches.all() and (boxes[:, 2:] > _FILLS * shape).any() and len(boxes) <= _MOST_MARKS
    )


def _cut_out(marks: Marks, chosen: np.ndarray, side: int | None = None, doubt: str = "") -> Writing:
    mask = marks.mask(chosen)
    box = Box(*cv2.boundingRect(mask))
    return Writing(box, mask[box.window], max(box[2:]) / side if side else None, doubt)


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
