"""Grouping a blank's printed boxes into combs, boxes for free writing, and choices."""

from collections.abc import Callable

from dastkhat.forms.boxes import PrintedBox
from dastkhat.forms.placement import Area

# In units: a lone square of up to 9 mm on A4 is for a tick, and a higher box than this is no field.
_LARGEST_TICK, _HIGHEST_FIELD = 30, 130
# The rest are shares of a box's side. Boxes of one field differ by less than this.
_ALIKE = 0.25
# A box is a cell if it is no wider than this, and a square if its sides differ by less than this.
WIDEST_CELL, _SQUARE = 1.8, 0.35
# The gap between a comb's cells is less than this, and that between its groups less than this.
_GUTTER, _BETWEEN_GROUPS = 0.6, 1.4
# The boxes of a choice that runs down the page are nearer than this.
_NEXT_LINE = 2.5
# With more of its inside printed on, a wide box is a heading. A cell may hold a pale example.
_HEADING, _EXAMPLE = 0.02, 0.25

Group = list[Area]


def group_boxes(printed: list[PrintedBox]) -> tuple[list[Group], list[Area], list[Group]]:
    boxes = [box for box in printed if not box.has_boxes]
    cells = [box.area for box in boxes if _is_cell(box)]
    runs = chained([[cell] for cell in sorted(cells)], _are_beside(_GUTTER))
    runs = chained(runs, lambda a, b: len(a + b) > 2 and _are_beside(_BETWEEN_GROUPS)(a, b))
    ticks = [run[0] for run in runs if len(run) == 1 and _is_tick(run[0])]
    free = [box.area for box in boxes if _is_free(box)]
    return [run for run in runs if run[0] not in ticks], free, _choices(ticks)


def _is_cell(box: PrintedBox) -> bool:
    _, _, width, height = box.area
    is_sized = width < WIDEST_CELL * height and height < _HIGHEST_FIELD
    return is_sized and box.printed < _EXAMPLE


def _is_free(box: PrintedBox) -> bool:
    _, _, width, height = box.area
    return width >= WIDEST_CELL * height and height < _HIGHEST_FIELD and box.printed < _HEADING


def _is_tick(area: Area) -> bool:
    return max(area[2:]) <= _LARGEST_TICK and abs(area.width / area.height - 1) < _SQUARE


def _choices(ticks: list[Area]) -> list[Group]:
    """Those on one line, from the right; or else those below one another."""
    lines = chained([[tick] for tick in sorted(ticks, reverse=True)], are_level)
    lone = sorted((line for line in lines if len(line) == 1), key=lambda line: line[0].top)
    return [line for line in lines if len(line) > 1] + chained(lone, are_stacked)


def chained(groups: list[Group], belong: Callable[[Group, Group], bool]) -> list[Group]:
    """Each group is put on the end of the first earlier one that it belongs with."""
    chains = list[Group]()
    for group in groups:
        if chain := next((chain for chain in chains if belong(chain, group)), None):
            chain += group
        else:
            chains.append(list(group))
    return chains


def are_level(first: Group, second: Group) -> bool:
    one, other = first[-1], second[0]
    return abs(one.top - other.top + (one.height - other.height) / 2) < _ALIKE * other.height


def are_alike(first: Area, second: Area) -> bool:
    return all(abs(a / b - 1) < _ALIKE for a, b in zip(first[2:], second[2:], strict=True))


def _are_beside(gap: float) -> Callable[[Group, Group], bool]:
    def belong(first: Group, second: Group) -> bool:
        is_near = second[0].left - first[-1].right < gap * second[0].width
        return is_near and are_level(first, second) and are_alike(first[-1], second[0])

    return belong


def are_stacked(first: Group, second: Group) -> bool:
    above, below = first[-1], second[0]
    is_near = below.top - above.bottom < _NEXT_LINE * below.height
    return is_near and abs(above.left - below.left) < _ALIKE * below.width
