"""Low frequencies of the cosine transform, one of the feature sets of Kazemi and others (2015)."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dctn

from dastkhat.core.estimator import Extractor, setting
from dastkhat.core.rules import whole
from dastkhat.glyphs.geometry import unit_images

_SIDE = 20


@dataclass(eq=False, kw_only=True)
class CosineFeatures(Extractor):
    """The first `components` coefficients, by the sum of their two frequencies."""

    components: int = setting(20, whole(1))

    def _extract(self, images: np.ndarray) -> np.ndarray:
        spectrum = dctn(unit_images(images, _SIDE, _SIDE), axes=(1, 2), norm="ortho")
        order = np.argsort(np.indices((_SIDE, _SIDE)).sum(axis=0).ravel(), kind="stable")
        return spectrum.reshape(len(images), -1)[:, order[: self.components]]
