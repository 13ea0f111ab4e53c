"""Round and oval bubbles, with or without a letter in them, and the questions that they make."""

from itertools import pairwise

import cv2
import numpy as np

from dastkhat.drafting.groups import Group, are_alike, are_level, are_stacked, chained
from dastkhat.drafting.print_map import ZOOM, PrintMap
from dastkhat.forms.placement import Area, joined

# In units: from 2 to 11 mm on A4. An oval is at most this many times as long as it is wide.
_SMALLEST, _LARGEST, _LONGEST_OVAL = 6.5, 36, 2.0
# An outline strays from its ellipse by less than this share of the radius. A square's is 0.1.
_STRAY = 0.055
# A bubble's line is inked this far round. It is thin: a ring at this share of its radius is mostly
# paper, unlike that of the letter O.
_INKED, _INSIDE, _MOSTLY_PAPER = 0.85, 0.68, 0.5
# With this many of one size they are surely bubbles, and more of them are sought by their line.
_MANY, _AS_STRONG = 12, 0.6
# Otherwise each needs paper for this share of its width on both sides, which a letter lacks.
_ROOM = 0.25
# Evenly spaced bubbles differ by less than this share. A gap this much wider parts two questions.
_EVEN, _PARTS = 0.15, 1.4
# Two prints of one letter differ by less than this share of what two letters do.
_SAME_LETTER = 0.6
# One of many has another within this many of its widths, in its line or its column.
_NEIGHBOUR = 4
_PATCH = 16


def find_bubbles(printed: PrintMap) -> list[Area]:
    sizes = chained([[area] for area in _apart(_outlines(printed))], _are_of_a_size)
    found = list[Area]()
    for own in sorted(sizes, key=len, reverse=True):
        if len(own) >= _MANY:
            own = _apart([*own, *_more_like(own, printed)])
            centres = np.array([area.centre for area in own])
            found += [a for a in own if _has_neighbour(a, centres) or _has_room(a, printed)]
        else:
            found += [a for a in own if a.width > 0.85 * a.height and _has_room(a, printed)]
    return _apart(found)


def _are_of_a_size(first: Group, second: Group) -> bool:
    return are_alike(first[0], second[0])


def _outlines(printed: PrintMap) -> list[Area]:
    """A letter may touch its bubble's inside, and a neighbour its outside, so both are tried."""
    contours, family = cv2.findContours(printed.mask, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_NONE)
    found = []
    for at, contour in enumerate(contours):
        left, top, width, height = cv2.boundingRect(contour)
        least, most = sorted((width / ZOOM, height / ZOOM))
        if least < _SMALLEST or most > min(_LARGEST, _LONGEST_OVAL * least):
            continue
        middle, radii = (
            np.array([left + width / 2, top + height / 2]),
            np.array([width, height]) / 2,
        )
        distances = np.linalg.norm((contour[:, 0] + 0.5 - middle) / radii, axis=1)
        # To the middle of its line.
        area = Area(*(np.array([left, top, width, height]) / ZOOM).tolist())
        area = area.grown((0.5 if family[0, at, 3] >= 0 else -1) / ZOOM)
        if distances.std() < _STRAY and _is_thin_ring(area, printed):
            found.append(area)
    return found


def _ring(area: Area, scale: float, pixels: np.ndarray) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    points = area.centre + scale * np.c_[np.cos(angles), np.sin(angles)] * area[2:] / 2
    columns, rows = (points * ZOOM).astype(int).clip(0, np.array(pixels.shape[::-1]) - 1).T
    return np.asarray(pixels[rows, columns])


def _is_thin_ring(area: Area, printed: PrintMap) -> bool:
    line = np.max([_ring(area, scale, printed.mask) for scale in (0.9, 1, 1.1)], axis=0)
    return bool(line.mean() > _INKED and _ring(area, _INSIDE, printed.mask).mean() < _MOSTLY_PAPER)


def _has_neighbour(area: Area, centres: np.ndarray) -> bool:
    apart = np.sort(np.abs(centres - area.centre), axis=1)
    return bool(
        ((apart[:, 0] < area.height / 3) & (apart[:, 1] < _NEIGHBOUR * area.width)).sum() > 1
    )


def _has_room(area: Area, printed: PrintMap) -> bool:
    room = _ROOM * area.width
    sides = (area.left - 1.5 - room, area.right + 1.5)
    return not any(printed.share(area._replace(left=left, width=room)) for left in sides)


def _more_like(known: list[Area], printed: PrintMap) -> list[Area]:
    """Those whose line is broken, or is touched from both sides."""
    size = np.median([area[2:] for area in known], axis=0)
    side = int(max(size) * ZOOM * 1.5) | 1
    line, beside = (np.zeros((side, side), np.float32) for _ in range(2))
    for picture, scale in ((line, 1), (beside, 1.25), (beside, 0.75)):
        axes = (size * ZOOM * scale / 2).round().astype(int).tolist()
        cv2.ellipse(picture, (side // 2, side // 2), axes, 0, 0, 360, 1, 1)
    scores = cv2.filter2D(printed.ink, -1, line / line.sum() - beside / beside.sum())
    peaks = cv2.dilate(scores, np.ones((side // 2, side // 2), np.uint8))
    usual = np.median([peaks[tuple((area.centre[::-1] * ZOOM).astype(int))] for area in known])
    rows, columns = np.nonzero((scores == peaks) & (scores > max(0, _AS_STRONG * usual)))
    corners = (np.c_[columns, rows] + 0.5) / ZOOM - size / 2
    areas = [Area(*corner, *size.tolist()) for corner in corners.tolist()]
    return [area for area in areas if _is_thin_ring(area, printed)]


def _apart(areas: list[Area]) -> list[Area]:
    """Of those that overlap, the first."""
    kept, boxes = list[Area](), np.zeros((len(areas), 4))
    for area in areas:
        if not (area.gaps_to(boxes[: len(kept)]) < -area.height / 3).any():
            boxes[len(kept)] = area
            kept.append(area)
    return kept


def questions(bubbles: list[Area], printed: PrintMap) -> list[Group]:
    """A lone bubble is more likely a letter of the title."""
    lines = chained([[area] for area in sorted(bubbles)], _are_in_line)
    rows = sorted((row for line in lines for row in _parted(line)), key=lambda row: row[0].top)
    lone = chained([row for row in rows if len(row) == 1], are_stacked)
    found, blocks = [group for group in lone if len(group) > 1], list[list[Group]]()
    for row in (row for row in rows if len(row) > 1):
        if block := next((own for own in blocks if _is_under(own[-1], row)), None):
            block.append(row)
        else:
            blocks.append([row])
    is_from_left = _has_labels_on_left([row for block in blocks for row in block], printed)
    for block in blocks:
        if _runs_down(block, printed):
            found += map(list, zip(*block, strict=True))
        else:
            found += [row if is_from_left else row[::-1] for row in block]
    return found


def _are_in_line(first: Group, second: Group) -> bool:
    return are_level(first, second) and are_alike(first[-1], second[0])


def _parted(line: Group) -> list[Group]:
    """Options with words between them are unevenly spaced, and stay together."""
    gaps = np.diff([area.left for area in line])
    usual = np.percentile(gaps, 25, method="lower") if len(gaps) > 2 else np.inf
    is_even, is_wide = np.abs(gaps / usual - 1) < _EVEN, gaps > _PARTS * usual
    if not (is_even | is_wide).all() or is_even.sum() <= is_wide.sum():
        return [line]
    ends = [0, *(np.flatnonzero(is_wide) + 1).tolist(), len(line)]
    return [line[start:end] for start, end in pairwise(ends)]


def _is_under(above: Group, below: Group) -> bool:
    return len(above) == len(below) and are_stacked(above[:1], below)


def _runs_down(block: list[Group], printed: PrintMap) -> bool:
    """As in a grid for a number, whose rows each have one letter throughout."""
    if len(block) < 2:
        return False
    patches = np.array([[_letter(area, printed) for area in row] for row in block])
    across = 1 - (patches[:, 1:] * patches[:, :-1]).sum(axis=-1).mean()
    down = 1 - (patches[1:] * patches[:-1]).sum(axis=-1).mean()
    return bool(across < _SAME_LETTER * down)


def _letter(area: Area, printed: PrintMap) -> np.ndarray:
    inside = printed.mask[printed.canvas.window(area.grown(-0.22 * min(area[2:])))]
    patch = cv2.GaussianBlur(cv2.resize(inside.astype(np.float32), (_PATCH, _PATCH)), (0, 0), 1)
    patch = patch.ravel() - patch.mean()
    return np.asarray(patch / max(1, float(np.linalg.norm(patch))))


def _has_labels_on_left(rows: list[Group], printed: PrintMap) -> bool:
    """Then the page runs from the left. Words among the options say nothing of that."""
    lead = 0.0
    for row in (row for row in rows if row[1].left - row[0].right < 2 * row[0].width):
        around, reach = joined(row).grown(2), 3 * row[0].width
        left, right = (
            around._replace(left=x, width=reach) for x in (around.left - reach, around.right)
        )
        lead += printed.share(left) - printed.share(right)
    return lead > 0
