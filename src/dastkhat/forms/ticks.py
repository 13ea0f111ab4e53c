"""A box of a choice, and whether it is marked. A tick, a cross and a filling all count."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.blank import Blank
from dastkhat.forms.boxes import PrintedBox
from dastkhat.forms.frames import DEPTH, Fitted, Frame, longest_mark
from dastkhat.forms.placement import Area, Photo, Placement
from dastkhat.forms.visibility import HIDDEN, find_hindrances
from dastkhat.imaging.glyph import PALE
from dastkhat.imaging.lines import kernel, median
from dastkhat.imaging.marks import faintest_pen
from dastkhat.reasons.doubt import Doubt

# Lengths are shares of the box's side. This much is looked at around it.
_MARGIN = 1.0
# Ink this near the print may be the print's blur.
_BLUR = 0.08
# A mark shows on print that is paler than this. A photo may have it this much darker.
_PALE_PRINT, _DARKER = 0.35, 1.2
# Shading of this mean strength is a mark, though no stroke of it is dark; and half of it may be.
_SHADED = 0.1
# Ink in the box is a mark if it is this long, and dirt if it is less than this.
_MARK, _DIRT = 0.3, 0.1
# Ink around an empty box that is this long may be a ring, or a tick that missed.
_BESIDE = 0.8
# A mark is struck out if it leaves its box by this much on two opposite sides, as a tick does not;
# or by this much on any side, when it also covers this share of the box.
_THROUGH, _OUT_OF_FILLED, _FILLED = 0.25, 0.45, 0.45
# A printed box is the option's if their sizes are within this share.
_ALIKE = 0.4
# A bubble's middle is this share of its side wide. Beside it, this percentile of tones is paper.
_MIDDLE, _PAPER = 0.75, 98
# A tick needs less detail than a glyph.
_FEWEST_PIXELS = 7


class Tick(NamedTuple):
    """`amount` is the mean strength of the ink in the box, and 0 if it has none. Where the box has
    print inside, which may hide a mark, `darkness` is that of its middle: in the photo, and on the
    blank."""

    is_marked: bool = False
    amount: float = 0.0
    doubt: Doubt | None = None
    darkness: tuple[float, float] | None = None


@dataclass(frozen=True)
class TickBox:
    """`others` marks what on the frame's canvas belongs to other boxes and fields. Only a box with
    print inside has a `darkness`, which is that on the blank."""

    area: Area
    frame: Frame
    others: np.ndarray
    darkness: float | None

    @classmethod
    def of(cls, blank: Blank, boxes: list[PrintedBox], area: Area, others: list[Area]) -> Self:
        for box in boxes:
            is_alike = np.abs(np.divide(box.area[2:], area[2:]) - 1).max() < _ALIKE
            if is_alike and area.holds(box.area.centre):
                area = box.area
                break
        frame = Frame.of(blank, area, min(area[2:]), _MARGIN)
        near_others = frame.mask([other.grown(_THROUGH * min(area[2:])) for other in others])
        middle = frame.mask([area.grown(-_THROUGH * min(area[2:]))])
        is_lettered = (frame.printed[middle] > _PALE_PRINT / 2).any()
        darkness = _darkness(blank.view(frame.canvas), frame, area) if is_lettered else None
        return cls(area, frame, near_others > frame.mask([area]), darkness)

    def look(self, photo: Photo, placement: Placement) -> Tick:
        fitted = self.frame.fit(photo, placement)
        (cause,) = find_hindrances([self.area], self.frame, fitted, photo, _FEWEST_PIXELS)
        tick = self._tick(fitted)
        if self.darkness:
            seen = _darkness(fitted.grey, self.frame, self.area)
            tick = tick._replace(darkness=(seen, self.darkness))
        # A filling hides the frame too.
        return (
            tick._replace(doubt=cause)
            if cause and not (cause == HIDDEN and tick.is_marked)
            else tick
        )

    def _tick(self, fitted: Fitted) -> Tick:
        blur = 2 * round(_BLUR * DEPTH) + 1
        printed = cv2.dilate(self.frame.printed, kernel(blur, blur))
        is_free, is_in = printed < _PALE_PRINT, self.frame.mask([self.area])
        inside, outside = is_free & is_in, is_free & ~is_in & ~self.others
        pale = _DARKER * printed * is_free
        even = fitted.grey / (1 - self.frame.shading * np.where(is_in, _DARKER, np.float32(1)))
        shade = 1 - even / self._paper(even, outside) - pale
        amount = float(shade[inside].sum() / (1 + inside.sum()))
        # A camera's sharpening lightens the paper along a frame, so ink alone seems too strong.
        strength, faintest = np.minimum(fitted.ink.strength - pale, shade), faintest_pen(fitted.ink)
        is_dark = strength > max(PALE, faintest)
        if longest_mark(is_dark & inside) > _MARK or amount > _SHADED:
            is_pen = strength > max(faintest, np.percentile(strength[inside], 98) / 2)
            is_struck = self._is_struck(is_pen, inside, outside)
            return Tick(True, amount, Doubt("struck-out") if is_struck else None)
        if longest_mark((strength > faintest) & inside) > _MARK or amount > _SHADED / 2:
            return Tick(False, abs(amount), Doubt("faint-ink/mark"))
        if longest_mark(is_dark & inside) > _DIRT:
            return Tick(False, abs(amount), Doubt("maybe-dirt/mark"))
        is_beside = longest_mark(is_dark & outside) > _BESIDE
        return Tick(doubt=Doubt("ink-outside/mark") if is_beside else None)

    def _paper(self, grey: np.ndarray, outside: np.ndarray) -> float:
        """Its tone on the box's darkest side, as a shadow on the box falls there too."""
        side = self.area.grown(-_BLUR * min(self.area[2:]))
        steps = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)]) * self.area[2:]
        sides = [side._replace(left=side.left + x, top=side.top + y) for x, y in steps]
        tones = [grey[mask] for area in sides if (mask := outside & self.frame.mask([area])).any()]
        return max(1.0, min(map(median, tones or [grey])))

    def _is_struck(self, is_pen: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> bool:
        marks = cv2.connectedComponents(is_pen.view(np.uint8))[1]
        rows, columns = np.nonzero(np.isin(marks, marks[is_pen & inside]) & outside)
        if not len(rows):
            return False
        left, top, width, height = self.frame.box(self.area)
        before = np.array([left - columns.min(), top - rows.min()]) / DEPTH
        after = np.array([columns.max() - left - width, rows.max() - top - height]) / DEPTH
        is_filled = is_pen[inside].mean() > _FILLED
        is_through = np.minimum(before, after).max() > _THROUGH
        return bool(is_through or (is_filled and max(*before, *after) > _OUT_OF_FILLED))


def _darkness(grey: np.ndarray, frame: Frame, area: Area) -> float:
    """The share of the light that a box's middle takes away, which blur hardly changes. The paper
    is that of its darkest side, as a shadow on the box falls there too."""
    left, top, width, height = frame.box(area)
    middle = np.zeros(grey.shape, np.uint8)
    centre, axes = (left + width / 2, top + height / 2), (_MIDDLE * width, _MIDDLE * height)
    cv2.ellipse(middle, (centre, axes, 0), 1, -1)
    steps = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)]) * min(area[2:])
    sides = [area._replace(left=area.left + x, top=area.top + y) for x, y in steps]
    paper = min(np.percentile(grey[frame.canvas.window(side)], _PAPER) for side in sides)
    return float(1 - cv2.mean(grey, middle)[0] / max(1, paper))
