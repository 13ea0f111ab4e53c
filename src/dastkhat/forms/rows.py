"""A field of digits or letters, and finding what is written in it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.blank import Blank
from dastkhat.forms.cells import cells_in_photo
from dastkhat.forms.frames import DEPTH, Fitted, Frame, longest_mark
from dastkhat.forms.placement import Area, Photo, Placement, joined
from dastkhat.forms.visibility import HIDDEN, find_hindrances, is_astray
from dastkhat.imaging.boxed_writing import find_boxed_writing, levelled
from dastkhat.imaging.free_writing import find_free_writing
from dastkhat.imaging.glyph import PALE
from dastkhat.imaging.ink import Ink
from dastkhat.imaging.lines import kernel, median
from dastkhat.imaging.marks import faintest_pen
from dastkhat.imaging.printed import Box, Print
from dastkhat.imaging.rows import Row
from dastkhat.reasons.doubt import Doubt

# This share of a box is looked at all round a field, as a glyph may run into it.
_MARGIN = 0.5
# A box for free writing may be higher than this many units, 13 mm on A4, but the writing is not.
DEEPEST_FREE = 45
# A printed slash is this much of a box's height and this many times as long as wide, and leans to
# the right by between these slopes.
_SHORTEST_SLASH, _THINNEST_SLASH, _LEANS = 0.2, 4, (0.15, 1.0)
# Cells that lie this share of their height apart are two groups.
_WIDE_GAP = 0.2

# One pixel in this many, each way, is enough to say where ink lies on the page.
_SPARSE = 2
# Ink within this many pixels of the print may be its blur.
_BLUR = 2
# As shares of a box's height: a shorter mark is dust; and if it is pale, show-through or a stain.
_SHORTEST_MARK, _SHORTEST_PALE_MARK = 0.04, 0.2
# A glyph that crosses a comb's line, with its middle this far from the box's, stands astride it.
_ASTRIDE = 0.28
# A pale part of a glyph has this share of its strength, and this many times the paper's grain. It
# is this many pixels broad, unlike the ringing of a JPEG.
_PALE_PART, _GRAINS, _BROAD = 0.2, 4, 4


class Written(NamedTuple):
    """`hindrances` say, for each cell or stretch from the left, why it cannot be seen."""

    fitted: Fitted
    row: Row
    hindrances: list[Doubt | None]


@dataclass(frozen=True)
class RowField:
    """`cells` run from the left; free writing has none. On the frame's canvas, `others` marks the
    other fields, and `slashes` are the columns at which the blank parts this one, as for a date
    or at a decimal mark."""

    area: Area
    cells: list[Area]
    frame: Frame
    others: np.ndarray
    slashes: list[float]

    @classmethod
    def of(
        cls, blank: Blank, area: Area, cells: list[Area], others: list[Area], is_decimal: bool
    ) -> Self:
        area = joined(cells) if cells else area
        depth = area.height if cells else min(area.height, DEEPEST_FREE)
        frame = Frame.of(blank, area, depth, _MARGIN)
        slashes = _slashes(frame, frame.mask([area]) > frame.mask(cells))
        if is_decimal and len(slashes) != 1:
            slashes = _decimal_mark(frame, area, cells)
        return cls(area, cells, frame, frame.mask(others) > frame.mask([area]), slashes)

    def look(self, photo: Photo, placement: Placement) -> Written:
        fitted = self.frame.fit(photo, placement)
        if self.cells:
            cells, fitted = cells_in_photo([self.frame.box(cell) for cell in self.cells], fitted)
            row = find_boxed_writing(replace(self._own_ink(fitted), cells=tuple(cells)))
            row = replace(row, doubts=[*row.doubts, *_partly_read(row)])
        else:
            found = levelled(self._own_ink(fitted), [self.frame.box(self.area)])
            row = Row(found) if _is_bare(found) else self._kept_in_box(find_free_writing(found))
        parts = self.cells or stretches(self.area)
        hindrances = find_hindrances(parts, self.frame, fitted, photo)
        if is_astray(self.area, self.frame, fitted):
            hindrances = [cause or HIDDEN for cause in hindrances]
        return Written(fitted, row, hindrances)

    def ink_on_page(
        self, written: Written, page: Placement, *, with_print: bool = False
    ) -> np.ndarray:
        """(n, 2): the points that were read, in the units of the `page`, whose placement the
        field's own has refined. The print is the lines that were taken out of the field."""
        row, fitted = written.row, written.fitted
        points = [row.found.traced_back(piece.points) for line in row.lines for piece in line]
        if with_print and self.cells:
            lines = row.found.lines[::_SPARSE, ::_SPARSE]
            points.append(_SPARSE * np.argwhere(lines)[:, ::-1])
        if not points:
            return np.zeros((0, 2))
        sparse = np.vstack(points).astype(np.int32) // _SPARSE
        # Each pair is taken for one number, which is quick to sort.
        sparse = sparse[
            np.unique(np.ascontiguousarray(sparse).view(np.int64), return_index=True)[1]
        ]
        places = self.frame.canvas.to_units(_SPARSE * (sparse + 0.5))
        for bend in reversed(fitted.placement.bends[len(page.bends) :]):
            places = places + bend.shifts(places)
        return places

    def _own_ink(self, fitted: Fitted) -> Print:
        """A mark is another field's if it lies more in that than in this one."""
        found = self.frame.without_print(fitted)
        count, marks = cv2.connectedComponents((found.ink.strength > PALE / 2).view(np.uint8))
        theirs = np.bincount(marks[self.others], minlength=count)
        ours = np.bincount(marks[self.frame.canvas.window(self.area)].ravel(), minlength=count)
        is_gone = np.where(marks > 0, (theirs > ours)[marks], self.others)
        return replace(found, ink=Ink(found.ink.strength * ~is_gone, found.ink.grain))

    def _kept_in_box(self, row: Row) -> Row:
        """What runs far out of the box may go on past the canvas, and what lies wholly beside it
        may be anything."""
        left, _, width, _ = self.frame.box(self.area)
        places = [row.found.traced_back(p.points)[:, 0] for line in row.lines for p in line]
        outs = [np.abs(x - left - width / 2) - width / 2 for x in places]
        if any(out.min() > 0 or out.max() > _MARGIN / 2 * DEPTH for out in outs):
            return replace(row, doubts=[*row.doubts, Doubt("ink-outside/box")])
        return row


def _partly_read(row: Row) -> Iterator[Doubt]:
    """Of each glyph of a comb that may have a part which was not read: one that lies on the comb's
    line, or that is much paler than the rest, as in a shaken photo."""
    strength, lines = row.found.ink.strength, row.found.lines
    for piece in (piece for line in row.lines for piece in line):
        if piece.cell is None:
            continue
        cell, (columns, rows) = row.found.cells[piece.cell], piece.points.T
        ends = (np.array([rows.min(), rows.max()]) - cell.top) / cell.height
        if (ends[0] < 0 or ends[1] > 1) and abs(ends.mean() - 0.5) > _ASTRIDE:
            yield Doubt("ink-outside/box").at("box", piece.cell + 1)
        read = np.zeros(lines.shape, np.uint8)
        read[rows, columns] = 1
        least = max(_PALE_PART * median(strength[rows, columns]), _GRAINS * row.found.ink.grain)
        near = cv2.dilate((read | lines)[cell.window], kernel(*[2 * _BLUR + 1] * 2))
        rest = ((strength[cell.window] > least) > near).view(np.uint8)
        length = longest_mark(cv2.morphologyEx(rest, cv2.MORPH_OPEN, kernel(*[_BROAD] * 2)))
        if length > _SHORTEST_PALE_MARK:
            yield Doubt("ink-unread/field").at("box", piece.cell + 1)


def _is_bare(found: Print) -> bool:
    """With no pen to judge by, the least scrap of the print would pass for writing."""
    off_print = found.ink.strength * (1 - cv2.dilate(found.lines, kernel(*[2 * _BLUR + 1] * 2)))
    faintest = faintest_pen(found.ink)
    return (
        longest_mark(off_print > max(PALE, faintest)) < _SHORTEST_MARK
        and longest_mark(off_print > faintest) < _SHORTEST_PALE_MARK
    )


def stretches(area: Area) -> list[Area]:
    count = max(1, round(area.width / area.height))
    width = area.width / count
    return [area._replace(left=area.left + at * width, width=width) for at in range(count)]


def _slashes(frame: Frame, among: np.ndarray) -> list[float]:
    """A slash stands apart from other print, unlike a letter's stroke."""
    inked = (frame.rest > frame.rest.max() / 2).view(np.uint8)
    _, labels, stats, centres = cv2.connectedComponentsWithStats(inked)
    boxes, found = [Box(*row[:4].tolist()) for row in stats], []
    for label, box in enumerate(boxes[1:], 1):
        x, y = centres[label]
        if box.height < _SHORTEST_SLASH * DEPTH or not among[int(y), int(x)]:
            continue
        rows, columns = np.nonzero(labels[box.window] == label)
        sides = sorted(cv2.minAreaRect(np.column_stack([columns, rows]))[1])
        is_alone = sum(box.gap_to(other) < box.height / 3 for other in boxes[1:]) == 1
        leans = _LEANS[0] < -np.polyfit(rows, columns, 1)[0] < _LEANS[1]
        if is_alone and leans and sides[1] > _THINNEST_SLASH * sides[0]:
            found.append(float(x))
    return sorted(found)


def _decimal_mark(frame: Frame, area: Area, cells: list[Area]) -> list[float]:
    """The column of the one small thing that is printed in the field, such as a point or a comma.
    A comb that has none is parted at its one wide gap."""
    inked = (frame.rest > PALE) & frame.mask([area.grown(-_BLUR / frame.canvas.zoom)])
    _, _, stats, centres = cv2.connectedComponentsWithStats(inked.view(np.uint8))
    is_mark = (stats[1:, 2:4].min(axis=1) > _SHORTEST_MARK * DEPTH) & (stats[1:, 2] < DEPTH / 2)
    if np.count_nonzero(is_mark) == 1:
        return centres[1:][is_mark, 0].tolist()
    gaps = [(a, b) for a, b in pairwise(map(frame.box, cells)) if a.gap_to(b) > _WIDE_GAP * DEPTH]
    return [b.left - a.gap_to(b) / 2 for a, b in gaps] if len(gaps) == 1 < len(cells) - 1 else []
