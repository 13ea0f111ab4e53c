"""Exact nearest neighbours: the choice of a search, and the one for small problems."""

from importlib.util import find_spec

import numpy as np

from dastkhat.core.parallel import map_chunks
from dastkhat.numerics.kernels import squared_distances

# Below this many pairs, loading the compiled search would take longer than searching.
_FEW_PAIRS = 20_000_000


def nearest(samples: np.ndarray, queries: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Euclidean distances and row numbers (n, k) of the nearest samples, nearest first.

    Of equally near samples the earlier comes first. With fewer than k samples, all are returned.
    """
    samples, queries = (np.ascontiguousarray(rows, np.float32) for rows in (samples, queries))
    k = min(k, len(samples))
    if len(samples) * len(queries) > _FEW_PAIRS and find_spec("numba"):  # a light install has none
        from dastkhat.numerics.pruned_search import search

        squares, rows = search(samples, queries, k)
        return np.sqrt(squares), rows
    centre = samples.mean(axis=0, dtype=np.float64)
    centred = samples - centre

    def search_chunk(chunk: np.ndarray) -> np.ndarray:
        squares = squared_distances(chunk - centre, centred)
        # Only what is within the k-th distance needs sorting.
        query, row = np.nonzero(
            squares <= np.partition(squares, k - 1, axis=1)[:, k - 1 : k] + 1e-9
        )
        exact = np.square(samples[row] - chunk[query]).sum(axis=1)
        order = np.lexsort((row, exact, query))
        picks = order[np.searchsorted(query, np.arange(len(chunk)))[:, None] + np.arange(k)]
        return np.stack([np.sqrt(exact[picks]), row[picks]], axis=1)

    found = map_chunks(search_chunk, queries, max(1, (1 << 20) // len(samples)))
    return found[:, 0].astype(np.float32), found[:, 1].astype(np.int64)
