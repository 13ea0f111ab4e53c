"""The cluster-based weighted SVM (Salehpour and Behrad, eq. 14–16)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dastkhat.core.estimator import Classifier, class_members, setting, softmax
from dastkhat.core.rules import number, whole
from dastkhat.numerics.clusters import k_means
from dastkhat.numerics.kernels import Kernel, scale_gamma
from dastkhat.numerics.svm import duels, fit_machine

# A duel counts as won at this share of the usual distance; more cannot make up for a lost one.
_DECISIVE = 0.25


@dataclass(eq=False, kw_only=True)
class ClusterWeightedSVM(Classifier):
    """k-means parts the samples into `clusters`, each with one-against-one quadratic SVMs for the
    classes in it. `predict_proba` is the membership F of eq. 16; a model answers `unsure` where
    the highest is under `threshold`."""

    clusters: int = setting(4, whole(1))
    C: float = setting(10.0, number(1e-9))
    gamma: float = setting(1.0, number(1e-9))
    threshold: float = setting(0.5, number(0, 1))
    random_state: int = setting(0, whole(0))

    @property
    def outlier_threshold(self) -> float:
        return self.threshold

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        kernel = Kernel("quadratic", scale_gamma(X, self.gamma))
        # A cluster with fewer samples than features has a singular covariance.
        ridge = (1e-3 * X.var(axis=0).mean() + 1e-12) * np.eye(X.shape[1])
        self.clusters_ = [
            self._fit_cluster(X[rows], codes[rows], kernel, ridge)
            for rows in class_members(k_means(X, self.clusters, self.random_state)[1])
        ]

    def _fit_cluster(
        self, X: np.ndarray, codes: np.ndarray, kernel: Kernel, ridge: np.ndarray
    ) -> dict[str, Any]:
        present, local = np.unique(codes, return_inverse=True)
        mean = X.mean(axis=0, dtype=np.float64)
        spreads, axes = np.linalg.eigh((X - mean).T @ (X - mean) / len(X) + ridge)
        cluster = {"classes": present, "mean": mean, "whiten": axes / np.sqrt(spreads)}
        cluster["log_root_determinant"] = float(np.log(spreads).sum() / 2)
        if len(present) > 1:
            cluster["machine"] = machine = fit_machine(X, local, kernel, self.C)[0]
            own = duels(machine, X)[np.arange(len(X)), local]
            usual = [np.abs(own[rows]).mean(axis=0) for rows in class_members(local)]
            cluster["usual_distance"] = np.maximum(usual, 1e-6)
        return cluster

    def cluster_weights(self, X: np.ndarray) -> np.ndarray:
        """Eq. 14 and 15, (n, clusters), by way of logarithms, as the weights underflow."""
        logs = [
            -np.square((X - cluster["mean"]) @ cluster["whiten"]).sum(axis=1)
            - cluster["log_root_determinant"]
            for cluster in self.clusters_
        ]
        return softmax(np.column_stack(logs))

    def _log_scores(self, X: np.ndarray) -> np.ndarray:
        membership = np.zeros((len(X), len(self.classes_)))
        for cluster, weight in zip(self.clusters_, self.cluster_weights(X).T, strict=True):
            membership[:, cluster["classes"]] += weight[:, None] * _class_shares(cluster, X)
        return np.log(membership + 1e-300)


def _class_shares(cluster: dict[str, Any], X: np.ndarray) -> np.ndarray:
    """C of eq. 16: each class's summed distances from its hyperplanes, as shares of 1."""
    if "machine" not in cluster:
        return np.ones((len(X), 1))
    distances = duels(cluster["machine"], X) / cluster["usual_distance"]
    return softmax(np.minimum(distances, _DECISIVE).sum(axis=2) / _DECISIVE)
