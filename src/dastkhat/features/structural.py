"""The structural features that Samimi Behbahan and Mousavinasab name but do not evaluate."""

from dataclasses import dataclass

import cv2
import numpy as np

from dastkhat.core.estimator import Extractor, setting
from dastkhat.core.rules import whole
from dastkhat.glyphs.geometry import skeleton, unit_images

_SIDE = 40
_RING = ((0, 0), (0, 1), (0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (1, 0))


@dataclass(eq=False, kw_only=True)
class StructuralFeatures(Extractor):
    """In this order: the number of loops; by quadrant, the skeleton's end points and junctions,
    and the area of loops and of concavities that open left, right, up and down; then the ink's
    density in `zones` × `zones` zones."""

    zones: int = setting(4, whole(1))

    def _extract(self, images: np.ndarray) -> np.ndarray:
        ink = unit_images(images, _SIDE, _SIDE) > 0.5
        # With a margin round each glyph, the stack can be treated as one tall picture.
        sheet = np.pad(ink, ((0, 0), (1, 1), (1, 1))).reshape(-1, _SIDE + 2)
        loops, enclosed = _loops(sheet, len(ink))
        maps = [*_ends_and_junctions(sheet, len(ink)), enclosed, *_concavities(ink)]
        density = _zone_sums(ink, self.zones) * (self.zones / _SIDE) ** 2
        return np.column_stack([loops, *(_zone_sums(marks, 2) for marks in maps), density])


def _loops(sheet: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    _, labels, stats, _ = cv2.connectedComponentsWithStats((~sheet).view(np.uint8), connectivity=4)
    # Label 0 is the ink and 1 the paper outside.
    loops = np.bincount(stats[2:, cv2.CC_STAT_TOP] // (_SIDE + 2), minlength=count)
    return loops, (labels > 1).reshape(count, _SIDE + 2, -1)[:, 1:-1, 1:-1]


def _ends_and_junctions(sheet: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """One stroke leaves an end point, and three or more leave a junction."""
    glyphs = sheet.reshape(count, _SIDE + 2, -1)
    lines = np.stack([skeleton(glyph) for glyph in glyphs])
    around = np.stack([lines[:, y : y + _SIDE, x : x + _SIDE] for y, x in _RING])
    strokes = (around & ~np.roll(around, 1, axis=0)).sum(axis=0, dtype=np.uint8)
    return lines[:, 1:-1, 1:-1] & (strokes == 1), lines[:, 1:-1, 1:-1] & (strokes >= 3)


def _concavities(ink: np.ndarray) -> list[np.ndarray]:
    """Paper that has ink on three sides, by the open one."""
    walls = [
        np.flip(np.logical_or.accumulate(np.flip(ink, flip), axis), flip)
        for axis, flip in ((2, ()), (2, 2), (1, ()), (1, 1))
    ]
    three_sides = np.sum(walls, axis=0, dtype=np.uint8) == 3
    return [three_sides & ~wall for wall in walls]


def _zone_sums(marks: np.ndarray, zones: int) -> np.ndarray:
    member = (np.arange(_SIDE)[:, None] * zones // _SIDE == np.arange(zones)).astype(np.float32)
    return (member.T @ marks.astype(np.float32) @ member).reshape(len(marks), -1)
