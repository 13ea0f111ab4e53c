"""Gradient direction features (Liu, Nakashima, Sako and Fujisawa), reduced by PCA."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np

from dastkhat.core.estimator import Extractor, setting
from dastkhat.core.parallel import map_chunks
from dastkhat.core.rules import flag, number, whole
from dastkhat.numerics.projection import principal_axes, within_class_covariance

_MOST_FOR_PCA = 30_000
# Small enough for the direction planes to stay in the processor's cache.
_PIXELS_AT_ONCE = 32 * 32 * 32


@dataclass(eq=False, kw_only=True)
class GradientFeatures(Extractor):
    """Sobel gradients split into 8 directions, pooled by Gaussians on a `grid` × `grid` lattice,
    square-rooted, and projected to `components` of unit total variance.

    Images are (n, h, w) or (n, views, h, w). Views after the first are pooled on `view_grid` and
    weighted by `view_weight`. `whiten` plays down the directions in which writers of one class
    differ, and needs labels.
    """

    grid: int = setting(8, whole(1))
    components: int = setting(160, whole(1))
    view_grid: int = setting(5, whole(1))
    view_weight: float = setting(0.8, number(0))
    whiten: bool = setting(False, flag)

    def _needs_labels(self) -> bool:
        return self.whiten

    def _fit(self, images: np.ndarray, y: Any) -> None:
        sample = slice(None, None, 1 + len(images) // _MOST_FOR_PCA)
        self.mean_, self.axes_, variances = principal_axes(
            images[sample], self.components, self._pooled
        )
        if self.whiten:
            scores = map_chunks(self._extract, images[sample], 128)
            spreads, bases = np.linalg.eigh(within_class_covariance(scores, y[sample]))
            # Adding the mean spread keeps the faint directions, mostly noise, from being blown up.
            turn = (bases / np.sqrt(spreads + spreads.mean() + 1e-12)).astype(np.float32)
            self.axes_, variances = self.axes_ @ turn, (scores @ turn).var(axis=0)
        self.axes_ /= np.float32(np.sqrt(variances.sum()) or 1)

    def _extract(self, images: np.ndarray) -> np.ndarray:
        return (self._pooled(images) - self.mean_) @ self.axes_

    def _pooled(self, images: np.ndarray) -> np.ndarray:
        views = images.reshape(len(images), *(1,) * (4 - images.ndim), *images.shape[1:])
        first, *others = views.swapaxes(0, 1)
        extra = [self.view_weight * direction_features(view, self.view_grid) for view in others]
        return np.hstack([direction_features(first, self.grid), *extra])


def direction_features(images: np.ndarray, grid: int) -> np.ndarray:
    """(n, 8 × grid × grid), of unit length, so that neither contrast nor pen weighs on it."""
    step = max(1, _PIXELS_AT_ONCE // images[0].size)
    pooled = np.vstack([_pool(images[at : at + step], grid) for at in range(0, len(images), step)])
    pooled /= pooled.sum(axis=1, keepdims=True) + np.float32(1e-9)
    return np.sqrt(pooled, pooled)


def _pool(images: np.ndarray, grid: int) -> np.ndarray:
    count, height, width = images.shape
    # One tall picture, with blank rows between the glyphs, takes one call for them all.
    sheet = np.zeros((count, height + 2, width + 2), np.result_type(images, np.float32))
    sheet[:, 1:-1, 1:-1] = images
    planes = direction_planes(sheet.reshape(-1, width + 2))
    across = planes.reshape(-1, width + 2) @ _gaussians(width, grid)
    both = _gaussians(height, grid).T @ across.reshape(8, count, height + 2, grid)
    return both.swapaxes(0, 1).reshape(count, -1)


def direction_planes(image: np.ndarray) -> np.ndarray:
    """Each gradient as the sum of its two nearest compass directions: (8, h, w), in the order
    +x, −x, +y, −y, (+x +y), (−x −y), (+x −y), (−x +y)."""
    x = cv2.Sobel(image, -1, 1, 0, borderType=cv2.BORDER_CONSTANT)
    y = cv2.Sobel(image, -1, 0, 1, borderType=cv2.BORDER_CONSTANT)
    minus_x, minus_y = -x, -y
    size_x, size_y = np.abs(x), np.abs(y)
    planes = np.empty((8, *image.shape), image.dtype)
    for plane, along, other in zip(
        planes, (x, minus_x, y, minus_y), (size_y, size_y, size_x, size_x), strict=False
    ):
        np.subtract(along, other, plane)
    for plane, first, second in zip(
        planes[4:], (x, minus_x, x, minus_x), (y, minus_y, minus_y, y), strict=True
    ):
        np.minimum(first, second, out=plane)
    planes[4:] *= np.float32(np.sqrt(2))
    flat = planes.reshape(-1, image.shape[1])
    cv2.threshold(flat, 0, 0, cv2.THRESH_TOZERO, flat)
    return planes


@cache
def _gaussians(length: int, grid: int) -> np.ndarray:
    """Weights (length + 2, grid), as wide as the sampling theorem asks for that spacing."""
    spacing = length / grid
    offsets = np.arange(-1, length + 1)[:, None] + 0.5 - (np.arange(grid) + 0.5) * spacing
    weights = np.exp(-0.5 * (offsets / (np.sqrt(2) * spacing / np.pi)) ** 2)
    # Denormal numbers are very slow to multiply.
    return np.where(weights < 1e-6, 0, weights).astype(np.float32)
