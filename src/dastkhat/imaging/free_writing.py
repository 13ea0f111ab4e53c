"""The third step for writing with no boxes: its tilt, its lines, and the pieces of each."""

from typing import NamedTuple

import numpy as np

from dastkhat.glyphs.geometry import pen_width
from dastkhat.imaging.comb_lines import TILTS
from dastkhat.imaging.glyph import PALE, SLIVER
from dastkhat.imaging.marks import Marks, dot_pattern, faintest_pen, find_marks, pen_tone
from dastkhat.imaging.printed import Print
from dastkhat.imaging.rows import Piece, Row
from dastkhat.reasons.doubt import Doubt, those_that_hold

# More pieces than this are a page, or noise: the 24 digits of a Sheba number make about 50.
_MOST_PIECES = 120
# A mark with this share of the largest one's ink shows how high the digits are.
_SUBSTANTIAL = 0.25
# That is this percentile of their heights: high, as an amount may be mostly zeros.
_USUAL_HEIGHT = 85
# As shares of a dot of the pen: a smaller mark is dust, and a larger one is meant.
_DUST, _MEANT = 0.2, 1.5
# A row of zeros is no pattern of dots, and no field has more digits than this.
_FEWEST_DOTS_IN_ROW = 25
# A mark that lies wholly on the print must be this dark against the pen.
_ON_PRINT = 0.8
# The middle of a line at one place is that of this many digits around it.
_NEIGHBOURS = 5
# No digit can be told in fewer rows.
_FEWEST_PIXELS = 8
# Hardly a ۱ is both this many pens long, and this many times as high as every other digit.
_HAIRLINE, _TOWERING = 12, 1.25
# The rest are shares of the digits' height. Their centres scatter by this much about their line.
_SCATTER = 0.25
# A row that rises by less from end to end may be level, with its digits scattered.
_LEAST_RISE = 0.6
# A mark this high is a digit; a lower one that the picture's edge cuts off is a neighbour's.
_TALL = 0.55
# Hardly a zero is smaller.
_SMALLEST_DIGIT = 0.2
# No comma is this high.
_FULL = 0.85
# Digits whose centres are this far apart are on two lines. A small mark strays farther.
_LINE_GAP, _FARTHEST_SMALL = 0.7, 1.05
# Digits that touch are together this wide; each takes about this much, and at least this much.
_WIDEST_SINGLE, _DIGIT_WIDTH, _NARROWEST_PART = 0.8, 0.4, 0.2


class _Found(NamedTuple):
    """The marks that may be writing, by their indices, with their centres (n, 2)."""

    marks: Marks
    chosen: np.ndarray
    centres: np.ndarray
    height: float
    pen: float


def find_free_writing(found: Print) -> Row:
    if (ink := _writing(found)) is None:
        return Row(found)
    too_much = Row(found, doubts=[Doubt("too-much-ink")])
    if len(ink.chosen) > _MOST_PIECES:
        return too_much
    if tilt := _tilt(ink):
        level = found.turned(tilt)
        if (turned := _writing(level)) is not None:
            found, ink = level, turned
    lines, strays = _lines(ink)
    doubts = [Doubt.of("several-lines", count=len(lines))] if len(lines) > 1 else []
    doubts += those_that_hold(
        {
            "ink-outside/row": strays > 0,
            "ink-unread": _has_paler_glyph(ink),
            "maybe-frame/row": _has_sides(ink),
            "too-small": ink.height < _FEWEST_PIXELS,
            "faint-ink": ink.marks.peaks[ink.chosen].max() < PALE,
        }
    )
    pieces = [_pieces(ink, line) for line in lines]
    if sum(map(len, pieces)) > _MOST_PIECES:
        return too_much
    return Row(found, pieces, doubts)


def _has_paler_glyph(ink: _Found) -> bool:
    """As a digit added in pencil is. What is left of pale print is narrower."""
    marks = ink.marks
    _, top, width, height = marks.boxes.T
    is_in_row = np.abs(top + height / 2 - np.median(ink.centres[:, 1])) < _TALL * ink.height
    is_sized = (height > _TALL * ink.height) & (height < SLIVER * width)
    return bool((~marks.dark & (marks.peaks > PALE) & is_in_row & is_sized).any())


def _has_sides(ink: _Found) -> bool:
    """Whether bare upright strokes tower over the rest."""
    _, _, width, height = ink.marks.boxes[ink.chosen].T
    is_bare = (height > SLIVER * width) & (height**2 > _HAIRLINE * ink.marks.areas[ink.chosen])
    others = height[~is_bare & (height > _SMALLEST_DIGIT * ink.height)]
    return len(others) > 1 and bool((height[is_bare] > _TOWERING * others.max()).any())


def _writing(found: Print) -> _Found | None:
    tone = pen_tone(found.ink.strength * (1 - found.lines), faintest_pen(found.ink))
    if tone is None:
        return None
    marks = find_marks(found.ink, found.lines, tone)
    is_own = marks.dark & ~dot_pattern(marks, marks.dark, _FEWEST_DOTS_IN_ROW)
    if not (is_own & marks.clear).any():
        return None
    pen = pen_width(marks.mask(is_own & marks.clear))
    is_own &= marks.areas >= pen**2 * np.where(marks.clear, _DUST, _MEANT)
    is_own &= marks.clear | (marks.peaks > _ON_PRINT * tone)
    is_scrap = marks.cut_by_crop(found)
    shown = is_own & ~is_scrap if (is_own & ~is_scrap).sum() > (is_own & is_scrap).sum() else is_own
    if not shown.any():
        return None
    large = shown & (marks.areas >= _SUBSTANTIAL * np.percentile(marks.areas[shown], 90))
    height = float(np.percentile(marks.boxes[large, 3], _USUAL_HEIGHT))
    is_own &= ~(is_scrap & (marks.boxes[:, 3] < _TALL * height))
    chosen = np.flatnonzero(is_own)
    centres = marks.boxes[chosen, :2] + marks.boxes[chosen, 2:] / 2
    return _Found(marks, chosen, centres, height, pen) if len(chosen) else None


def _tilt(ink: _Found) -> float:
    """The slope at which the marks' centres line up best, or 0 if level is as likely."""
    x, y = ink.centres[ink.marks.areas[ink.chosen] >= _MEANT * ink.pen**2].T
    if len(x) < 3:
        return 0.0
    across, down = x[:, None] - x, y[:, None] - y
    misses = (down - TILTS[:, None, None] * across) / (2 * _SCATTER * ink.height)
    tilt = float(TILTS[np.exp(-np.square(misses)).sum(axis=(1, 2)).argmax()])
    return tilt if abs(tilt) * np.ptp(x) > _LEAST_RISE * ink.height else 0.0


def _lines(ink: _Found) -> tuple[list[np.ndarray], int]:
    """The marks of each line, and how many marks of a digit's size belong to none."""
    x, y = ink.centres.T
    is_tall = ink.marks.boxes[ink.chosen, 3] >= _TALL * ink.height
    tall = np.flatnonzero(is_tall)[np.argsort(y[is_tall])]
    groups = np.split(tall, 1 + np.flatnonzero(np.diff(y[tall]) > _LINE_GAP * ink.height))
    main = max(groups, key=lambda group: ink.marks.areas[ink.chosen[group]].sum())
    apart = np.array([np.abs(y - _middles(x[group], y[group], x)) for group in groups])
    off_main = np.abs(y - _middles(x[main], y[main], x)) / ink.height
    # Commas may be as tall as small digits, but a line stands well apart or has a full-size mark.
    is_line = [
        group is main
        or np.median(off_main[group]) > _FARTHEST_SMALL
        or ink.marks.boxes[ink.chosen[group], 3].max() >= _FULL * ink.height
        for group in groups
    ]
    apart = apart[is_line] / ink.height
    is_near = is_tall | (apart.min(axis=0) <= _FARTHEST_SMALL)
    lines = [ink.chosen[is_near & (apart.argmin(axis=0) == line)] for line in range(len(apart))]
    strays = ~is_near & (ink.marks.lengths[ink.chosen] >= _SMALLEST_DIGIT * ink.height)
    return [line for line in lines if len(line)], int(strays.sum())


def _middles(x: np.ndarray, y: np.ndarray, at: np.ndarray) -> np.ndarray:
    """The middle of a line of centres near some columns, as the line may bend."""
    nearest = np.argsort(np.abs(at[:, None] - x), axis=1)[:, :_NEIGHBOURS]
    return np.median(y[nearest], axis=1)


def _pieces(ink: _Found, line: np.ndarray) -> list[Piece]:
    pieces = []
    for mark in line.tolist():
        points = ink.marks.points(mark)
        columns = points[:, 0] - points[:, 0].min()
        parts = np.searchsorted(_cuts(np.bincount(columns), ink.height), columns, side="right")
        pieces += [Piece(points[parts == part], mark) for part in np.unique(parts)]
    return sorted(pieces, key=lambda piece: piece.points[:, 0].mean())


def _cuts(profile: np.ndarray, height: float) -> list[int]:
    """The thinnest columns of a mark that is wide enough to be digits that touch."""
    if len(profile) < _WIDEST_SINGLE * height:
        return []
    ink, clear, cuts = profile.astype(float), max(2, round(_NARROWEST_PART * height)), list[int]()
    ink[:clear] = ink[-clear:] = np.inf
    if profile.max() - ink.min() <= 1:  # an even stroke, such as a dash, has no neck
        return []
    while len(cuts) < len(ink) / (_DIGIT_WIDTH * height) and np.isfinite(ink.min()):
        cuts.append(cut := int(ink.argmin()))
        ink[max(0, cut - clear) : cut + clear] = np.inf
    return sorted(cuts)
