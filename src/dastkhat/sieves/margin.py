"""A sieve for SVMs, which learn only from what lies near a boundary between classes."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Sieve, as_rows, class_members, setting
from dastkhat.core.rules import number, whole
from dastkhat.numerics.kernels import Kernel, scale_gamma
from dastkhat.numerics.svm import fit_machine, worst_duels


@dataclass(eq=False, kw_only=True)
class MarginSieve(Sieve):
    """Keeps the samples nearest to the boundary of an RBF SVM, in time linear in their number.

    The SVM is fitted on a random share of the wanted size. In each of `rounds` steps the samples
    nearest to its boundary take the place of those that it does not rest on. If its support
    vectors are more than may be kept, they are thinned at random: the very nearest alone are
    mostly mislabelled or malformed.
    """

    rounds: int = setting(3, whole(1))
    C: float = setting(10.0, number(1e-9))
    gamma: float = setting(1.0, number(1e-9))
    random_state: int = setting(0, whole(0))

    def _select(self, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        rows, codes = as_rows(X), np.unique(y, return_inverse=True)[1]
        random = np.random.default_rng(self.random_state)
        shuffled = [random.permutation(members) for members in class_members(y)]
        kept = np.concatenate([members[:: self.rate] for members in shuffled])
        if len(shuffled) < 2:
            return kept
        wanted, kernel = len(kept), Kernel("rbf", scale_gamma(rows, self.gamma))
        support = kept[:0]
        for _ in range(self.rounds + 1):
            pool = np.union1d(kept, support)
            machine, positions = fit_machine(rows[pool], codes[pool], kernel, self.C)
            support = pool[positions]
            margins = worst_duels(machine, rows)[np.arange(len(rows)), codes]
            kept = np.argsort(margins, kind="stable")[:wanted]
        margins[support] = margins.min() - 1 - random.random(len(support))
        margins[[members[margins[members].argmin()] for members in shuffled]] = -np.inf
        return np.argsort(margins, kind="stable")[:wanted]
