"""C4.5 on continuous features (Quinlan 1993 and 1996)."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Classifier, setting
from dastkhat.core.rules import flag, number, whole
from dastkhat.numerics.binomial import upper_bounds

_LEAF = -1


@dataclass(eq=False, kw_only=True)
class C45(Classifier):
    """Splits by gain ratio, and replaces a subtree by a leaf where that lowers the pessimistic
    estimate of its errors. A lower `confidence` prunes more.

    Node i sends a row to `children_[i, 0]` if its `features_[i]` is at most `thresholds_[i]`.
    """

    confidence: float = setting(0.25, number(1e-6, 0.5))
    min_leaf: int = setting(2, whole(1))
    prune: bool = setting(True, flag)

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        members, counts, tests, children = [np.arange(len(X))], [], [], []
        for rows in members:  # grows as it goes, so children come after their parents
            counts.append(np.bincount(codes[rows], minlength=len(self.classes_)))
            split = best_split(X[rows], codes[rows], self.min_leaf)
            tests.append(split or (_LEAF, 0.0))
            children.append((len(members), len(members) + 1) if split else (0, 0))
            if split:
                left = X[rows, split[0]] <= split[1]
                members += [rows[left], rows[~left]]
        self.features_ = np.array([feature for feature, _ in tests])
        self.thresholds_ = np.array([threshold for _, threshold in tests])
        self.counts_, self.children_ = np.array(counts, np.int32), np.array(children)
        if self.prune:
            self._prune()

    def _prune(self) -> None:
        sizes = self.counts_.sum(axis=1)
        wrong = sizes - self.counts_.max(axis=1)
        errors = sizes * upper_bounds(wrong, sizes, 1 - self.confidence)
        for node in np.flatnonzero(self.features_ != _LEAF)[::-1]:
            below = errors[self.children_[node]].sum()
            if errors[node] <= below:
                self.features_[node] = _LEAF
            else:
                errors[node] = below

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        nodes = np.zeros(len(X), int)
        while len(rows := np.flatnonzero(self.features_[nodes] != _LEAF)):
            at = nodes[rows]
            right = X[rows, self.features_[at]] > self.thresholds_[at]
            nodes[rows] = self.children_[at, right.astype(int)]
        return np.log(self.counts_[nodes] + 1 / len(self.classes_))


def best_split(X: np.ndarray, codes: np.ndarray, min_leaf: int) -> tuple[int, float] | None:
    """Each feature offers its threshold of highest gain, less the cost of naming one among its
    thresholds. Of the features with at least average gain, the highest gain ratio wins."""
    size = len(X)
    if size < 2 * min_leaf or codes.min() == codes.max():
        return None
    order = np.argsort(X.T, axis=1, kind="stable")
    values = np.take_along_axis(X.T, order, axis=1)
    gains, distinct = split_gains(codes[order]), values[:, 1:] > values[:, :-1]
    lefts = np.arange(1, size)
    gains[~(distinct & (lefts >= min_leaf) & (size - lefts >= min_leaf))] = -np.inf
    cuts = gains.argmax(axis=1)
    gain = gains.max(axis=1) - np.log2(np.maximum(1, distinct.sum(axis=1))) / size
    if not (useful := gain > 1e-9).any():
        return None
    share = lefts[cuts] / size
    split_information = -share * np.log2(share) - (1 - share) * np.log2(1 - share)
    eligible = gain >= gain[useful].mean() - 1e-9
    feature = int(np.where(eligible, gain / split_information, -np.inf).argmax())
    return feature, float(values[feature, cuts[feature]])


def split_gains(codes: np.ndarray) -> np.ndarray:
    """Bits gained by a cut after each place. `codes` (features, n) are the sorted rows' classes."""
    size, totals = codes.shape[1], np.bincount(codes[0])
    x_log_x = np.arange(size + 1) * np.log2(np.maximum(1, np.arange(size + 1)))
    # A sample that crosses the cut changes only its own class's term of each side's entropy.
    owners = np.sort(codes[0])
    before = np.arange(size) - np.searchsorted(owners, owners)
    after = totals[owners] - before
    change = x_log_x[before + 1] - x_log_x[before] + x_log_x[after - 1] - x_log_x[after]
    changes = np.empty(codes.shape)
    np.put_along_axis(changes, np.argsort(codes.astype(np.int16), kind="stable"), change, axis=1)
    sides = x_log_x[size] - x_log_x[1:size] - x_log_x[size - 1 : 0 : -1]
    return (sides + np.cumsum(changes, axis=1)[:, :-1]) / size
