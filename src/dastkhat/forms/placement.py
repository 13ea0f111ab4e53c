"""Where a form lies in a picture, and looking at the picture through that.

Places on a form are in units, of which the blank's longer side has `SIDE`.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.markers import Marker, find_markers

SIDE = 1000
# A placement is smooth, so it is worked out for one pixel in this many, each way.
_STEP = 8
# A picture is halved before it is sampled at more than this many of its pixels to one.
_COARSEST_SAMPLING = 1.6


class Area(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @classmethod
    def around(cls, points: np.ndarray) -> Self:
        low, high = points.min(axis=0), points.max(axis=0)
        return cls(*low.tolist(), *(high - low).tolist())

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def centre(self) -> np.ndarray:
        return np.array([self.left + self.width / 2, self.top + self.height / 2])

    @property
    def corners(self) -> np.ndarray:
        """Clockwise from the top left."""
        return np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) * self[2:] + self[:2]

    def grown(self, margin: float) -> "Area":
        return Area(
            self.left - margin, self.top - margin, self.width + 2 * margin, self.height + 2 * margin
        )

    def gaps_to(self, areas: np.ndarray) -> np.ndarray:
        """For areas (n, 4): the wider of the gaps across and down, or under 0 if it overlaps."""
        middles, sides = areas[:, :2] + areas[:, 2:] / 2, areas[:, 2:] + self[2:]
        return np.asarray((np.abs(middles - self.centre) - sides / 2).max(axis=1))

    def holds(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((np.abs(points - self.centre) <= np.array(self[2:]) / 2).all(axis=-1))


def joined(areas: list[Area]) -> Area:
    return Area.around(np.vstack([area.corners for area in areas]))


class Canvas(NamedTuple):
    """An area of the form, drawn at `zoom` pixels to a unit."""

    area: Area
    zoom: float

    @property
    def shape(self) -> tuple[int, int]:
        return math.ceil(self.area.height * self.zoom), math.ceil(self.area.width * self.zoom)

    def to_units(self, pixels: np.ndarray) -> np.ndarray:
        return np.asarray(pixels / self.zoom + self.area[:2])

    def to_pixels(self, points: np.ndarray) -> np.ndarray:
        return np.asarray((points - self.area[:2]) * self.zoom)

    def window(self, area: Area) -> tuple[slice, slice]:
        """The rows and columns of as much of an area as the canvas has."""
        corners = self.to_pixels(area.corners[::2]).round().clip(0, self.shape[::-1])
        (left, top), (right, bottom) = corners.astype(int).tolist()
        return slice(top, bottom), slice(left, right)


@dataclass(frozen=True)
class Bend:
    """A smooth shift: the sum of Gaussian bumps at `knots`, which lie `spacing` apart. Each has
    its height across and down in `heights`."""

    knots: np.ndarray
    spacing: float
    heights: np.ndarray

    @classmethod
    def flat(cls, area: Area, spacing: float) -> Self:
        columns, rows = (
            np.arange(start, start + length + spacing, spacing)
            for start, length in zip(area[:2], area[2:], strict=True)
        )
        knots = np.stack(np.meshgrid(columns, rows), axis=-1)
        return cls(knots, spacing, np.zeros_like(knots))

    def bumps(self, points: np.ndarray) -> np.ndarray:
        """(points, knots): how much of each knot's height reaches each point."""
        across, down = self._by_axis(points)
        return (down[:, :, None] * across[:, None, :]).reshape(len(points), -1)

    def shifts(self, points: np.ndarray) -> np.ndarray:
        across, down = self._by_axis(points)
        return np.column_stack(
            [((down @ self.heights[..., axis]) * across).sum(axis=1) for axis in (0, 1)]
        )

    def _by_axis(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        across, down = points[:, :1] - self.knots[0, :, 0], points[:, 1:] - self.knots[:, 0, 1]
        return np.exp(-((across / self.spacing) ** 2)), np.exp(-((down / self.spacing) ** 2))


@dataclass(frozen=True)
class Placement:
    """Takes the form's units to a picture's pixels: through the `bends`, the last first, and then
    through the `homography`."""

    homography: np.ndarray
    bends: tuple[Bend, ...] = ()

    def to_picture(self, points: np.ndarray) -> np.ndarray:
        for bend in reversed(self.bends):
            points = points + bend.shifts(points)
        return projected(self.homography, points)

    def bent(self, bend: Bend) -> "Placement":
        return Placement(self.homography, (*self.bends, bend))

    def detail(self, point: np.ndarray) -> np.ndarray:
        """The most and the least pixels of the picture to a unit, by direction, at a point."""
        here, *beside = projected(self.homography, point + np.array([(0, 0), (1, 0), (0, 1)]))
        return np.asarray(np.linalg.svd(beside - here, compute_uv=False))


def projected(homography: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Through one homography, or through each of several."""
    found = points @ homography[..., :2].swapaxes(-1, -2) + homography[..., None, :, 2]
    return np.asarray(found[..., :2] / np.where(found[..., 2:] == 0, 1e-12, found[..., 2:]))


@dataclass(frozen=True)
class Photo:
    """A grey picture, which may also be a scan or the blank itself."""

    grey: np.ndarray

    @property
    def area(self) -> Area:
        return Area(0, 0, *self.grey.shape[::-1])

    def markers(self, family: str) -> list[Marker]:
        if family not in self._markers:
            self._markers[family] = find_markers(self.grey, family)
        return self._markers[family]

    @cached_property
    def _markers(self) -> dict[str, list[Marker]]:
        return {}

    @cached_property
    def _halved(self) -> "Photo":
        size = [max(1, side // 2) for side in self.grey.shape[::-1]]
        return Photo(cv2.resize(self.grey, size, interpolation=cv2.INTER_AREA))

    def view(self, placement: Placement, canvas: Canvas, outside: int | None = None) -> np.ndarray:
        """What lies on the canvas. Past the picture's edge that is the tone `outside`, or else the
        edge itself."""
        source, sampling = self, placement.detail(canvas.area.centre).mean() / canvas.zoom
        while sampling > _COARSEST_SAMPLING and min(source.grey.shape) > 1:
            source, sampling = source._halved, sampling / 2
        height, width = canvas.shape
        columns, rows = (
            (np.arange(-1, side // _STEP + 2) + 0.5) * _STEP for side in (width, height)
        )
        grid = np.stack(np.meshgrid(columns, rows), axis=-1)
        places = placement.to_picture(canvas.to_units(grid.reshape(-1, 2))).reshape(grid.shape)
        places = places * np.divide(source.area[2:], self.area[2:]) - 0.5
        places = cv2.resize(places.astype(np.float32), None, fx=_STEP, fy=_STEP)
        return cv2.remap(
            source.grey,
            places[_STEP : _STEP + height, _STEP : _STEP + width],
            None,
            cv2.INTER_CUBIC if sampling < 1 else cv2.INTER_LINEAR,
            borderMode=cv2.BORDER_REPLICATE if outside is None else cv2.BORDER_CONSTANT,
            borderValue=outside or 0,
        )
