"""The marks that a pen made, judged against that pen."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from dastkhat.imaging.ink import Ink
from dastkhat.imaging.printed import Print

# Anything paler is show-through, a stain or the ringing of a JPEG; a hard pencil is darker.
_FAINTEST_PEN = 0.12
# Grain alone reaches about four of its deviations somewhere in a cell.
_GRAINS = 5.5
# As shares of the pen's tone: a mark must be this dark somewhere, and goes on while this dark.
_SEED, _LINK = 0.42, 0.22
# A blurred stroke's true edge lies at half of its own middle.
_EDGE = 0.5
# More small marks than any letter has, spread over this share of the picture, are a pattern.
_FEWEST_DOTS, _SPREAD = 7, 0.45
# A mark that is this many times as large or as dark as the usual dot is not one of them.
_ALIKE_AREA, _ALIKE_TONE = 2, 1.5


@dataclass(frozen=True)
class Marks:
    """Connected pieces of ink. `labels` holds i + 1 on mark i, whose left, top, width and height
    are `boxes[i]`. `inked` lists the flat positions of all their pixels, and `owners` their marks.

    A mark is `dark` if it is the pen's, and `clear` if it does not lie wholly on the print.
    """

    labels: np.ndarray
    boxes: np.ndarray
    areas: np.ndarray
    peaks: np.ndarray
    dark: np.ndarray
    clear: np.ndarray
    inked: np.ndarray
    owners: np.ndarray

    @cached_property
    def lengths(self) -> np.ndarray:
        return np.maximum(self.boxes[:, 2], self.boxes[:, 3])

    @property
    def cut_off(self) -> np.ndarray:
        """Which of them touch the picture's edge."""
        low, high = self.boxes[:, :2], self.boxes[:, :2] + self.boxes[:, 2:]
        return ((low == 0) | (high == self.labels.shape[::-1])).any(axis=1)

    def cut_by_crop(self, found: Print) -> np.ndarray:
        """Which of them the top or the bottom of the picture cut off, before any straightening."""
        rows = self.inked // self.labels.shape[1]
        if found.origins is not None:
            rows = found.origins[..., 1].take(self.inked)
        is_out = (rows < 1) | (rows > found.height - 2)
        return np.bincount(self.owners, is_out, len(self.areas)) > 0

    def mask(self, chosen: np.ndarray) -> np.ndarray:
        mask = np.zeros(self.labels.shape, np.uint8)
        mask.put(self.inked, chosen[self.owners])
        return mask

    def points(self, mark: int) -> np.ndarray:
        """(n, 2): the x and y of its pixels."""
        left, top, width, height = self.boxes[mark]
        own = self.labels[top : top + height, left : left + width] == mark + 1
        return cv2.findNonZero(own.view(np.uint8)).reshape(-1, 2) + self.boxes[mark, :2]


def faintest_pen(ink: Ink) -> float:
    return max(_FAINTEST_PEN, _GRAINS * ink.grain)


def pen_tone(strength: np.ndarray, faintest: float) -> float | None:
    """How dark the pen is along the middle of its strokes, or None if nothing is written."""
    peak = float(strength.max())
    if peak < faintest:
        return None
    inked = np.sort(strength[strength > _EDGE * peak])
    return float(inked[len(inked) * 2 // 3])


def find_marks(ink: Ink, lines: np.ndarray, tone: float) -> Marks:
    """Each pixel is judged against its own stroke, so that a pale stretch stays as wide as a
    dark one, and a dark one does not swell."""
    middles = cv2.min(cv2.dilate(ink.strength, None), tone)
    is_ink = ink.strength > cv2.max(_EDGE * middles, max(_LINK * tone, _GRAINS / 2 * ink.grain))
    count, labels, stats, _ = cv2.connectedComponentsWithStats(is_ink.view(np.uint8))
    inked = is_ink.ravel().nonzero()[0]
    owners, strength = labels.take(inked) - 1, ink.strength.take(inked)
    peaks = np.zeros(count - 1, np.float32)
    np.maximum.at(peaks, owners, strength)
    is_seed = strength > _SEED * tone
    clear = np.bincount(owners[is_seed > lines.take(inked)], minlength=count - 1) > 0
    dark = peaks > _SEED * tone
    return Marks(labels, stats[1:, :4], stats[1:, 4], peaks, dark, clear, inked, owners)


def dot_pattern(marks: Marks, among: np.ndarray, fewest: int = _FEWEST_DOTS) -> np.ndarray:
    """Which marks, `among` some, are dotted paper's or dirt: many, alike and widely spread."""
    none, among = np.zeros(len(marks.areas), bool), among & marks.clear
    if np.count_nonzero(among) < fewest:
        return none
    dots = marks.areas <= _ALIKE_AREA * (np.median(marks.areas[among]) + 1)
    places = marks.boxes[dots & among, :2]
    is_spread = (np.ptp(places, axis=0) > _SPREAD * np.array(marks.labels.shape[::-1])).all()
    if len(places) < fewest or not is_spread:
        return none
    return dots & (marks.peaks < _ALIKE_TONE * np.median(marks.peaks[dots & among]))
