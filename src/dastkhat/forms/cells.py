"""Where a field's cells are: on the blank, and between the dividers that a photo shows."""

from itertools import pairwise

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.boxes import PrintedBox
from dastkhat.forms.frames import DEPTH, Fitted
from dastkhat.forms.placement import Area
from dastkhat.imaging.bands import Space, find_uprights
from dastkhat.imaging.lines import Line
from dastkhat.imaging.printed import Box

# A printed box is one of a field's cells if its height is within this share of the field's.
_AS_HIGH = 0.4
# The cells of a comb differ by less than this share, and are between these many times as wide as
# they are high.
_UNEVEN, _NARROWEST, _WIDEST = 0.25, 0.3, 2.2
# In pixels: a comb line's half width, within which a divider is in its place; and how far from
# it one may be that was drawn by hand, or that another print run put elsewhere.
_IN_PLACE, _FARTHEST = 4, 0.25 * DEPTH
# Away from its place a divider must be this much of a box's height, as few strokes are. Being as
# far away as it may be counts as being this much shorter.
_SURE, _FAR_COST = 0.74, 0.3


def cells_on_blank(boxes: list[PrintedBox], area: Area, count: int | None) -> list[Area]:
    """From the left: the printed boxes, which need not be evenly spaced, or else even parts of the
    area. Free writing has none."""
    printed = sorted(
        box.area
        for box in boxes
        if area.holds(box.area.centre) and abs(box.area.height / area.height - 1) < _AS_HIGH
    )
    widths = np.array([cell.width for cell in printed])
    is_comb = (
        len(printed) > 1
        and np.ptp(widths) < _UNEVEN * widths.max()
        and widths.max() < _WIDEST * area.height
    )
    if len(printed) == count or (is_comb and count is None and widths.sum() > area.width / 2):
        top, height = np.median([(cell.top, cell.height) for cell in printed], axis=0).tolist()
        return [cell._replace(top=top, height=height) for cell in printed]
    if count is None:
        return []
    if is_comb and _leaves_no_room(printed, area):
        raise DataError(f"the blank has {len(printed)} cells there, not {count}")
    if area.width / count < _NARROWEST * area.height:
        raise DataError(f"its box is too narrow for {count} cells")
    edges = np.linspace(area.left, area.right, count + 1).tolist()
    return [area._replace(left=left, width=right - left) for left, right in pairwise(edges)]


def _leaves_no_room(cells: list[Area], area: Area) -> bool:
    """For a cell that was not found."""
    starts, ends = [*(c.left for c in cells), area.right], [area.left, *(c.right for c in cells)]
    return bool(np.subtract(starts, ends).max() < cells[0].width / 2)


def cells_in_photo(cells: list[Box], fitted: Fitted) -> tuple[list[Box], Fitted]:
    """With each divider that two of them share moved to where the photo has it."""
    _, top, _, depth = cells[0]
    height, width = fitted.grey.shape
    space = Space(
        *(Line(np.full(width, float(y)), 0, width, _IN_PLACE, 1) for y in (top, top + depth))
    )
    uprights, cells, down = find_uprights(space, fitted.ink), list(cells), list(fitted.down)
    for at in range(1, len(cells)):
        before, after = cells[at - 1 : at + 1]
        if after.left - before.left - before.width > _IN_PLACE:
            continue
        seen = _divider(uprights, after.left)
        own = [line for line in down if abs(line.middle - after.left) <= _IN_PLACE]
        if seen is None or any(line.share > _SURE and _is_at(seen, line.middle) for line in own):
            continue
        down = [line for line in down if line not in own] + [space.upright(seen, height)]
        place = round(seen.middle)
        cells[at - 1] = before._replace(width=place - before.left)
        cells[at] = after._replace(left=place, width=after.left + after.width - place)
    return cells, fitted._replace(down=down)


def _is_at(line: Line, place: float) -> bool:
    return abs(line.middle - place) <= _IN_PLACE / 2


def _divider(uprights: list[Line], place: int) -> Line | None:
    near = [
        line
        for line in uprights
        if abs(line.middle - place) <= (_FARTHEST if line.share >= _SURE else _IN_PLACE)
    ]
    return max(
        near,
        key=lambda line: line.share - _FAR_COST * abs(line.middle - place) / _FARTHEST,
        default=None,
    )
