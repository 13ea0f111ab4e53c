"""Learned prototypes for nearest-neighbour search, after stochastic neighbour compression."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dastkhat.core.estimator import Sieve, as_rows, class_members, setting
from dastkhat.core.parallel import map_threads
from dastkhat.core.progress import progress
from dastkhat.core.rules import number, whole
from dastkhat.numerics.clusters import k_means
from dastkhat.numerics.kernels import squared_distances

_BATCH = 512


@dataclass(eq=False, kw_only=True)
class PrototypeSieve(Sieve):
    """Starts from each class's k-means centres, and moves them by Adam so that each sample's soft
    nearest prototype is of its own class.

    The prototypes are new points, so there is no `sample_indices_`. `softness` is the softmax's
    temperature as a share of the data's total variance; `learning_rate` is in units of the
    features' mean spread.
    """

    epochs: int = setting(8, whole(0))
    softness: float = setting(0.1, number(1e-6))
    learning_rate: float = setting(0.03, number(0))
    random_state: int = setting(0, whole(0))

    def fit_resample(self, X: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        X, y = self._check_fit(X, y, labelled=True)
        rows, (labels, codes) = as_rows(X), np.unique(y, return_inverse=True)
        centres = [
            k_means(rows[members], len(members[:: self.rate]), self.random_state)[0]
            for members in class_members(y)
        ]
        owners = np.repeat(np.arange(len(labels)), [len(group) for group in centres])
        prototypes = self._refine(np.vstack(centres), owners, rows, codes)
        return prototypes.reshape(-1, *X.shape[1:]), labels[owners]

    def _refine(
        self, prototypes: np.ndarray, owners: np.ndarray, X: np.ndarray, codes: np.ndarray
    ) -> np.ndarray:
        random = np.random.default_rng(self.random_state)
        variance = float(X.var(axis=0).sum()) or 1.0
        stride = self.learning_rate * (variance / X.shape[1]) ** 0.5
        batches = -(-len(X) // _BATCH)
        momentum, energy, step = np.zeros_like(prototypes), np.zeros_like(prototypes), 0

        def pull(rows: np.ndarray) -> np.ndarray:
            same = codes[rows, None] == owners
            return loss_gradient(prototypes, X[rows], same, self.softness * variance)

        for _ in progress(range(self.epochs), "prototypes"):
            for batch in np.array_split(random.permutation(len(X)), batches):
                gradient = sum(map_threads(pull, np.array_split(batch, 4)), 0 * momentum)
                step += 1
                momentum += 0.1 * (gradient - momentum)
                energy += 0.001 * (gradient**2 - energy)
                decay = 1 - (step - 1) / (self.epochs * batches)
                size = stride * decay * (1 - 0.999**step) ** 0.5 / (1 - 0.9**step)
                prototypes -= size * momentum / (np.sqrt(energy) + 1e-8)
        return prototypes


def loss_gradient(
    prototypes: np.ndarray, X: np.ndarray, same: np.ndarray, temperature: float
) -> np.ndarray:
    """Of −Σ log P(own class), where P weighs the prototypes by exp(−distance² / temperature)."""
    weights = squared_distances(X, prototypes)
    weights -= weights.min(axis=1, keepdims=True)
    weights *= -1 / temperature
    # The floor keeps a far outlier from dividing by zero, and denormals out of the products.
    np.exp(np.maximum(weights, -30, out=weights), out=weights)
    own = weights * same
    pull = weights / weights.sum(axis=1, keepdims=True) - own / own.sum(axis=1, keepdims=True)
    return 2 / temperature * (pull.T @ X - pull.sum(axis=0)[:, None] * prototypes)
