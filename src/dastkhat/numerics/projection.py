"""Principal components, in bounded memory."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dastkhat.core.estimator import class_members
from dastkhat.core.parallel import map_threads

_CHUNK = 2048


class Axes(NamedTuple):
    """`vectors` is (d, components), by falling variance."""

    mean: np.ndarray
    vectors: np.ndarray
    variances: np.ndarray


def unit_rows(images: np.ndarray) -> np.ndarray:
    """Pixels as rows from 0 to 1."""
    rows = images.reshape(len(images), -1)
    return rows / 255 if rows.dtype == np.float64 else rows.astype(np.float32) / 255


def within_class_covariance(rows: np.ndarray, y: np.ndarray) -> np.ndarray:
    centred = [group - group.mean(axis=0) for group in (rows[own] for own in class_members(y))]
    return np.array([group.T @ group for group in centred], np.float64).sum(axis=0) / len(rows)


def principal_axes(
    samples: np.ndarray, count: int, to_rows: Callable[[np.ndarray], np.ndarray] = unit_rows
) -> Axes:
    """The leading `count` axes of `to_rows(samples)`, or all that there are."""
    origin = to_rows(samples[:_CHUNK]).mean(axis=0)

    def sums(start: int) -> tuple[np.ndarray, np.ndarray]:
        rows = to_rows(samples[start : start + _CHUNK]) - origin
        return rows.sum(axis=0), rows.T @ rows

    offset, covariance = np.zeros(len(origin)), np.zeros((len(origin), len(origin)))
    for total, products in map_threads(sums, range(0, len(samples), _CHUNK)):
        offset += total / len(samples)
        covariance += products / len(samples)
    variances, vectors = np.linalg.eigh(covariance - np.outer(offset, offset))
    variances, vectors = variances[::-1][:count], vectors[:, ::-1][:, :count]
    # An eigenvector's sign is arbitrary; fix it so that reruns agree.
    vectors = vectors * np.sign(vectors[np.abs(vectors).argmax(axis=0), range(vectors.shape[1])])
    return Axes(
        (origin + offset).astype(origin.dtype),
        np.ascontiguousarray(vectors, origin.dtype),
        np.maximum(variances, 0),
    )
