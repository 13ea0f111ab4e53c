"""Kernels as matrix products."""

from typing import NamedTuple

import numpy as np


def squared_norms(rows: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", rows, rows)


def squared_distances(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    distances = (-2 * a) @ b.T
    distances += squared_norms(a)[:, None]
    distances += squared_norms(b)
    return distances


def scale_gamma(X: np.ndarray, gamma: float) -> float:
    """Gamma in units of one over the total variance, so that it suits features of any scale."""
    return gamma / (float(X.var(axis=0, dtype=np.float64).sum()) or 1.0)


class Kernel(NamedTuple):
    """`rbf` is exp(-gamma |a - b|²) and `quadratic` is (1 + gamma a·b)²."""

    name: str
    gamma: float

    def lift(self, b: np.ndarray) -> np.ndarray:
        """Rows (m, d) as columns (d + 2, m) with which one product gives the kernel's argument."""
        lifted, is_rbf = np.empty((len(b), b.shape[1] + 2), b.dtype), self.name == "rbf"
        np.multiply(b, 2 * self.gamma if is_rbf else self.gamma, out=lifted[:, :-2])
        lifted[:, -2] = -self.gamma if is_rbf else 0
        lifted[:, -1] = -self.gamma * squared_norms(b) if is_rbf else 1
        return lifted.T

    def against(self, a: np.ndarray, lifted: np.ndarray) -> np.ndarray:
        values = np.column_stack([a, squared_norms(a), np.ones(len(a), a.dtype)]) @ lifted
        return np.square(values, values) if self.name == "quadratic" else np.exp(values, values)

    def __call__(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return self.against(a, self.lift(b))
