"""Accounting for all the ink: what no field read is reported, and an empty place needs proof."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.forms.form import FormPage
from dastkhat.forms.page_ink import PageInk, square
from dastkhat.forms.placement import Area, Placement, joined
from dastkhat.forms.rows import DEEPEST_FREE, RowField, Written, stretches
from dastkhat.reasons.doubt import Doubt

# In units: ink this near to what was read is its blur.
_READ_WITHIN = 2.5
# The rest are shares of a box's height. A shorter mark is dirt, or a stray dot.
_SHORTEST = 0.25
# A mark this near to a field may be meant for it, as a correction above a box is.
_BESIDE = 0.7
# A tick may overrun its box by this much, and an empty box answers for this much around it itself.
_OVERRUN, _OWN_RIM = 0.5, 0.15
# A place has glare if this share of it has.
_UNDER_GLARE = 0.3
# In units: far from every field a shorter mark does no harm, nor does any this near the edge.
_SHORTEST_NOTE, _EDGE = 12, 15


class Unread(NamedTuple):
    """`doubts` are by the fields' names. `elsewhere` counts the marks that are near no field.
    `inside` has, for each field that no model reads, the area of each mark in it."""

    doubts: dict[str, list[Doubt]]
    elsewhere: int
    inside: dict[str, list[Area]]


def account_for_ink(
    page: FormPage,
    ink: PageInk,
    placement: Placement,
    written: dict[str, Written],
    marked: list[Area],
) -> Unread:
    """`marked` are the tick boxes that have a mark."""
    read = np.zeros(ink.canvas.shape, np.uint8)
    for name, found in written.items():
        ink.draw(read, page.rows[name].ink_on_page(found, placement, with_print=True))
    read = cv2.dilate(read, square(_READ_WITHIN))
    doubts, elsewhere = defaultdict[str, list[Doubt]](list), 0
    places = _Places.of(page)
    for mark in ink.marks((ink.added > (read | _own_ink(page, ink, marked))).view(np.uint8)):
        near = places.near(Area(*mark))
        for name, doubt in near:
            doubts[name] += [doubt] if doubt else []
        elsewhere += not near and _is_a_note(Area(*mark), ink.canvas.area)
    for field in page.fields:
        doubts[field.name] += _unproven(page, field.name, written.get(field.name), ink, read)
    inside = {name: ink.marks_in(space.area) for name, space in page.spaces.items()}
    return Unread(doubts, elsewhere, inside)


def _depth(area: Area) -> float:
    return min(area.width, area.height, DEEPEST_FREE)


def _own_ink(page: FormPage, ink: PageInk, marked: list[Area]) -> np.ndarray:
    """1 on what belongs to a tick or a signature, with the strokes that run out of its box. What
    runs into a row is never that."""
    spaces = [space.area for space in page.spaces.values()]
    boxes = [box.area for options in page.choices.values() for box in options.values()]
    own = ink.mask([area.grown(_OWN_RIM * _depth(area)) for area in spaces + boxes])
    own |= ink.mask([area.grown(_OVERRUN * _depth(area)) for area in marked])
    if marked or spaces:
        strokes = ink.strokes()
        for rows, columns in map(ink.canvas.window, marked + spaces):
            inside = strokes[rows, columns]
            while (seed := cv2.findNonZero((inside == 1).view(np.uint8))) is not None:
                x, y = seed.reshape(-1, 2)[0].tolist()
                cv2.floodFill(strokes, None, (columns.start + x, rows.start + y), 2, flags=8)
        own |= strokes == 2
    return (own > ink.mask([row.area for row in page.rows.values()])).view(np.uint8)


class _Places(NamedTuple):
    """The `areas` (n, 4) of the fields, with the `names` and `depths` of each, and the printed
    boxes that are `foreign` to them all, such as the cells of a column that is not read."""

    names: list[str]
    areas: np.ndarray
    depths: np.ndarray
    foreign: list[Area]

    @classmethod
    def of(cls, page: FormPage) -> "_Places":
        pairs = [(field.name, area) for field in page.fields for area in page.areas(field.name)]
        areas = np.array([area for _, area in pairs]).reshape(-1, 4)
        depths = np.array([_depth(area) for _, area in pairs])
        boxes = [box.area for box in page.boxes if not box.has_boxes]
        foreign = [box for box in boxes if (box.gaps_to(areas) > -_OWN_RIM * depths).all()]
        return cls([name for name, _ in pairs], areas, depths, foreign)

    def near(self, mark: Area) -> list[tuple[str, Doubt | None]]:
        """The fields that a mark may be meant for, with no doubt if it is too small to count."""
        gaps = mark.gaps_to(self.areas)
        is_in = Area.around(mark.centre[None]).gaps_to(self.areas) < 0
        if is_in.any():
            chosen, doubt = is_in, Doubt("ink-unread/field")
        else:
            is_foreign = any(box.holds(mark.centre) for box in self.foreign)
            chosen, doubt = gaps < _BESIDE * self.depths * (not is_foreign), Doubt("ink-outside")
        return [
            (self.names[at], doubt if max(mark[2:]) > _SHORTEST * self.depths[at] else None)
            for at in np.flatnonzero(chosen).tolist()
        ]


def _is_a_note(mark: Area, page: Area) -> bool:
    return max(mark[2:]) > _SHORTEST_NOTE and bool(page.grown(-_EDGE).holds(mark.centre))


def _unproven(
    page: FormPage, name: str, written: Written | None, ink: PageInk, read: np.ndarray
) -> Iterator[Doubt]:
    """Why something more may be written in a field than what was read."""
    areas = page.areas(name)
    parts = (
        areas if name in page.choices else (written and page.rows[name].cells) or stretches(*areas)
    )
    if any(ink.glare_on(part) > _UNDER_GLARE for part in parts):
        yield Doubt("hidden/glare")
    empty = _empty_parts(page.rows[name], written) if written else []
    if name in page.spaces and not ink.marks_in(*areas):
        empty = areas
    if empty and ink.faint_length(empty, joined(areas), read) > _SHORTEST * _depth(*areas):
        yield Doubt("faint-ink/unread")


def _empty_parts(row: RowField, written: Written) -> list[Area]:
    """Free writing may have an empty stretch anywhere."""
    filled = {piece.cell for line in written.row.lines for piece in line}
    return (
        [cell for at, cell in enumerate(row.cells) if at not in filled] if row.cells else [row.area]
    )
