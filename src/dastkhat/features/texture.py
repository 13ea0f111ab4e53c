"""Moments and co-occurrence statistics, one of the feature sets of Kazemi and others (2015)."""

from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from skimage.feature import graycomatrix, graycoprops

from dastkhat.core.estimator import Extractor
from dastkhat.glyphs.geometry import unit_images

_SIDE, _LEVELS = 20, 4
_MOMENTS = ("nu20", "nu11", "nu02", "nu30", "nu21", "nu12", "nu03")
_STATISTICS = ("contrast", "correlation", "energy", "homogeneity")


@dataclass(eq=False, kw_only=True)
class TextureFeatures(Extractor):
    """Seven normalised central moments, and four statistics of the grey-level co-occurrence
    matrix in four directions, each standardised on the training images."""

    def _fit(self, images: np.ndarray, y: Any) -> None:
        measured = _measure(images)
        self.mean_, self.scale_ = measured.mean(axis=0), measured.std(axis=0) + 1e-9

    def _extract(self, images: np.ndarray) -> np.ndarray:
        return (_measure(images) - self.mean_) / self.scale_


def _measure(images: np.ndarray) -> np.ndarray:
    rows = []
    for image in np.clip(unit_images(images, _SIDE, _SIDE), 0, 1):
        moments = cv2.moments(image)
        levels = np.round(image * (_LEVELS - 1)).astype(np.uint8)
        matrix = graycomatrix(levels, [1], np.arange(4) * np.pi / 4, _LEVELS, symmetric=True)
        statistics = [graycoprops(matrix, name)[0] for name in _STATISTICS]
        rows.append(np.concatenate([[moments[name] for name in _MOMENTS], *statistics]))
    return np.array(rows)
