"""Principal components of the pixels."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dastkhat.core.estimator import Extractor, setting
from dastkhat.core.rules import whole
from dastkhat.numerics.projection import principal_axes, unit_rows


@dataclass(eq=False, kw_only=True)
class PixelPCA(Extractor):
    """Projects images onto their leading `components` axes (Shayegan and Aghabozorgi 2014, 3.3)."""

    components: int = setting(79, whole(1))

    def _fit(self, images: np.ndarray, y: Any) -> None:
        self.mean_, self.axes_, _ = principal_axes(images, self.components)

    def _extract(self, images: np.ndarray) -> np.ndarray:
        return (unit_rows(images) - self.mean_) @ self.axes_
