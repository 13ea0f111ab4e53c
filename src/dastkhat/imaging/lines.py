"""Finding printed lines: long, thin, straight and even, whether solid or dotted."""

from typing import NamedTuple

import cv2
import numpy as np

_STEEPEST = 0.06


class Line(NamedTuple):
    """Runs from column `start` to `end` at the row `offset + slope * column`. A vertical line is
    described as it lies in the transposed picture."""

    offset: float
    slope: float
    start: int
    end: int
    thickness: float

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return self.offset + self.slope * (self.start + self.end) / 2


def find_lines(mask: np.ndarray, shortest: float, thickest: int, gap: int) -> list[Line]:
    """The near-horizontal lines of a 0/1 mask, bridging gaps of up to `gap` pixels."""
    columns, centres, heights = _vertical_runs(mask)
    thin = heights <= thickest
    columns, centres, heights = columns[thin], centres[thin], heights[thin]
    height, width = mask.shape
    margin = int(_STEEPEST * width) + 2
    slopes = np.array(sorted(np.linspace(-_STEEPEST, _STEEPEST, 2 * margin + 1), key=abs))
    size, lines = height + 2 * margin, []
    # A Hough transform in which each thin cross-section of ink has one vote.
    bins = np.round(centres - slopes[:, None] * columns + margin).astype(int)
    bins += np.arange(len(slopes))[:, None] * size
    while len(columns) >= 0.25 * shortest:
        votes = np.bincount(bins.ravel(), minlength=len(slopes) * size)
        votes = votes + 0.6 * (np.roll(votes, 1) + np.roll(votes, -1))
        if votes.max() < 0.25 * shortest:
            break
        tilt, row = divmod(int(votes.argmax()), size)
        near = np.abs(centres - slopes[tilt] * columns + margin - row) <= 1.5
        if line := _fit(mask, columns[near], centres[near], heights[near], shortest, gap):
            lines.append(line)
        columns, centres, heights, bins = (
            columns[~near],
            centres[~near],
            heights[~near],
            bins[:, ~near],
        )
    return lines


def _vertical_runs(mask: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    steps = np.diff(mask.T.view(np.int8), axis=1, prepend=np.int8(0), append=np.int8(0))
    columns, edges = np.nonzero(steps)
    return columns[::2], (edges[::2] + edges[1::2] - 1) / 2, edges[1::2] - edges[::2]


def _fit(
    mask: np.ndarray,
    columns: np.ndarray,
    centres: np.ndarray,
    heights: np.ndarray,
    shortest: float,
    gap: int,
) -> Line | None:
    if columns[-1] - columns[0] < 0.5 * shortest:
        return None
    thickness = float(np.median(heights))
    even = np.abs(heights - thickness) <= max(1, 0.3 * thickness)
    if np.count_nonzero(even) < max(4, 0.25 * shortest):
        return None
    x, y = columns[even] - columns[even].mean(), centres[even]
    slope = float(x @ y / max(1e-9, x @ x))
    offset = float(y.mean() - slope * columns[even].mean())
    every = np.arange(mask.shape[1])
    rows = np.round(offset + slope * every).astype(int)
    covered = mask[np.clip(rows, 0, len(mask) - 1), every] * (rows >= 0) * (rows < len(mask)) > 0
    covered[columns] = True
    inked = np.flatnonzero(covered)
    stretch = max(np.split(inked, 1 + np.flatnonzero(np.diff(inked) > gap + 1)), key=np.ptp)
    start, end = int(stretch[0]), int(stretch[-1]) + 1
    exact = (
        even
        & (np.abs(centres - offset - slope * columns) <= 0.8)
        & (columns >= start)
        & (columns < end)
    )
    # Ink may cross a line, but a stroke made by hand is not exact for most of its length.
    regular = np.count_nonzero(exact) >= max(0.5 * len(stretch), 0.2 * (end - start))
    solid_or_dotted = (
        len(stretch) > 0.8 * (end - start) or np.count_nonzero(np.diff(stretch) > 1) >= 3
    )
    if regular and solid_or_dotted and end - start >= max(shortest, 7 * thickness):
        return Line(offset, slope, start, end, thickness)
    return None


def cover(line: Line, strength: np.ndarray, tint: np.ndarray | None) -> np.ndarray:
    """The pixels to erase: the line's band, less the ink that crosses it or differs from it."""
    height, width = strength.shape
    half = int(np.ceil(line.thickness / 2 + 0.75))
    columns = np.arange(max(0, line.start - 2), min(width, line.end + 2))
    rows = (
        np.round(line.offset + line.slope * columns).astype(int)
        + np.arange(-half - 1, half + 2)[:, None]
    )
    inside = (rows >= 0) & (rows < height)
    rows = np.clip(rows, 0, height - 1)
    band = strength[rows, columns] * inside
    tone = float(np.percentile(band[1:-1].max(axis=0), 70))
    above, below = (
        cv2.dilate(side[None], np.ones((1, 2 * half + 1), np.uint8))[0]
        for side in band[[0, -1]].astype(np.float32)
    )
    level = 0.5 * min(tone, float(band[[0, -1]].max()))
    beside = band[[0, -1]].max(axis=0) > level
    keep = (band > 1.3 * tone + 0.05) | (
        beside & (np.minimum(above, below) > max(level, 0.3 * tone))
    )
    if tint is not None:
        colours = tint[rows, columns]
        own = np.median(colours[band >= 0.7 * tone], axis=0)
        keep |= np.linalg.norm(colours - own, axis=2) > 0.07 + np.linalg.norm(own)
    erase = np.zeros(strength.shape, bool)
    chosen = (inside & ~keep)[1:-1]
    erase[rows[1:-1][chosen], np.broadcast_to(columns, chosen.shape)[chosen]] = True
    return erase
