"""Telling a cell's printed lines from the straighter strokes of a glyph that fills its picture."""

import cv2
import numpy as np

from dastkhat.imaging.ink import Ink
from dastkhat.imaging.lines import EDGE, Line, band

# As shares of the picture's side. Nineteen frames in twenty are thinner, and straighter, than this.
_THICK, _WAVY = 0.07, 0.0025


def signs_of_a_pen(
    ink: Ink, printed: np.ndarray, across: list[Line], down: list[Line], side: float
) -> tuple[bool, bool]:
    """Whether the lines are all thick, and all wavy. Neither counts unless most of the other ink
    hangs on them, or all are shorter than a frame's `side`, as in the bowl of ن with its loose dot.
    `printed` is their mask."""
    lines = across + down
    is_thick = all(2 * line.radius - 1 > _THICK * len(line.rows) for line in lines)
    if not is_thick and any(line.share == 1 for line in lines):
        return False, False
    is_wavy = all(_is_wavy(line, ink.strength) for line in across) and all(
        _is_wavy(line, cv2.transpose(ink.strength)) for line in down
    )
    are_short = all(line.share < side for line in lines)
    if (is_thick or is_wavy) and (are_short or _bears_the_ink(ink, printed, lines)):
        return is_thick, is_wavy
    return False, False


def _is_wavy(line: Line, strength: np.ndarray) -> bool:
    span = slice(line.start, line.end)
    weights = np.square(band(strength, line.rows, line.radius + 1)[:, span].clip(0))
    middles = np.arange(len(weights)) @ weights / (weights.sum(axis=0) + np.finfo("f4").tiny)
    middles += line.rows[span].round()
    along = np.arange(len(middles)) - (len(middles) - 1) / 2
    straight = middles.mean() + along * (along @ middles) / (along @ along)
    return bool(np.median(np.abs(middles - straight)) > _WAVY * len(line.rows))


def _bears_the_ink(ink: Ink, printed: np.ndarray, lines: list[Line]) -> bool:
    """Whether the rest of a glyph hangs on the lines. A line's own blur does not reach that far."""
    is_ink = ink.strength > EDGE * max(line.strength for line in lines)
    marks = cv2.connectedComponents(is_ink.view(np.uint8))[1]
    is_on = np.isin(marks, marks[is_ink & (printed > 0)])
    is_off = is_ink & (cv2.dilate(printed, None) == 0)
    return bool(np.count_nonzero(is_off & is_on) > np.count_nonzero(is_off & ~is_on))
