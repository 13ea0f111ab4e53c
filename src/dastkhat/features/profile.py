"""Outer profiles (Samimi Behbahan and Mousavinasab)."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Extractor


@dataclass(eq=False, kw_only=True)
class ProfileFeatures(Extractor):
    """The depth of the first ink along each row from the left and the right, then along each
    column from the top and the bottom: 32 features for a 9 × 7 grid. An empty line counts whole."""

    def _extract(self, images: np.ndarray) -> np.ndarray:
        ink = images.reshape(len(images), -1, images.shape[-1]) > 127
        columns = ink.swapaxes(1, 2)
        views = (ink, ink[..., ::-1], columns, columns[..., ::-1])
        return np.hstack([np.where(v.any(axis=2), v.argmax(axis=2), v.shape[2]) for v in views])
