"""The control that any sieve must beat."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Sieve, class_members, setting
from dastkhat.core.rules import whole


@dataclass(eq=False, kw_only=True)
class RandomSieve(Sieve):
    """Keeps one in `rate` of each class, by chance."""

    random_state: int = setting(0, whole(0))

    def _select(self, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        random = np.random.default_rng(self.random_state)
        return np.concatenate([random.permutation(rows)[:: self.rate] for rows in class_members(y)])
