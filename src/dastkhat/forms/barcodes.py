"""QR codes and bar codes."""

import cv2
import numpy as np

from dastkhat.forms.placement import Area, Canvas, Photo, Placement

# A code is looked at with this share of its box all round it, as it needs a quiet zone and may be
# a label that was stuck on askew.
_MARGIN = 0.25
# It is drawn with so many times the photo's own detail, in turn, but never longer than this.
_ENLARGEMENTS, _LONGEST = (1, 2), 2400


def codes_in(grey: np.ndarray) -> list[tuple[str, np.ndarray]]:
    """The text and the corners of each."""
    import zxingcpp

    found = []
    for code in zxingcpp.read_barcodes(np.ascontiguousarray(grey)):
        at = code.position
        corners = (at.top_left, at.top_right, at.bottom_right, at.bottom_left)
        found.append((code.text, np.array([(corner.x, corner.y) for corner in corners], float)))
    return found


def codes_at(area: Area, photo: Photo, placement: Placement) -> list[str]:
    """The different texts of those whose middle lies in an area of the form."""
    around, detail = area.grown(_MARGIN * min(area[2:])), placement.detail(area.centre).max()
    for enlargement in _ENLARGEMENTS:
        canvas = Canvas(around, min(enlargement * detail, _LONGEST / max(around[2:])))
        grey = cv2.normalize(photo.view(placement, canvas), None, 0, 255, cv2.NORM_MINMAX)
        found = [
            text
            for text, corners in codes_in(grey)
            if area.holds(canvas.to_units(corners.mean(axis=0)))
        ]
        if found:
            return list(dict.fromkeys(found))
    return []
