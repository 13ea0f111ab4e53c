"""Exact nearest neighbours for large problems, compiled with Numba.

The samples are sorted into compact blocks of 64, each stored feature by feature so that one
vector instruction serves many samples. A query starts with the block that it falls in. It skips a
block whose bounding box is farther than its k-th neighbour so far, and abandons one once all 64
partial distances are. That pays when a few features hold most of the variance, as after PCA.
Where a trial shows that it does not, matrix products pick the candidates instead.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit

from dastkhat.core.parallel import map_threads
from dastkhat.numerics.kernels import squared_norms

_BLOCK = 64
_STRIDE = 8
_BOX_FEATURES = 12
_GROUP = 128
_TRIAL_QUERIES = 32
_WORTH_PRUNING = 0.3
# Infinity marks empty places, so the flags that assume finite numbers are left out.
_compiled: Any = njit(cache=True, nogil=True, fastmath={"contract", "reassoc", "nsz"})


class _Index(NamedTuple):
    blocks: np.ndarray  # (blocks, features, 64)
    rows: np.ndarray  # (blocks, 64): each place's row in the samples
    low: np.ndarray  # (box features, blocks)
    high: np.ndarray


def search(samples: np.ndarray, queries: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Squared distances and row numbers, each (n, k). Both inputs are contiguous float32."""
    by_variance = np.argsort(-samples[:: 1 + len(samples) // 4096].var(axis=0), kind="stable")
    padded = np.zeros((len(queries), -(-len(by_variance) // _STRIDE) * _STRIDE), np.float32)
    padded[:, : len(by_variance)] = queries[:, by_variance]
    order, splits = _partition(samples[:, by_variance[:_BOX_FEATURES]].T.copy())
    index = _Index(*_lay_out(samples, order, by_variance, padded.shape[1]))
    homes = _descend(padded, *splits, len(index.rows))

    def search_group(group: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
        return _search_blocks(padded[group], homes[group], *index, k)

    trial = np.arange(0, len(queries), 1 + len(queries) // _TRIAL_QUERIES)
    share = search_group(trial)[2] / (len(trial) * len(index.rows) * padded.shape[1])
    if share > _WORTH_PRUNING:
        return _search_by_products(samples, queries, k)
    # Queries from one neighbourhood need the same blocks, which then stay in the cache.
    groups = np.array_split(np.argsort(homes, kind="stable"), 1 + len(queries) // _GROUP)
    squares, rows = np.empty((len(queries), k), np.float32), np.empty((len(queries), k), np.int64)
    for group, found in zip(groups, map_threads(search_group, groups), strict=True):
        squares[group], rows[group], _ = found
    return squares, rows


@_compiled
def _partition(columns: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, np.ndarray]]:
    """Order the samples as the leaves of a k-d tree. The split between blocks b − 1 and b is
    stored at b, as a feature and a value."""
    order = np.arange(columns.shape[1])
    count = -(-len(order) // _BLOCK)
    features, values = np.zeros(count, np.int64), np.zeros(count, np.float32)
    pending = [(0, count)]
    while pending:
        first, last = pending.pop()
        if last - first < 2:
            continue
        part, middle = order[first * _BLOCK : last * _BLOCK], (first + last) // 2
        probe = part[:: 1 + len(part) // 256]
        widest = -1.0
        for feature in range(len(columns)):
            total = squares = 0.0
            for row in probe:
                total += columns[feature, row]
                squares += columns[feature, row] ** 2
            spread = squares - total**2 / len(probe)
            if spread > widest:
                widest, features[middle] = spread, feature
        _select(part, columns[features[middle]], (middle - first) * _BLOCK)
        values[middle] = columns[features[middle], order[middle * _BLOCK]]
        pending.append((first, middle))
        pending.append((middle, last))
    return order, (features, values)


@_compiled
def _select(part: np.ndarray, keys: np.ndarray, rank: int) -> None:
    """Hoare's selection: put the `rank` rows with the smallest keys first."""
    low, high = 0, len(part) - 1
    while low < high:
        pivot, left, right = keys[part[rank]], low, high
        while left <= right:
            while keys[part[left]] < pivot:
                left += 1
            while keys[part[right]] > pivot:
                right -= 1
            if left <= right:
                part[left], part[right] = part[right], part[left]
                left, right = left + 1, right - 1
        low, high = (left if right < rank else low), (right if rank < left else high)


@_compiled
def _lay_out(
    samples: np.ndarray, order: np.ndarray, by_variance: np.ndarray, width: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    count, boxed = -(-len(order) // _BLOCK), min(_BOX_FEATURES, len(by_variance))
    blocks = np.zeros((count, width, _BLOCK), np.float32)
    blocks[-1, 0] = np.inf
    rows = np.full((count, _BLOCK), len(order))
    low, high = (
        np.full((boxed, count), np.inf, np.float32),
        np.full((boxed, count), -np.inf, np.float32),
    )
    for position, row in enumerate(order):
        block, place = divmod(position, _BLOCK)
        rows[block, place] = row
        for feature, column in enumerate(by_variance):
            blocks[block, feature, place] = samples[row, column]
        for feature in range(boxed):
            low[feature, block] = min(low[feature, block], blocks[block, feature, place])
            high[feature, block] = max(high[feature, block], blocks[block, feature, place])
    return blocks, rows, low, high


@_compiled
def _descend(
    queries: np.ndarray, features: np.ndarray, values: np.ndarray, count: int
) -> np.ndarray:
    homes = np.empty(len(queries), np.int64)
    for query in range(len(queries)):
        first, last = 0, count
        while last - first > 1:
            middle = (first + last) // 2
            if queries[query, features[middle]] < values[middle]:
                last = middle
            else:
                first = middle
        homes[query] = first
    return homes


@_compiled
def _offer(squares: np.ndarray, found: np.ndarray, query: int, square: float, row: int) -> None:
    """Insert a candidate into the query's sorted neighbours, if it belongs there."""
    place = squares.shape[1]
    while place > 0 and (square, row) < (squares[query, place - 1], found[query, place - 1]):
        place -= 1
        if place + 1 < squares.shape[1]:
            squares[query, place + 1] = squares[query, place]
            found[query, place + 1] = found[query, place]
    if place < squares.shape[1]:
        squares[query, place], found[query, place] = square, row


@_compiled
def _search_blocks(
    queries: np.ndarray,
    homes: np.ndarray,
    blocks: np.ndarray,
    rows: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
    k: int,
) -> tuple[np.ndarray, np.ndarray, int]:
    """Also returns how many features of how many blocks were read."""
    count, width = blocks.shape[:2]
    squares = np.full((len(queries), k), np.inf, np.float32)
    found = np.full((len(queries), k), rows.size)
    bounds = np.zeros((len(queries), count), np.float32)
    for query in range(len(queries)):
        for feature in range(len(low)):
            value = queries[query, feature]
            for block in range(count):
                gap = max(low[feature, block] - value, value - high[feature, block], np.float32(0))
                bounds[query, block] += gap * gap
    partial, work = np.empty(_BLOCK, np.float32), 0
    visits = np.argsort(bounds.sum(axis=0))
    for visit in range(-1, count):
        for query in range(len(queries)):
            block = homes[query] if visit < 0 else visits[visit]
            worst = squares[query, k - 1]
            # The slack covers the rounding of the bound.
            if bounds[query, block] > worst * 1.0001 or (visit >= 0 and block == homes[query]):
                continue
            partial[:] = 0
            alive = 0
            for start in range(0, width, _STRIDE):
                alive = 0
                for place in range(_BLOCK):
                    total = partial[place]
                    for feature in range(_STRIDE):
                        at = np.uint64(start + feature)
                        gap = blocks[block, at, place] - queries[query, at]
                        total += gap * gap
                    partial[place] = total
                    alive |= total <= worst
                work += _STRIDE
                if not alive:
                    break
            if alive:
                for place in range(_BLOCK):
                    if partial[place] <= squares[query, k - 1]:
                        _offer(squares, found, query, partial[place], rows[block, place])
    return squares, found, work


def _search_by_products(
    samples: np.ndarray, queries: np.ndarray, k: int
) -> tuple[np.ndarray, np.ndarray]:
    centre = samples.mean(axis=0)
    centred = samples - centre
    norms = squared_norms(centred)
    lifted = np.column_stack([-2 * centred, norms])
    rounding = 4 * lifted.shape[1] * np.finfo(np.float32).eps

    def search_chunk(chunk: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        moved = chunk - centre
        extended = np.column_stack([moved, np.ones(len(chunk), np.float32)])
        slack = rounding * (squared_norms(moved) + norms.max()) - squared_norms(moved)
        squares = np.full((len(chunk), k), np.inf, np.float32)
        found = np.full((len(chunk), k), len(samples))
        for start in range(0, len(samples), 512):
            estimates = extended @ lifted[start : start + 512].T
            _check_candidates(estimates, slack, chunk, samples, start, squares, found)
        return squares, found

    chunks = np.array_split(queries, 1 + len(queries) // 256)
    squares, found = zip(*map_threads(search_chunk, chunks), strict=True)
    return np.vstack(squares), np.vstack(found)


@_compiled
def _check_candidates(
    estimates: np.ndarray,
    slack: np.ndarray,
    queries: np.ndarray,
    samples: np.ndarray,
    start: int,
    squares: np.ndarray,
    found: np.ndarray,
) -> None:
    """Products lose digits, so whatever may be within reach is measured again directly."""
    for query in range(len(queries)):
        limit, alive = squares[query, -1] + slack[query], 0
        for place in range(estimates.shape[1]):
            alive |= estimates[query, place] <= limit
        for place in range(estimates.shape[1] if alive else 0):
            if estimates[query, place] <= squares[query, -1] + slack[query]:
                square = np.float32(0)
                for feature in range(queries.shape[1]):
                    gap = samples[start + place, feature] - queries[query, feature]
                    square += gap * gap
                _offer(squares, found, query, square, start + place)
