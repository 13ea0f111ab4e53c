"""Where a form lies in a picture, and looking at the picture through that.

Places on a form are in units, of which the blank's longer side has `SIDE`.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.markers import Marker, find_markers
from dastkhat.forms.scaling import halved

SIDE = 1000
# A placement is smooth, so it is worked out only at this many points along its shortest bend, and
# at least every so many units. Between them it is then off by under a fiftieth of a unit.
_POINTS_TO_A_BEND, _LONGEST_STEP = 8, 16
# A bump is nothing past this exponent. Smaller numbers are many times slower to work with.
_FARTHEST = 30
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
        left, top, right, bottom = self.left, self.top, self.right, self.bottom
        return np.array([(left, top), (right, top), (right, bottom), (left, bottom)])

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

        def span(start: float, end: float, origin: float, side: int) -> slice:
            return slice(
                *(min(max(0, round((at - origin) * self.zoom)), side) for at in (start, end))
            )

        height, width = self.shape
        rows = span(area.top, area.bottom, self.area.top, height)
        return rows, span(area.left, area.right, self.area.left, width)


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
        return (down[:, None] * across).reshape(-1, len(points)).T

    def shifts(self, points: np.ndarray) -> np.ndarray:
        across, down = self._by_axis(points)
        by_rows = self.heights.transpose(2, 0, 1).astype(np.float32) @ across
        return np.asarray(np.einsum("arp,rp->pa", by_rows, down))

    def _by_axis(self, points: np.ndarray) -> list[np.ndarray]:
        """(columns, points) and (rows, points): how much each column and row of knots counts."""
        places = ((points - self.knots[0, 0]).T / self.spacing).astype(np.float32, order="C")
        found = []
        for own, count in zip(places, self.knots.shape[1::-1], strict=True):
            gaps = own - np.arange(count, dtype=np.float32)[:, None]
            gaps *= -gaps
            found.append(np.exp(np.maximum(gaps, -_FARTHEST, out=gaps), out=gaps))
        return found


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
        # The singular values of a 2 × 2 matrix, without NumPy's long way to them.
        (a, b), (c, d) = (beside - here).tolist()
        turned, mirrored = math.hypot(a + d, b - c), math.hypot(a - d, b + c)
        return np.array([turned + mirrored, abs(turned - mirrored)]) / 2


def projected(homography: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Through one homography, or through each of several."""
    if homography.ndim == 2 and points.ndim == 2 and len(points):
        return np.asarray(cv2.perspectiveTransform(points.astype(float)[None], homography)[0])
    found = points @ homography[..., :2].swapaxes(-1, -2) + homography[..., None, :, 2]
    return np.asarray(found[..., :2] / np.where(found[..., 2:] == 0, 1e-12, found[..., 2:]))


@dataclass(frozen=True)
class Photo:
    """A grey picture, which may also be a scan or the blank itself."""

    grey: np.ndarray

    @property
    def area(self) -> Area:
        return Area(0, 0, *self.grey.shape[::-1])

    def markers(self, family: str, wanted: Collection[int]) -> list[Marker]:
        """The search ends early if it finds all the `wanted` numbers."""
        for is_thorough in (False, True):
            if (family, is_thorough) not in self._markers:
                self._markers[family, is_thorough] = find_markers(self.grey, family, is_thorough)
            found = self._markers[family, is_thorough]
            if {marker.number for marker in found}.issuperset(wanted):
                break
        return found

    @cached_property
    def _markers(self) -> dict[tuple[str, bool], list[Marker]]:
        return {}

    @cached_property
    def _halved(self) -> "Photo":
        return Photo(halved(self.grey))

    def view(
        self,
        placement: Placement,
        canvas: Canvas,
        outside: int | None = None,
        *,
        sharpened_from: float = 1,
    ) -> np.ndarray:
        """What lies on the canvas. Past the picture's edge that is the tone `outside`, or else the
        edge itself. It is interpolated sharply, which takes four times as long, if it enlarges the
        picture by more than `sharpened_from`."""
        source, scale, sampling = (
            self,
            1.0,
            placement.detail(canvas.area.centre).mean() / canvas.zoom,
        )
        while sampling > _COARSEST_SAMPLING and min(source.grey.shape) > 1:
            source, scale, sampling = source._halved, scale / 2, sampling / 2
        height, width = canvas.shape
        units = min([_LONGEST_STEP, *(b.spacing / _POINTS_TO_A_BEND for b in placement.bends)])
        step = max(1, min(int(units * canvas.zoom), height, width))
        grid = np.empty((height // step + 3, width // step + 3, 2))
        grid[..., 0], grid[..., 1] = np.arange(grid.shape[1]), np.arange(len(grid))[:, None]
        places = placement.to_picture(canvas.to_units((grid.reshape(-1, 2) - 0.5) * step))
        places = places * scale - 0.5
        places = cv2.resize(places.astype(np.float32).reshape(grid.shape), None, fx=step, fy=step)
        return cv2.remap(
            source.grey,
            places[step : step + height, step : step + width],
            None,
            cv2.INTER_CUBIC if sampling * sharpened_from < 1 else cv2.INTER_LINEAR,
            borderMode=cv2.BORDER_REPLICATE if outside is None else cv2.BORDER_CONSTANT,
            borderValue=outside or 0,
        )
