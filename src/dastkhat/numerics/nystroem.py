"""Many binary SVMs at once on a kernel's Nyström approximation, in time linear in the samples."""

import numpy as np

from dastkhat.core.parallel import map_chunks, map_threads, thread_count
from dastkhat.core.progress import progress
from dastkhat.numerics.kernels import Kernel

_STEPS = 12
_CHUNK = 1024


def fit(
    X: np.ndarray, targets: np.ndarray, landmarks: np.ndarray, kernel: Kernel, C: float
) -> tuple[np.ndarray, np.ndarray]:
    """Weights on the landmarks (m, tasks) and biases, for boolean `targets` (n, tasks).

    The squared hinge loss is lowered by majorisation with momentum: each step is a ridge
    regression on targets moved out to the current margins, so all steps and tasks share a matrix.
    """
    from scipy.linalg import cho_factor, cho_solve

    lifted, starts = kernel.lift(landmarks), range(0, len(X), _CHUNK)
    similarities = map_chunks(lambda rows: kernel.against(rows, lifted), X, _CHUNK)
    mean = similarities.mean(axis=0, dtype=np.float64).astype(X.dtype)
    similarities -= mean
    system = kernel(landmarks.astype(np.float64), landmarks.astype(np.float64)) / (2 * C)

    def products(start: int) -> np.ndarray:
        block = similarities[start : start + _CHUNK].astype(np.float64)
        return block.T @ block

    # Each is as large as the system, so only a few are made at a time.
    for first in range(0, len(starts), thread_count()):
        for part in map_threads(products, starts[first : first + thread_count()]):
            system += part
    system[np.diag_indices_from(system)] += 1e-8 * np.trace(system) / len(system)
    factor = cho_factor(system, overwrite_a=True, check_finite=False)
    signs = np.where(targets, 1, -1).astype(X.dtype)
    # The last row holds the biases.
    current = previous = np.zeros((len(landmarks) + 1, signs.shape[1]))
    for step in progress(range(_STEPS), "bits"):
        ahead = current + step / (step + 3) * (current - previous)

        def pull(start: int, at: np.ndarray = ahead.astype(X.dtype)) -> np.ndarray:  # noqa: B008
            block, sign = similarities[start : start + _CHUNK], signs[start : start + _CHUNK]
            goals = sign * np.maximum(1, sign * (block @ at[:-1] + at[-1]))
            return np.vstack([block.T @ goals, goals.sum(axis=0)]).astype(np.float64)

        total = np.sum(list(map_threads(pull, starts)), axis=0)
        weights = cho_solve(factor, total[:-1], check_finite=False)
        previous, current = current, np.vstack([weights, total[-1] / len(X)])
    return current[:-1].astype(X.dtype), (current[-1] - mean @ current[:-1]).astype(X.dtype)
