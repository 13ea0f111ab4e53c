"""What the second step gives: a picture with its print found and taken out."""

from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.imaging.ink import Ink


class Box(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @property
    def window(self) -> tuple[slice, slice]:
        return slice(self.top, self.top + self.height), slice(self.left, self.left + self.width)

    def gap_to(self, other: "Box") -> int:
        """The wider of the gaps across and down, which is negative if the two overlap."""
        across = max(self.left - other.left - other.width, other.left - self.left - self.width)
        return max(across, self.top - other.top - other.height, other.top - self.top - self.height)


@dataclass(frozen=True)
class Print:
    """`ink` is what is left without the print, and `lines` is 1 where that was. `cells` are the
    insides of the boxes that it drew, from left to right; free writing has none.

    A row may have been straightened: `origins` (h, w, 2) then holds each pixel's x and y before.
    """

    ink: Ink
    lines: np.ndarray
    cells: tuple[Box, ...] = ()
    origins: np.ndarray | None = None
    original_height: int | None = None

    @classmethod
    def none(cls, ink: Ink) -> "Print":
        return cls(ink, np.zeros(ink.strength.shape, np.uint8))

    @property
    def height(self) -> int:
        """That of the picture before any straightening."""
        return self.original_height or len(self.lines)

    def warped(self, places: np.ndarray) -> "Print":
        """Resampled at `places` (h, w, 2), which hold an x and a y for each new pixel."""
        strength = cv2.remap(self.ink.strength, places, None, cv2.INTER_LINEAR)
        lines = cv2.remap(self.lines, places, None, cv2.INTER_NEAREST)
        origins = places
        if self.origins is not None:
            origins = cv2.remap(
                self.origins, places, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE
            )
        return Print(Ink(strength, self.ink.grain), lines, (), origins, self.height)

    def turned(self, slope: float) -> "Print":
        """So that what ran at this slope is level, with nothing cut off."""
        height, width = self.lines.shape
        cos, sin = np.array([1, slope], np.float32) / np.float32(np.hypot(1, slope))
        wide, high = round(width * cos + height * abs(sin)), round(height * cos + width * abs(sin))
        x = np.arange(wide, dtype=np.float32) - (wide - 1) / 2
        y = np.arange(high, dtype=np.float32)[:, None] - (high - 1) / 2
        columns, rows = cos * x - sin * y + (width - 1) / 2, sin * x + cos * y + (height - 1) / 2
        return self.warped(np.dstack([columns, rows]))

    def traced_back(self, points: np.ndarray) -> np.ndarray:
        """Where points (n, 2) lay before any straightening."""
        return points if self.origins is None else self.origins[points[:, 1], points[:, 0]]
