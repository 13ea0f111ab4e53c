"""Gaussian filter responses, one of the feature sets of Kazemi and others (2015)."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Extractor, setting
from dastkhat.core.rules import whole
from dastkhat.glyphs.geometry import unit_images

_SIDE = 20


@dataclass(eq=False, kw_only=True)
class GaussianFeatures(Extractor):
    """The ink under `grid` × `grid` Gaussians, each half a spacing wide."""

    grid: int = setting(5, whole(1))

    def _extract(self, images: np.ndarray) -> np.ndarray:
        spacings = (
            (np.arange(_SIDE)[:, None] + 0.5) * self.grid / _SIDE - np.arange(self.grid) - 0.5
        )
        weights = np.exp(-2 * spacings**2)
        return (weights.T @ unit_images(images, _SIDE, _SIDE) @ weights).reshape(len(images), -1)
