"""Exact k nearest neighbours."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Classifier, as_rows, setting
from dastkhat.core.rules import whole
from dastkhat.numerics.neighbours import nearest


@dataclass(eq=False, kw_only=True)
class KNN(Classifier):
    """The `k` nearest samples vote, each with its similarity, one over its Euclidean distance
    (Shayegan and Aghabozorgi 2014, eq. 7)."""

    k: int = setting(1, whole(1))

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        self.samples_, self.codes_ = X.astype(np.float32), codes.astype(np.int32)

    def kneighbors(self, X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Distances and row numbers, each (n, k), nearest first."""
        return nearest(self.samples_, as_rows(self._check_input(X)), self.k)

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        distances, rows = nearest(self.samples_, X, self.k)
        votes = np.zeros((len(X), len(self.classes_)))
        np.add.at(votes, (np.arange(len(X))[:, None], self.codes_[rows]), 1 / (distances + 1e-12))
        return np.log(votes / votes.sum(axis=1, keepdims=True) + 1e-12)
