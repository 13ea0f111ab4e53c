"""A first template for a blank: its printed boxes, grouped into fields."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from dastkhat.forms.blank import Blank
from dastkhat.forms.boxes import PrintedBox
from dastkhat.forms.cells import cells_on_blank
from dastkhat.forms.drawing import MARGIN, ZOOM, Note, draw
from dastkhat.forms.field import Field
from dastkhat.forms.placement import Area, Canvas, joined

# In units: a lone square of up to 9 mm on A4 is for a tick, and a higher box than this is no field.
_LARGEST_TICK, _HIGHEST_FIELD = 30, 130
# The rest are shares of a box's side. Boxes of one field differ by less than this.
_ALIKE = 0.25
# A box is a cell if it is no wider than this, and a square if its sides differ by less than this.
_WIDEST_CELL, _SQUARE = 1.8, 0.35
# The gap between a comb's cells is less than this, and that between its groups less than this.
_GUTTER, _BETWEEN_GROUPS = 0.6, 1.4
# The boxes of a choice that runs down the page are nearer than this.
_NEXT_LINE = 2.5
# With more of its inside printed on, a wide box is a heading. A cell may hold a pale example.
_HEADING, _EXAMPLE = 0.02, 0.25
_COLOUR = (200, 30, 90)

Group = list[Area]


def find_fields(blank: Blank, printed: list[PrintedBox]) -> list[Field]:
    """From the top down, and from the right. Nothing on a blank tells digits from letters."""
    boxes = [box for box in printed if not box.has_boxes]
    cells = [box.area for box in boxes if _is_cell(box)]
    runs = _chained([[cell] for cell in sorted(cells)], _are_beside(_GUTTER))
    runs = _chained(runs, lambda a, b: len(a + b) > 2 and _are_beside(_BETWEEN_GROUPS)(a, b))
    ticks = [run[0] for run in runs if len(run) == 1 and _is_tick(run[0])]
    circles = [box.area for box in boxes if box.is_round and _is_tick(box.area)]
    found = [(run, "cells") for run in runs if run[0] not in ticks]
    found += [([box.area], "free") for box in boxes if _is_free(box)]
    found += [(group, "choice") for group in _choices(ticks)]
    # A lone circle is more likely a letter of the title.
    found += [(group, "choice") for group in _choices(circles) if len(group) > 1]
    lines = _chained(
        sorted(([group[0]] for group, _ in found), key=lambda line: line[0].top), _are_level
    )
    order = [area for line in lines for area in sorted(line, reverse=True)]
    found.sort(key=lambda item: order.index(item[0][0]))
    return [_field(f"field{at}", blank, *item) for at, item in enumerate(found, 1)]


def draw_fields(
    blank: Blank, boxes: list[PrintedBox], fields: list[Field], heading: str, path: Path
) -> None:
    canvas, notes = Canvas(blank.area.grown(MARGIN), ZOOM), []
    for field in fields:
        if field.box:
            title = f"{field.name}: {f'{field.cells} cells' if field.cells else 'free writing'}"
            area = blank.area_of(field.box)
            notes.append(Note(cells_on_blank(boxes, area, field.cells) or [area], _COLOUR, title))
        else:
            areas = [blank.area_of(box) for box in field.options.values()]
            title = f"{field.name}: a choice of {len(areas)}"
            notes.append(Note(areas, _COLOUR, title, numbers_areas=True))
    draw(blank.view(canvas), canvas, heading, notes, path)


def _field(name: str, blank: Blank, group: Group, sort: str) -> Field:
    if sort == "choice":
        options = {f"option{at}": blank.shares_of(area) for at, area in enumerate(group, 1)}
        return Field(name, "choice", options=options)
    cells = len(group) if sort == "cells" else None
    return Field(name, "digits", blank.shares_of(joined(group)), cells=cells)


def _is_cell(box: PrintedBox) -> bool:
    _, _, width, height = box.area
    is_sized = width < _WIDEST_CELL * height and height < _HIGHEST_FIELD
    return is_sized and not box.is_round and box.printed < _EXAMPLE


def _is_free(box: PrintedBox) -> bool:
    _, _, width, height = box.area
    return width >= _WIDEST_CELL * height and height < _HIGHEST_FIELD and box.printed < _HEADING


def _is_tick(area: Area) -> bool:
    return max(area[2:]) <= _LARGEST_TICK and abs(area.width / area.height - 1) < _SQUARE


def _choices(ticks: list[Area]) -> list[Group]:
    """Those on one line, from the right; or else those below one another."""
    lines = _chained([[tick] for tick in sorted(ticks, reverse=True)], _are_level)
    lone = sorted((line for line in lines if len(line) == 1), key=lambda line: line[0].top)
    return [line for line in lines if len(line) > 1] + _chained(lone, _are_stacked)


def _chained(groups: list[Group], belong: Callable[[Group, Group], bool]) -> list[Group]:
    """Each group is put on the end of the first earlier one that it belongs with."""
    chains = list[Group]()
    for group in groups:
        if chain := next((chain for chain in chains if belong(chain, group)), None):
            chain += group
        else:
            chains.append(list(group))
    return chains


def _are_level(first: Group, second: Group) -> bool:
    return bool(abs(first[-1].centre[1] - second[0].centre[1]) < _ALIKE * second[0].height)


def _are_alike(first: Area, second: Area) -> bool:
    return bool(np.abs(np.divide(first[2:], second[2:]) - 1).max() < _ALIKE)


def _are_beside(gap: float) -> Callable[[Group, Group], bool]:
    def belong(first: Group, second: Group) -> bool:
        is_near = second[0].left - first[-1].right < gap * second[0].width
        return is_near and _are_level(first, second) and _are_alike(first[-1], second[0])

    return belong


def _are_stacked(first: Group, second: Group) -> bool:
    above, below = first[-1], second[0]
    is_near = below.top - above.bottom < _NEXT_LINE * below.height
    return is_near and abs(above.left - below.left) < _ALIKE * below.width
