"""The preprocessing of Salehpour and Behrad: a square about the centre of mass."""

from dataclasses import dataclass

import cv2
import numpy as np

from dastkhat.core.estimator import Preprocessor, setting
from dastkhat.core.rules import number, whole
from dastkhat.glyphs import geometry


@dataclass(eq=False, kw_only=True)
class CentredPreprocessor(Preprocessor):
    """Drop parts under `speck_share` of the largest, then scale the smallest square about the
    centre of mass that holds the ink to `size` pixels."""

    size: int = setting(40, whole(4))
    speck_share: float = setting(0.02, number(0, 1))

    def normalise(self, glyph: np.ndarray) -> np.ndarray:
        ink = geometry.binarise(glyph)
        count, labels = cv2.connectedComponents(ink)
        if count > 2:
            areas = np.bincount(labels.ravel())
            ink = ink * (areas >= self.speck_share * areas[1:].max())[labels]
        ink = geometry.scale_to(geometry.crop(ink), self.size)
        moments = cv2.moments(ink)
        x, y = (moments[key] / max(1, moments["m00"]) + 0.5 for key in ("m10", "m01"))
        scale = self.size / 2 / max(x, y, ink.shape[1] - x, ink.shape[0] - y)
        left, top = (self.size / 2 - scale * (centre - 0.5) - 0.5 for centre in (x, y))
        matrix = np.array([[scale, 0, left], [0, scale, top]])
        return cv2.warpAffine(ink, matrix, (self.size, self.size))
