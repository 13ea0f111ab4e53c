"""One-against-one support vector machines that are fitted and applied by matrix products.

libsvm does the optimising, but only on a working set, with its kernel matrix computed by BLAS.
The rest of the samples are then checked against the margin, and those inside it join the set.
At the end none is left inside, so the solution is that of the whole problem.
"""

import weakref
from itertools import combinations, pairwise
from typing import Any, TypedDict

import numpy as np

from dastkhat.core.estimator import class_members
from dastkhat.core.parallel import map_chunks, map_threads
from dastkhat.numerics.kernels import Kernel

_FIRST_SET = 600
_MOST_NEW = 1000
_TOLERANCE = 1e-3
_LARGEST_MATRIX = 8000
_KERNEL_VALUES_AT_ONCE = 1 << 20
_LIFTED: dict[tuple[int, Kernel], list[np.ndarray]] = {}


class Machine(TypedDict):
    """Support vectors sorted by class, those of class c at `starts[c]:starts[c + 1]`.

    `weights[v, j]` is what vector v says for its own class against class j, and `biases[i, j]`
    what class i gets against class j.
    """

    kernel: str
    gamma: float
    vectors: np.ndarray
    starts: np.ndarray
    weights: np.ndarray
    biases: np.ndarray


def solve(gram: np.ndarray, positive: np.ndarray, C: float) -> tuple[np.ndarray, np.ndarray, float]:
    """A binary SVM on a kernel matrix: its support, their signed weights and the bias."""
    return _libsvm(gram, positive, C=C, kernel="precomputed")


def _libsvm(X: np.ndarray, y: np.ndarray, **settings: Any) -> tuple[np.ndarray, np.ndarray, float]:
    """What `SVC.fit` calls. Its own checks take several times as long as a small problem, and hold
    the GIL, and one model is thousands of problems. A test holds the two to the same result."""
    from sklearn.svm import _libsvm as binding

    binding.set_verbosity_wrap(0)
    rows, sides = np.ascontiguousarray(X, np.float64), y.astype(np.float64)
    support, _, _, weights, bias, *_ = binding.fit(rows, sides, tol=_TOLERANCE, **settings)
    # libsvm takes the first class, which is False, for the positive one.
    return support, -weights[0], -float(bias[0])


def fit_binary(
    X: np.ndarray, positive: np.ndarray, kernel: Kernel, C: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """As `solve`, from the samples themselves, however many they are."""
    sides = class_members(positive)
    active = np.sort(np.concatenate([side[:: 1 + 2 * len(side) // _FIRST_SET] for side in sides]))
    signs = np.where(positive, 1, -1)
    for attempt in range(1000):
        rows = X[active]
        if len(active) <= _LARGEST_MATRIX:
            support, weights, bias = solve(kernel(rows, rows), positive[active], C)
        else:
            name = "rbf" if kernel.name == "rbf" else "poly"
            support, weights, bias = _libsvm(
                rows, positive[active], C=C, kernel=name, gamma=kernel.gamma, degree=2, coef0=1
            )
        if len(active) == len(X):
            break
        margins = signs * (_weighted_sums(X, rows[support], weights, kernel) + bias)
        inside = np.setdiff1d(np.flatnonzero(margins < 1 - 2 * _TOLERANCE), active)
        if len(inside) == 0:
            break
        worst = inside[np.argsort(margins[inside], kind="stable")[: max(_MOST_NEW, len(support))]]
        # Dropping samples keeps the set small, but only a growing set is sure to converge.
        kept = active[margins[active] < 1.15] if attempt < 8 else active
        active = np.union1d(np.union1d(kept, active[support]), worst)
    return active[support], weights, bias


def _weighted_sums(
    X: np.ndarray, vectors: np.ndarray, weights: np.ndarray, kernel: Kernel
) -> np.ndarray:
    lifted, weights = kernel.lift(vectors), weights.astype(X.dtype)
    return map_chunks(lambda rows: kernel.against(rows, lifted) @ weights, X, 512)


def fit_machine(
    X: np.ndarray, codes: np.ndarray, kernel: Kernel, C: float, title: str | None = None
) -> tuple[Machine, np.ndarray]:
    """The machine for class indices 0, 1, …, and the row numbers of its support vectors."""
    members = class_members(codes)
    pairs = list(combinations(range(len(members)), 2))

    def fit_pair(pair: tuple[int, int]) -> tuple[np.ndarray, np.ndarray, float]:
        rows = np.concatenate([members[pair[0]], members[pair[1]]])
        support, weights, bias = fit_binary(X[rows], codes[rows] == pair[0], kernel, C)
        return rows[support], weights, bias

    fitted = list(map_threads(fit_pair, pairs, title))
    support = np.unique(np.concatenate([rows for rows, _, _ in fitted]))
    support = support[np.argsort(codes[support], kind="stable")]
    slots = np.zeros(len(X), np.intp)
    slots[support] = np.arange(len(support))
    weights = np.zeros((len(support), len(members)), X.dtype)
    biases = np.zeros((len(members), len(members)), X.dtype)
    for (first, second), (rows, signed, bias) in zip(pairs, fitted, strict=True):
        weights[slots[rows], np.where(codes[rows] == first, second, first)] = np.abs(signed)
        biases[first, second], biases[second, first] = bias, -bias
    starts = np.searchsorted(codes[support], np.arange(len(members) + 1))
    machine = Machine(
        kernel=kernel.name,
        gamma=kernel.gamma,
        vectors=X[support],
        starts=starts,
        weights=weights,
        biases=biases,
    )
    return machine, support


def duels(machine: Machine, X: np.ndarray) -> np.ndarray:
    """Decision values (n, classes, classes): [:, i, j] is positive where i beats j."""
    return _map_duels(machine, X, lambda values: values)


def worst_duels(machine: Machine, X: np.ndarray) -> np.ndarray:
    """Each class's lowest decision value, (n, classes): positive if it beats every other."""
    diagonal = np.diag(np.full(len(machine["biases"]), np.inf, np.float32))
    return _map_duels(machine, X, lambda values: (values + diagonal).min(axis=2))


def _lifted(machine: Machine, kernel: Kernel) -> list[np.ndarray]:
    """Each class's vectors, kept while the machine lives: lifting costs as much as 50 answers."""
    vectors = machine["vectors"]
    if (key := (id(vectors), kernel)) not in _LIFTED:
        _LIFTED[key] = [
            kernel.lift(vectors[start:end]) for start, end in pairwise(machine["starts"])
        ]
        weakref.finalize(vectors, _LIFTED.pop, key, None)
    return _LIFTED[key]


def _map_duels(machine: Machine, X: np.ndarray, reduce: Any) -> np.ndarray:
    kernel, starts = Kernel(machine["kernel"], machine["gamma"]), machine["starts"]
    weights = [machine["weights"][start:end] for start, end in pairwise(starts)]
    blocks = list(zip(_lifted(machine, kernel), weights, strict=True))

    def decide(rows: np.ndarray) -> np.ndarray:
        claims = np.stack([kernel.against(rows, lifted) @ w for lifted, w in blocks], axis=1)
        return reduce(claims - claims.transpose(0, 2, 1) + machine["biases"])

    rows_at_once = int(np.clip(_KERNEL_VALUES_AT_ONCE // np.diff(starts).max(), 32, 256))
    return map_chunks(decide, X.astype(machine["vectors"].dtype, copy=False), rows_at_once)
