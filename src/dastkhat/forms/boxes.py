"""The boxes that are printed on a blank: the cells of combs, lone boxes, and those for a tick."""

from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.forms.blank import Blank
from dastkhat.forms.pattern import long_lines, thin_ink
from dastkhat.forms.placement import Area, Canvas
from dastkhat.forms.shading import DARKEST_SHADING
from dastkhat.imaging.lines import kernel

# Pixels to a unit, at which a hairline still shows.
_ZOOM = 2
# A divider may be this pale.
_PALEST_LINE = 0.06
# The rest of the lengths are in units. A dotted line's gaps are narrower than this, and its runs
# longer than the strokes of lettering.
_DOT_GAP, _SHORTEST_DOTTED = 4, 14
# A box is larger than this, which is 2.7 mm on A4 and more than the loop of a letter.
_SMALLEST = 9
# A frame is thinner than this. A loop has its letter's ink all round it, and this far out.
_THICKEST_FRAME = 4
# How much of the rectangle around it a box fills, with its corners rounded; and a circle.
_SQUARE, _ROUND = 0.9, (0.72, 0.84)
# The width of a circle is within this share of its height.
_ROUNDNESS = 0.15


class PrintedBox(NamedTuple):
    """`area` reaches to the middle of its frame. `printed` is the share of its inside that the
    form has printed on, and one that `has_boxes` is a frame around others."""

    area: Area
    is_round: bool
    printed: float
    has_boxes: bool = False


def find_boxes(blank: Blank) -> list[PrintedBox]:
    canvas = Canvas(blank.area.grown(_THICKEST_FRAME), _ZOOM)
    ink = thin_ink(grey := blank.view(canvas))
    inked = (ink > _PALEST_LINE + 2 * np.median(ink[::8, ::8])).view(np.uint8)
    length, gap = _SHORTEST_DOTTED * _ZOOM, _DOT_GAP * _ZOOM
    lines = long_lines(inked, length, gap) | long_lines(inked.T, length, gap).T
    # Dotted lines may stop short of the corner in which they meet.
    walls = (
        _edges_of_shading(grey)
        | inked
        | cv2.morphologyEx(lines, cv2.MORPH_CLOSE, kernel(gap + 1, gap + 1))
    )
    outlines, family = cv2.findContours(walls, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    holes = [outline for at, outline in enumerate(outlines) if family[0, at, 3] >= 0]
    boxes = [box for hole in holes if (box := _box(hole, walls, canvas))]
    boxes = [box for box in boxes if not any(at.holds(box.area.centre) for at in blank.marked)]
    centres = np.array([box.area.centre for box in boxes]).reshape(-1, 2)
    return [
        box._replace(has_boxes=box.area.holds(centres).sum() > 1 and box.printed > 0)
        for box in boxes
    ]


def _edges_of_shading(grey: np.ndarray) -> np.ndarray:
    """A box may be no more than a shaded patch, or a white one on a shaded ground."""
    ground = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, kernel(*[_THICKEST_FRAME * _ZOOM + 1] * 2))
    lighter = cv2.dilate(ground, None, iterations=2).astype(np.float32)
    is_edge = (ground < (1 - _PALEST_LINE) * lighter) & (ground > (1 - DARKEST_SHADING) * lighter)
    return np.asarray(is_edge.view(np.uint8))


def _box(hole: np.ndarray, walls: np.ndarray, canvas: Canvas) -> PrintedBox | None:
    left, top, width, height = cv2.boundingRect(hole)
    if min(width, height) < _SMALLEST * _ZOOM:
        return None
    sides = cv2.minAreaRect(hole)[1]
    filled = cv2.contourArea(cv2.convexHull(hole)) / max(1, sides[0] * sides[1])
    is_round = _ROUND[0] < filled < _ROUND[1] and abs(width / height - 1) < _ROUNDNESS
    if cv2.contourArea(hole) < _ROUND[0] * width * height or not (is_round or filled > _SQUARE):
        return None
    middle_row, middle_column = walls[top + height // 2], walls[:, left + width // 2]
    outwards = [
        middle_row[left::-1], middle_column[top::-1],
        middle_row[left + width - 1 :], middle_column[top + height - 1 :],
    ]  # fmt: skip
    frame = float(np.median([np.append(run, 0).argmin() for run in outwards]))
    if frame > min(2 * _THICKEST_FRAME * _ZOOM, min(width, height) / 4):
        return None
    rim = min(width, height) // 5
    inside = walls[top + rim : top + height - rim, left + rim : left + width - rim]
    corners = canvas.to_units(np.array([(left + 1, top + 1), (left + width - 1, top + height - 1)]))
    return PrintedBox(Area.around(corners).grown(frame / 2 / _ZOOM), is_round, float(inside.mean()))
