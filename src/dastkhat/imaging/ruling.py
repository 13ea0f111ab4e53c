"""Removing what was printed on the paper: frames, ruling and patterns of dots."""

import cv2
import numpy as np

from dastkhat.imaging.ink import Ink
from dastkhat.imaging.lines import Line, cover, find_lines

_SMALLEST_CELL = 24
_EDGE_ZONE = 0.22


def remove_ruling(ink: Ink) -> Ink:
    """Clear a picture of one glyph. Faint print needs no finding, as no threshold lets it pass."""
    height, width = ink.strength.shape
    if min(height, width) < _SMALLEST_CELL:
        return ink
    mask = ink.mask(0.25)
    side = min(height, width)
    thickest, gap = max(3, round(0.07 * side)), max(4, round(0.09 * side))
    across = find_lines(mask, max(12, 0.22 * width), thickest, gap)
    down = find_lines(mask.T, max(12, 0.22 * height), thickest, gap)
    if not across and not down:
        return ink
    top, bottom = _sides(across, height, width)
    left, right = _sides(down, width, height)
    framed = sum(line is not None for line in (top, bottom, left, right)) >= 3
    frame = [top, bottom, left, right] if framed else []
    across = [line for line in across if line in frame[:2] or _is_ruling(line, height, width)]
    down = [line for line in down if line in frame[2:] or _is_ruling(line, width, height)]
    printed = erase_lines(ink, across, down)
    if framed:
        outside = _beyond(top, bottom, frame[2:], height, width)
        outside |= _beyond(left, right, frame[:2], width, height).T
        return without_corners(ink.without(printed | outside), outside)
    cleared = ink.without(printed)
    return ink if _was_tight_crop(mask, cleared, across, down) else cleared


def erase_lines(ink: Ink, across: list[Line], down: list[Line]) -> np.ndarray:
    """The pixels that the lines take up. Where two meet, each takes the other for a stroke, so
    they are cleared in turn, and the first ones once more."""
    printed = np.zeros(ink.strength.shape, bool)
    turned = None if ink.tint is None else ink.tint.swapaxes(0, 1)
    for again in range(2 if across and down else 1):
        for line in across:
            printed |= cover(line, ink.strength * ~printed if again else ink.strength, ink.tint)
        for line in down:
            printed |= cover(line, (ink.strength * ~printed).T, turned).T
    return printed


def _sides(lines: list[Line], depth: int, span: int) -> tuple[Line | None, Line | None]:
    """The innermost long line near each of two opposite edges."""
    long = sorted(
        (line for line in lines if line.length >= 0.45 * span), key=lambda line: line.middle
    )
    if long:
        longest = max(line.length for line in long)
        long = [line for line in long if line.length >= 0.8 * longest]
    first = [line for line in long if line.middle < _EDGE_ZONE * depth]
    last = [line for line in long if line.middle > (1 - _EDGE_ZONE) * depth - 1]
    return first[-1] if first else None, last[0] if last else None


def _is_ruling(line: Line, depth: int, span: int) -> bool:
    """Ruling runs out of the picture, which a ۱ near the edge does not."""
    slack = max(2, 0.04 * span)
    ends_out = (line.start <= slack) + (line.end >= span - slack)
    from_edge = min(line.middle, depth - 1 - line.middle)
    if from_edge <= line.thickness / 2 + max(1, 0.02 * depth):
        return True
    return line.length >= 0.88 * span or (ends_out > 0 and from_edge < 0.16 * depth)


def _beyond(
    first: Line | None, last: Line | None, others: list[Line | None], depth: int, span: int
) -> np.ndarray:
    """What lies outside two opposite sides. A missing one is put where the others end."""
    rows, columns = np.ogrid[:depth, :span]
    found = [line for line in others if line]
    low = first.offset + first.slope * columns if first else min(line.start for line in found)
    high = last.offset + last.slope * columns if last else max(line.end for line in found)
    return (rows < low + 0 * columns) | (rows > high)


def without_corners(ink: Ink, outside: np.ndarray) -> Ink:
    """Drop the arcs of a rounded frame: parts that lie wholly in the corners of its inside."""
    left, top, width, height = cv2.boundingRect((~outside).view(np.uint8))
    rows, columns = np.ogrid[: outside.shape[0], : outside.shape[1]]
    x, y = (
        np.abs(2 * (columns - left + 0.5) / width - 1),
        np.abs(2 * (rows - top + 0.5) / height - 1),
    )
    corner = x**3 + y**3 > 0.7
    count, labels = cv2.connectedComponents(ink.mask(0.2))
    central = np.bincount(labels[~corner], minlength=count) > 0
    central[0] = False
    return ink.without(corner & ~cv2.dilate(central[labels].view(np.uint8), None).view(bool))


def _was_tight_crop(mask: np.ndarray, cleared: Ink, across: list[Line], down: list[Line]) -> bool:
    """Whether the lines were the glyph's own strokes: what is left still reaches to the edges
    that they do not lie along."""
    height, width = mask.shape
    if cv2.boundingRect(mask)[2:] != (width, height):
        return False
    rest = mask & (cleared.strength > 0)
    if not rest.any():
        return max(height, width) > 2 * min(height, width)
    _, _, stats, _ = cv2.connectedComponentsWithStats(rest)
    left, top, wide, tall, _ = stats[1 + stats[1:, cv2.CC_STAT_AREA].argmax()]
    reached = sum((left == 0, top == 0, left + wide == width, top + tall == height))
    partial = any(line.length < 0.88 * width for line in across) or any(
        line.length < 0.88 * height for line in down
    )
    _, _, all_wide, all_tall = cv2.boundingRect(rest)
    return reached >= 2 or (partial and max(all_wide / width, all_tall / height) > 0.85)


def remove_dots(ink: Ink, fewest: int = 7) -> Ink:
    """Clear dotted paper: many small marks of one size, all over the picture."""
    count, labels, stats, centres = cv2.connectedComponentsWithStats(ink.mask(0.3))
    if count <= fewest:
        return ink
    areas = stats[:, cv2.CC_STAT_AREA]
    dots = areas <= 2 * np.median(areas[1:]) + 2
    dots[0] = False
    if (
        dots.sum() < fewest
        or (np.ptp(centres[dots], axis=0) < 0.45 * np.array(labels.shape[::-1])).any()
    ):
        return ink
    peaks = np.zeros(count, np.float32)
    np.maximum.at(peaks, labels[labels > 0], ink.strength[labels > 0])
    tone = float(np.median(peaks[dots]))
    dots &= peaks < 1.4 * tone + 0.05
    return ink.without(
        cv2.dilate(dots[labels].view(np.uint8), np.ones((5, 5), np.uint8)).view(bool)
        & (dots[labels] | (labels == 0))
    )
