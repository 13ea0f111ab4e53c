"""What a blank has printed in and around one field, and taking that out of a photo."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.blank import Blank
from dastkhat.forms.fitting import fit_bend, fit_if_near
from dastkhat.forms.pattern import Pattern, long_lines, softened
from dastkhat.forms.placement import Area, Canvas, Photo, Placement
from dastkhat.forms.shading import find_shading, without_shading
from dastkhat.imaging.ink import Ink, measure_ink
from dastkhat.imaging.lines import Line, band, kernel, line_between, ridges, without_lines
from dastkhat.imaging.printed import Box, Print

# Every field is looked at with its boxes this many pixels high. The other lengths here are in
# those pixels.
DEPTH = 72
# The frame is fitted in tiles of this side, which are sought within each of these reaches in
# turn, and may bend within this length.
_TILE, _REACHES, _SHORTEST_BEND = 36, (10, 4), 100
# If some of it is then missing it is sought this far, which is too near to slip by a cell.
_FARTHEST_REACH = DEPTH // 3
# A line is this long, and neither it nor the gaps between its dots are wider than this.
_SHORTEST_LINE, _THICKEST_LINE = 45, 10
# A line has ink beside less than this share of it, unlike that on which printed words stand.
_MOST_BESIDE = 0.2
# Paler print than this does no harm, and a paler line is not looked for.
_PALEST_PRINT, _FAINTEST_LINE = 0.08, 0.03
# Blur and what is left of the misfit spread the print by this much.
_SPREAD = 3
# Ink on the print is the pen's if it is this many times as strong as the blank has it.
_DARKER = 1.5
# A stroke that the print cuts is mended over a gap this wide.
_WIDEST_CUT = 11
# Anything wider than this is a shadow.
_WIDEST_BLOT = 1.2 * DEPTH
# Shading is wider than this, which no stroke or zero is.
_NARROWEST_SHADING = 29
# A long line says nothing about a shift along it, so its ends may lie this much farther out.
_OVERSHOOT = DEPTH // 2
# A stretch of frame that correlates less than this with the blank's is not there.
_THERE = 0.4


class Fitted(NamedTuple):
    """A field in a photo. `grey` and `ink` are what its canvas has there, and `across` and `down`
    its printed lines. `is_missing` marks the tiles of its pattern that are not to be seen."""

    placement: Placement
    grey: np.ndarray
    ink: Ink
    across: list[Line]
    down: list[Line]
    is_missing: np.ndarray


@dataclass(frozen=True)
class Frame:
    """`across` and `down` are the blank's straight lines on the `canvas`. `printed` is the
    strength of its print but for its `shading`, and `rest` of that without the lines."""

    canvas: Canvas
    pattern: Pattern
    across: list[Line]
    down: list[Line]
    printed: np.ndarray
    rest: np.ndarray
    shading: np.ndarray

    @classmethod
    def of(cls, blank: Blank, area: Area, depth: float, margin: float) -> Self:
        """`depth` is the size of the area's boxes in units, and `margin` is a share of that."""
        canvas = Canvas(area.grown(margin * depth), DEPTH / depth)
        grey = blank.view(canvas)
        ink = measure_ink(grey, _WIDEST_BLOT, is_dark=True)
        shading = find_shading(grey, _NARROWEST_SHADING)
        ink = without_shading(ink, shading, _NARROWEST_SHADING)
        inked = (ink.strength > _PALEST_PRINT + 3 * ink.grain).view(np.uint8)
        across = _lines(inked, ink.strength)
        down = _lines(cv2.transpose(inked), cv2.transpose(ink.strength))
        rest = ink.strength * (inked > cv2.dilate(without_lines(ink, across, down)[1], None))
        for _, corners in blank.markers[1]:
            rest[canvas.window(Area.around(corners))] = 1
        pattern = Pattern.of(grey, canvas, _TILE, blank.marked)
        return cls(canvas, pattern, across, down, ink.strength * inked, rest, shading)

    def box(self, area: Area) -> Box:
        rows, columns = self.canvas.window(area)
        return Box(columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start)

    def mask(self, areas: list[Area]) -> np.ndarray:
        mask = np.zeros(self.canvas.shape, bool)
        for area in areas:
            mask[self.canvas.window(area)] = True
        return mask

    def fit(self, photo: Photo, placement: Placement) -> Fitted:
        """The page's own placement is mostly so near that the shortest search does."""
        near = fit_if_near(placement, photo, self.pattern, _REACHES[-1], self._spacing)
        if near and not (fitted := self._fit(photo, near, ())).is_missing.any():
            return fitted
        fitted = self._fit(photo, placement, _REACHES)
        if not fitted.is_missing.any():
            return fitted
        farther = self._fit(photo, placement, (_FARTHEST_REACH, *_REACHES))
        return min(fitted, farther, key=lambda fit: int(fit.is_missing.sum()))

    @property
    def _spacing(self) -> float:
        return _SHORTEST_BEND / self.canvas.zoom

    def _fit(self, photo: Photo, placement: Placement, reaches: tuple[int, ...]) -> Fitted:
        for reach in reaches:
            placement = fit_bend(placement, photo, self.pattern, reach, self._spacing)
        grey = photo.view(placement, self.canvas)
        ink = measure_ink(grey, _WIDEST_BLOT, is_dark=True)
        ink = without_shading(ink, self.shading, _NARROWEST_SHADING)
        across = [_lengthened(line) for line in _as_photographed(self.across, ink.strength)]
        down = _as_photographed(self.down, cv2.transpose(ink.strength))
        is_missing = self.pattern.similarity(softened(grey)) < _THERE
        return Fitted(placement, grey, ink, across, down, is_missing)

    def without_print(self, fitted: Fitted) -> Print:
        ink, lines = without_lines(fitted.ink, fitted.across, fitted.down)
        darkest = _DARKER * cv2.dilate(self.rest, kernel(2 * _SPREAD + 1, 2 * _SPREAD + 1))
        is_print = (darkest > 0) & (ink.strength < darkest)
        strength = ink.strength * ~is_print
        mended = cv2.morphologyEx(strength, cv2.MORPH_CLOSE, kernel(_WIDEST_CUT, _WIDEST_CUT))
        return Print(Ink(np.minimum(ink.strength, mended), ink.grain), lines | is_print)


def longest_mark(mask: np.ndarray) -> float:
    """The length of a boolean mask's longest piece, as a share of a box's height."""
    outlines, _ = cv2.findContours(mask.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return float(max((max(cv2.boundingRect(own)[2:]) for own in outlines), default=0) / DEPTH)


def _lines(inked: np.ndarray, strength: np.ndarray) -> list[Line]:
    """Those that run across a blank."""
    ridge, lines = ridges(strength, _THICKEST_LINE), list[Line]()
    runs = long_lines(inked & (ridge > _PALEST_PRINT / 2), _SHORTEST_LINE, _THICKEST_LINE)
    count, labels, stats, _ = cv2.connectedComponentsWithStats(runs)
    for label in range(1, count):
        box = Box(*stats[label, :4].tolist())
        if box.width < _SHORTEST_LINE / 2:  # the canvas's edge may cut one short
            continue
        rows, columns = np.nonzero(labels[box.window] == label)
        slope = np.polyfit(columns + box.left, rows + box.top, 1)
        path = np.polyval(slope, np.arange(ridge.shape[1]))
        near = band(ridge, path, _THICKEST_LINE)
        line = line_between(near, path, box.left, box.left + box.width, _FAINTEST_LINE)
        if line is None or any(other.meets(line) for other in lines):
            continue
        if band(inked, line.rows, line.radius + 2)[[0, -1], line.span].mean() < _MOST_BESIDE:
            lines.append(line)
    return lines


def _lengthened(line: Line) -> Line:
    """A dot of a dotted line that was left over would be read as a zero."""
    if line.end - line.start < 2 * DEPTH:
        return line
    start, end = max(0, line.start - _OVERSHOOT), min(len(line.rows), line.end + _OVERSHOOT)
    return replace(line, start=start, end=end)


def _as_photographed(lines: list[Line], strength: np.ndarray) -> list[Line]:
    """Each with the width that it has in the photo, which blur adds to."""
    thickest = _THICKEST_LINE + 2 * _SPREAD
    ridge, found = ridges(strength, thickest), []
    for line in lines:
        near = band(ridge, line.rows, thickest)
        seen = line_between(near, line.rows, line.start, line.end, _FAINTEST_LINE) or line
        radius = int(np.clip(seen.radius, line.radius, line.radius + _SPREAD))
        found.append(replace(seen if seen.radius <= radius else line, radius=radius))
    return found
