"""PCA followed by linear discriminant analysis (Salehpour and Behrad, eq. 6–11)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dastkhat.core.estimator import Extractor, class_members, setting
from dastkhat.core.parallel import map_chunks
from dastkhat.core.rules import whole
from dastkhat.numerics.projection import principal_axes, unit_rows, within_class_covariance


@dataclass(eq=False, kw_only=True)
class PcaLda(Extractor):
    """Reduces `pca_components` principal components to `components` by Fisher's criterion.

    With c classes only c − 1 eigenvalues of S_W⁻¹ S_B are not zero, and any basis of the other
    directions is as good an answer. They are taken here in the order of the images' variance.
    """

    components: int = setting(30, whole(1))
    pca_components: int = setting(80, whole(1))

    def _needs_labels(self) -> bool:
        return True

    def _fit(self, images: np.ndarray, y: Any) -> None:
        self.mean_, self.axes_, _ = principal_axes(
            images, max(self.components, self.pca_components)
        )
        scores = map_chunks(self._extract, images, 2048).astype(np.float64)
        means = np.array([scores[members].mean(axis=0) for members in class_members(y)])
        spreads, bases = np.linalg.eigh(within_class_covariance(scores, y))
        whiten = bases / np.sqrt(spreads + 1e-6 * spreads.max() + 1e-12)
        turn = np.linalg.svd((means - means.mean(axis=0)) @ whiten)[2].T
        fisher, rest = np.split(whiten @ turn, [len(means) - 1], axis=1)
        # Shortest first: the direction in which unit spread is the most ink.
        rest = rest @ np.linalg.eigh(rest.T @ rest)[1]
        directions = np.hstack([fisher, rest])[:, : self.components]
        self.axes_ = (self.axes_ @ directions).astype(self.mean_.dtype)

    def _extract(self, images: np.ndarray) -> np.ndarray:
        return (unit_rows(images) - self.mean_) @ self.axes_
