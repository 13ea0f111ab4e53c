"""Whether a part of a field can be seen. One that cannot must not pass for empty."""

import numpy as np

from dastkhat.forms.frames import Fitted, Frame
from dastkhat.forms.placement import Area, Photo
from dastkhat.reasons.doubt import Doubt

CUT_OFF, HIDDEN, TOO_SMALL = map(Doubt, ("cut-off", "hidden", "too-small/field"))
# This share of a box's side may be cut off by the picture's edge, and its frame lies this near.
_RIM = 0.15
# With fewer of the photo's pixels to the side of a box, dots and teeth are lost.
_FEWEST_PIXELS = 14


def is_astray(area: Area, frame: Frame, fitted: Fitted) -> bool:
    """Whether an end of a field's frame is not in its place. Its long lines would fit anywhere."""
    rim = _RIM * min(area[2:])
    ends = [
        Area(x - rim, area.top + rim, 2 * rim, area.height - 2 * rim)
        for x in (area.left, area.right)
    ]
    return any(_is_missing(end, frame, fitted) for end in ends)


def find_hindrances(
    areas: list[Area],
    frame: Frame,
    fitted: Fitted,
    photo: Photo,
    fewest_pixels: int = _FEWEST_PIXELS,
) -> list[Doubt | None]:
    """For each box, why it cannot be read, or None if it can."""
    corners = np.vstack([area.grown(-_RIM * min(area[2:])).corners for area in areas])
    are_shown = photo.area.holds(fitted.placement.to_picture(corners)).reshape(-1, 4)
    return [
        _hindrance(area, frame, fitted, fewest_pixels) if shown.all() else CUT_OFF
        for area, shown in zip(areas, are_shown, strict=True)
    ]


def _hindrance(area: Area, frame: Frame, fitted: Fitted, fewest_pixels: int) -> Doubt | None:
    rim = _RIM * min(area[2:])
    # Dividers are left out of this, as they may be too pale for the camera.
    comb_lines = [Area(area.left, y - rim, area.width, 2 * rim) for y in (area.top, area.bottom)]
    if any(_is_missing(comb_line, frame, fitted) for comb_line in comb_lines):
        return HIDDEN
    if np.sqrt(fitted.placement.detail(area.centre).prod()) * min(area[2:]) < fewest_pixels:
        return TOO_SMALL
    return None


def _is_missing(area: Area, frame: Frame, fitted: Fitted) -> bool:
    if not fitted.is_missing.any():
        return False
    is_on = area.holds(frame.pattern.points)
    return bool(is_on.any() and fitted.is_missing[is_on].all())
