"""Telling the empty back of a sheet from a page."""

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.pattern import long_lines, thin_ink
from dastkhat.forms.placement import SIDE, Photo
from dastkhat.forms.scaling import quickly_scaled
from dastkhat.forms.sorting import Sorter
from dastkhat.imaging.glyph import PALE

# Lengths are in units of the picture. Punched holes, staples and the sheet's edges lie this near
# its sides.
_EDGE = 55
# A shorter mark is dirt. A scanner's streak, or a fold, runs straight for half the page.
_SHORTEST_MARK, _SHORTEST_STREAK = 7, SIDE // 2
# The paper of an empty page varies by less than this share, unlike a photo of something else.
_UNEVEN = 0.5
# Show-through, or a page that was scanned too light, covers this share with ink of this strength.
_SOME_PRINT, _PALEST_PRINT = 0.001, 0.06


def is_empty(photo: Photo, sorter: Sorter) -> bool:
    """What shows through from the other side is pale, and as it is mirrored it fits no form."""
    grey = quickly_scaled(photo.grey, SIDE)[_EDGE:-_EDGE, _EDGE:-_EDGE]
    if not grey.size or np.percentile(grey, 1) <= _UNEVEN * np.percentile(grey, 99):
        return False
    ink = thin_ink(grey)
    ink -= np.median(ink[::4, ::4])
    dark, pale = (ink > PALE).view(np.uint8), cv2.dilate((ink > PALE / 2).view(np.uint8), None)
    streaks = long_lines(pale, _SHORTEST_STREAK, 1) | long_lines(pale.T, _SHORTEST_STREAK, 1).T
    marks = cv2.connectedComponentsWithStats(cv2.dilate((dark > streaks).view(np.uint8), None))[2]
    if marks[1:, 2:4].max(initial=0) > _SHORTEST_MARK:
        return False
    if np.mean(ink > _PALEST_PRINT) < _SOME_PRINT:
        return True
    try:
        sorter.find(photo, tries=1)
    except DataError:
        return True
    return False
