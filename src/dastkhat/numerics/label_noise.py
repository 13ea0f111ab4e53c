"""Finding wrong labels by the labels of the images that look most alike."""

import numpy as np

from dastkhat.numerics.neighbours import nearest

# A wrong label is hardly ever among this many neighbours' labels, and a right one nearly always.
NEIGHBOURS = 5
# Neighbours of an image's own group are skipped, but no more than this many.
_MOST_SKIPPED = 45


def neighbours_in_other_groups(features: np.ndarray, groups: np.ndarray, count: int) -> np.ndarray:
    """(n, count): row numbers, nearest first, and -1 where there are no more."""
    largest = np.unique(groups, return_counts=True)[1].max()
    rows = nearest(features, features, count + min(largest, _MOST_SKIPPED))[1]
    is_own = groups[rows] == groups[:, None]
    first = np.argsort(is_own, axis=1, kind="stable")[:, :count]
    return np.take_along_axis(np.where(is_own, -1, rows), first, axis=1)


def support(labels: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """For each image, how many of its neighbours have its label."""
    return np.asarray(((labels[neighbours] == labels[:, None]) & (neighbours >= 0)).sum(axis=1))


def can_be_judged(labels: np.ndarray) -> np.ndarray:
    """An image of a rare class has few neighbours of its own kind, however right its label is."""
    _, classes, counts = np.unique(labels, return_inverse=True, return_counts=True)
    return np.asarray(counts[classes] > NEIGHBOURS)
