"""Error-correcting output codes over RBF SVMs (Kazemi, Yousefnezhad and Nourian 2015)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dastkhat.core.errors import SettingError
from dastkhat.core.estimator import Classifier, setting
from dastkhat.core.parallel import map_chunks, map_threads
from dastkhat.core.rules import choice, number, whole
from dastkhat.numerics import nystroem
from dastkhat.numerics.kernels import Kernel, scale_gamma
from dastkhat.numerics.svm import solve

_DRAWS = 50


@dataclass(eq=False, kw_only=True)
class OutputCodeSVM(Classifier):
    """Each class has a row of `code_`, one SVM learns each column, and the nearest row wins.

    The bits share one kernel matrix. With more samples than `exact_up_to`, that many of them
    serve as the landmarks of a Nyström approximation.
    """

    bits: int = setting(150, whole(1))
    code: str = setting("random", choice("random", "hadamard"))
    decoding: str = setting("l1", choice("l1", "hamming"))
    C: float = setting(10.0, number(1e-9))
    gamma: float = setting(1.0, number(1e-9))
    exact_up_to: int = setting(2500, whole(2))
    random_state: int = setting(0, whole(0))

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        random = np.random.default_rng(self.random_state)
        self.code_ = make_code(len(self.classes_), self.bits, self.code, random)
        self.gamma_ = scale_gamma(X, self.gamma)
        kernel, targets = Kernel("rbf", self.gamma_), self.code_[codes]
        if len(X) > self.exact_up_to:
            self.vectors_ = X[random.choice(len(X), self.exact_up_to, replace=False)]
            self.weights_, self.biases_ = nystroem.fit(X, targets, self.vectors_, kernel, self.C)
            return
        gram = kernel(X, X).astype(np.float64)
        self.vectors_, self.weights_ = X, np.zeros(targets.shape, X.dtype)
        self.biases_ = np.zeros(targets.shape[1], X.dtype)
        fitted = map_threads(lambda column: solve(gram, column, self.C), list(targets.T), "bits")
        for bit, (support, weights, bias) in enumerate(fitted):
            self.weights_[support, bit], self.biases_[bit] = weights, bias

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        kernel = Kernel("rbf", self.gamma_)
        lifted = kernel.lift(self.vectors_)
        values = map_chunks(lambda rows: kernel.against(rows, lifted) @ self.weights_, X, 256)
        distances = decode(values + self.biases_, self.code_, self.decoding)
        return -distances * (40 / self.code_.shape[1])  # any scale keeps the winner


def decode(values: np.ndarray, code: np.ndarray, decoding: str) -> np.ndarray:
    """Distances (n, classes) of the bits' confidences from each row. A bit's confidence runs from
    0 to 1 across its margin; Hamming decoding rounds it."""
    confidence = np.clip((values + 1) / 2, 0, 1) if decoding == "l1" else (values > 0) * 1.0
    return confidence @ ~code.T + (1 - confidence) @ code.T


def make_code(classes: int, bits: int, kind: str, random: np.random.Generator) -> np.ndarray:
    """Booleans (classes, bits): of several draws, the one whose closest rows are farthest apart.

    No column is constant, or equal or opposite to another, so few classes give fewer bits.
    """
    bits = min(bits, 2 ** (classes - 1) - 1)
    draws = [_distinct(_candidates(classes, kind, random), bits) for _ in range(_DRAWS)]
    code = max(draws, key=row_separation)
    if row_separation(code) == 0:
        raise SettingError(f"bits: no code of {bits} bits was found that parts {classes} classes")
    return code


def row_separation(code: np.ndarray) -> int:
    differences = (code[:, None] != code).sum(axis=2)
    return int(differences[np.triu_indices(len(code), 1)].min())


def _candidates(classes: int, kind: str, random: np.random.Generator) -> Iterator[np.ndarray]:
    order = 1 << (classes - 1).bit_length()
    # Any two rows of a Hadamard matrix differ in half of its columns.
    hadamard = np.bitwise_count(np.arange(order)[:, None] & np.arange(order)) % 2 == 1
    for _ in range(100 if kind == "hadamard" else 0):
        yield from random.permutation(random.permutation(hadamard)[:classes].T)
    while True:
        yield random.random(classes) < 0.5


def _distinct(candidates: Iterator[np.ndarray], bits: int) -> np.ndarray:
    columns: dict[bytes, np.ndarray] = {}
    while len(columns) < bits:
        column = next(candidates)
        if (pattern := column ^ column[0]).any():
            columns.setdefault(pattern.tobytes(), column)
    return np.column_stack(list(columns.values()))
