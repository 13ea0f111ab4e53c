"""A blank's print as small tiles, each of which can be sought in a photo."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.correlation import Tiles, patches, summits
from dastkhat.forms.placement import Area, Canvas, Photo, Placement
from dastkhat.imaging.lines import kernel

# In pixels of the canvas: wider ink counts as shadow, and dotted lines blur into solid ones.
_WIDEST_PRINT, _BLUR, _BLUR_WIDTH = 13, 1.2, 7
# In darker places the camera's noise would be taken for ink.
_DARKEST_PAPER = 40
# Ink of this strength counts half as much as black, so that a pen does not outweigh pale print.
_HALF_STRENGTH = 0.3
# A tile has at least this much print, as a share of a line across it; paler ink is no print.
_LEAST_PRINT, _PALEST_PRINT = 0.6, 0.12
# A line says nothing about a shift along it. A direction counts if it has this share of the edges.
_LEAST_EDGES = 0.1
# A match that correlates less than this is chance. One at the end of the search loses this much.
_CHANCE, _FAR_COST = 0.3, 0.1
# Print is compared within this many pixels of it, which leaves out most of the handwriting.
_BESIDE = 4
# A line that has less than this share of the usual print's strength is a hairline.
_HAIRLINE = 0.55
# The gaps of a dotted line are narrower than this many pixels.
_DOT_GAP = 3
# So many tiles fit in a processor's cache.
_TILES_AT_ONCE = 32


class Pulls(NamedTuple):
    """At each of the `points` the photo's print lies `distances` away, along `directions`."""

    points: np.ndarray
    directions: np.ndarray
    distances: np.ndarray
    weights: np.ndarray


def thin_ink(grey: np.ndarray) -> np.ndarray:
    """From 0 to 1, whatever the light."""
    paper = cv2.morphologyEx(grey, cv2.MORPH_CLOSE, kernel(_WIDEST_PRINT, _WIDEST_PRINT))
    return cv2.divide(paper - grey, cv2.max(paper, _DARKEST_PAPER), dtype=cv2.CV_32F)


def long_lines(mask: np.ndarray, length: int, gap: int) -> np.ndarray:
    """What of a 0/1 mask runs across for `length` pixels, with no more than a `gap` in it."""
    closed = cv2.morphologyEx(np.ascontiguousarray(mask), cv2.MORPH_CLOSE, kernel(1, gap | 1))
    return np.asarray(cv2.morphologyEx(closed, cv2.MORPH_OPEN, kernel(1, length | 1)))


def softened(grey: np.ndarray) -> np.ndarray:
    """The ink, blurred and evened out, as print is compared."""
    ink = thin_ink(grey)
    ink /= ink + _HALF_STRENGTH
    return cv2.GaussianBlur(ink, (_BLUR_WIDTH, _BLUR_WIDTH), _BLUR, ink)


@dataclass(frozen=True)
class Pattern:
    """`tiles` (n, 2) are the middles of squares of `side` pixels, which have this `ink`. In each,
    `beside` marks what is near the print. `directions` (n, 2, 2) are those
    across and along each one's edges, and `edges` (n, 2) how much of them each direction has.
    A tile that `is_lettering` has more of text or pictures than of lines. One that
    `is_hairline` has lines that are far paler than the blank's other print."""

    canvas: Canvas
    ink: Tiles
    beside: np.ndarray
    side: int
    tiles: np.ndarray
    directions: np.ndarray
    edges: np.ndarray
    is_lettering: np.ndarray
    is_hairline: np.ndarray

    @classmethod
    def of(cls, blank: np.ndarray, canvas: Canvas, side: int, without: list[Area]) -> Self:
        """`blank` is as it lies on the canvas. No tile is centred in the areas `without`."""
        ink, is_print = softened(blank), (strength := thin_ink(blank)) > _PALEST_PRINT
        for area in without:
            is_print[canvas.window(area)] = False
        beside = cv2.dilate(is_print.view(np.uint8), kernel(2 * _BESIDE + 1, 2 * _BESIDE + 1))
        tiles = _tiles(is_print, side)
        across, down = cv2.Sobel(ink, -1, 1, 0), cv2.Sobel(ink, -1, 0, 1)
        products = [across * across, across * down, across * down, down * down]
        tensors = np.stack([_sums(product, tiles, side) for product in products], axis=1)
        amounts, directions = np.linalg.eigh(tensors.reshape(-1, 2, 2))
        edges = amounts / np.maximum(amounts[:, 1:], 1e-9)
        edges[edges < _LEAST_EDGES] = 0
        inked = is_print.view(np.uint8)
        ruled = cv2.dilate(
            long_lines(inked, side, _DOT_GAP) | long_lines(inked.T, side, _DOT_GAP).T, None
        )
        is_lettering = 2 * _sums(inked & ruled, tiles, side) < _sums(inked, tiles, side)
        peaks = cv2.dilate(strength, kernel(side - 1, side - 1))[tiles[:, 1], tiles[:, 0]]
        is_hairline = ~is_lettering & (peaks < _HAIRLINE * np.median(peaks if len(peaks) else 0))
        kinds = is_lettering, is_hairline
        squares = Tiles(patches(ink, tiles, side)), patches(beside, tiles, side)
        return cls(canvas, *squares, side, tiles, directions.swapaxes(1, 2), edges, *kinds)

    @cached_property
    def points(self) -> np.ndarray:
        return self.canvas.to_units(self.tiles)

    def is_shown(self, photo: Photo, placement: Placement) -> np.ndarray:
        """For each tile, whether it lies in the picture."""
        return photo.area.holds(placement.to_picture(self.points))

    def seen_in(self, photo: Photo, placement: Placement) -> np.ndarray:
        """The ink on the canvas, as `softened` gives it."""
        return softened(photo.view(placement, self.canvas, sharpened_from=math.inf))

    def pulls(self, seen: np.ndarray, reach: int, chosen: np.ndarray) -> Pulls:
        """Seek the `chosen` tiles within `reach` pixels of their places."""
        points, sought = self.points, np.flatnonzero(chosen)
        steps = np.linspace(-1, 1, 2 * reach + 1, dtype=np.float32) ** 2
        costs = _FAR_COST * (steps + steps[:, None])
        shifts, scores = np.zeros((len(self.tiles), 2)), np.zeros(len(self.tiles))
        around = patches(seen, self.tiles[sought], self.side + 2 * reach)
        for start in range(0, len(sought), _TILES_AT_ONCE):
            part = slice(start, start + _TILES_AT_ONCE)
            matches = self.ink.correlations(sought[part], around[part]) - costs
            scores[sought[part]], shifts[sought[part]] = summits(matches)
        weights = self.edges * np.maximum(0, scores - _CHANCE)[:, None]
        distances = (self.directions @ (shifts - reach)[..., None])[..., 0] / self.canvas.zoom
        tile, way = np.nonzero(weights)
        return Pulls(
            points[tile], self.directions[tile, way], distances[tile, way], weights[tile, way]
        )

    def similarity(self, seen: np.ndarray, shifts: np.ndarray | float = 0) -> np.ndarray:
        """For each tile, how its print correlates with what is `seen` there, or so many units
        away."""
        moved = (
            (self.tiles + shifts * self.canvas.zoom).round().clip(0, np.array(seen.shape[::-1]) - 1)
        )
        squares = (
            self.beside,
            self.ink.squares.copy(),
            patches(seen, moved.astype(np.intp), self.side),
        )
        beside, own, seen = (values.reshape(-1, self.side**2) for values in squares)
        count = np.maximum(1, beside.sum(axis=1, keepdims=True, dtype=np.float32))
        for values in (own, seen):
            values *= beside
            values -= values.sum(axis=1, keepdims=True) / count * beside
        spreads = np.vecdot(own, own) * np.vecdot(seen, seen)
        return np.asarray(np.vecdot(own, seen) / np.sqrt(spreads.clip(1e-12)))


def _tiles(is_print: np.ndarray, side: int) -> np.ndarray:
    """One for each square of a grid that has print, moved to the middle of that."""
    rows, columns = np.nonzero(is_print)
    _, squares, counts = np.unique(
        rows // side * is_print.shape[1] + columns // side, return_inverse=True, return_counts=True
    )
    middles = np.column_stack([np.bincount(squares, axis) / counts for axis in (columns, rows)])
    return np.asarray(middles[counts >= _LEAST_PRINT * side].round().astype(np.intp))


def _sums(values: np.ndarray, tiles: np.ndarray, side: int) -> np.ndarray:
    totals = cv2.integral(values, sdepth=cv2.CV_64F)
    left, top = (tiles - side // 2).clip(0).T
    right, bottom = np.minimum(tiles + side // 2, values.shape[::-1]).T
    return np.asarray(
        totals[bottom, right] - totals[top, right] - totals[bottom, left] + totals[top, left]
    )
