"""A one-against-one kernel SVM."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Classifier, setting
from dastkhat.core.rules import choice, number
from dastkhat.numerics.kernels import Kernel, scale_gamma
from dastkhat.numerics.svm import fit_machine, worst_duels


@dataclass(eq=False, kw_only=True)
class KernelSVM(Classifier):
    """A class scores its worst decision value against any other, so the winner's score is its
    distance from the nearest boundary. `gamma` is in units of one over the total variance.

    `support_` holds the row numbers of the support vectors.
    """

    C: float = setting(10.0, number(1e-9))
    gamma: float = setting(1.0, number(1e-9))
    kernel: str = setting("rbf", choice("rbf", "quadratic"))

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        kernel = Kernel(self.kernel, scale_gamma(X, self.gamma))
        self.machine_, self.support_ = fit_machine(X, codes, kernel, self.C, "SVM pairs")

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        return worst_duels(self.machine_, X)
