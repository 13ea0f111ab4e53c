"""The classifiers, against cases worked out from their equations and against peers."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs
from sklearn.svm import SVC

from dastkhat.classifiers import c45, ecoc
from dastkhat.classifiers.cbwsvm import ClusterWeightedSVM
from dastkhat.classifiers.knn import KNN
from dastkhat.classifiers.svm import KernelSVM
from dastkhat.core.errors import SettingError
from dastkhat.numerics import neighbours, pruned_search
from dastkhat.numerics.binomial import upper_bounds
from dastkhat.numerics.svm import duels, solve


def column(*values):
    return np.array(values, float)[:, None]


def test_neighbours_vote_by_inverse_distance():
    knn = KNN(k=3).fit(column(1, 4, -4, 50), np.array([0, 1, 1, 0]))
    assert np.allclose(knn.predict_proba(column(0)), [[1 / 1.5, 0.5 / 1.5]])


@pytest.mark.parametrize("k", [1, 5, 70])
@pytest.mark.parametrize("decay", [1, 0.6], ids=["by products", "pruned"])
def test_both_searches_are_exact(k, decay):
    rows = np.random.default_rng(0).normal(size=(3300, 37)) * decay ** np.arange(37) + 5
    samples, queries = rows[:3001].astype(np.float32), rows[2990:].astype(np.float32)
    distances = cdist(queries, samples)
    squares, found = pruned_search.search(samples, queries, k)
    for lengths, picks in ((np.sqrt(squares), found), neighbours.nearest(samples, queries, k)):
        assert np.allclose(lengths, np.sort(distances)[:, :k], atol=1e-5)
        assert np.allclose(np.take_along_axis(distances, picks, 1), lengths, atol=1e-5)


def test_libsvm_called_directly_gives_what_svc_does():
    X, y = make_blobs(120, centers=2, cluster_std=6, random_state=0)
    gram = np.exp(-cdist(X, X, "sqeuclidean") / 50)
    peer = SVC(C=10, kernel="precomputed").fit(gram, y == 1)
    support, weights, bias = solve(gram, y == 1, 10)
    assert np.array_equal(support, peer.support_) and np.array_equal(weights, peer.dual_coef_[0])
    assert bias == peer.intercept_[0]


def test_the_working_set_reaches_libsvm_s_solution():
    X, y = make_blobs(3000, 5, centers=3, cluster_std=6, random_state=0)
    ours = duels(KernelSVM().fit(X, y).machine_, X[:200])[:, [0, 0, 1], [1, 2, 2]]
    peer = SVC(C=10, gamma=1 / X.var(axis=0).sum(), decision_function_shape="ovo").fit(X, y)
    assert np.allclose(ours, peer.decision_function(X[:200]), atol=0.03)


def test_gains_are_those_worked_out():
    # Classes 0 0 1 1 have one bit. Cutting off one sample leaves 3/4 of H(1/3) = 0.9183.
    assert np.allclose(c45.split_gains(np.array([[0, 0, 1, 1]])), [[0.3113, 1, 0.3113]], atol=1e-4)


def test_gain_ratio_can_overrule_gain():
    # Of 20 + 20 samples, feature 0 parts 17:3 from 3:17: gain 0.390, ratio 0.390.
    # Feature 1 parts 11:0 from 9:20: gain 0.352, ratio 0.415.
    # Feature 2 parts 13:7 from 7:13, gain 0.066, which brings the mean gain below both.
    def feature(first, second):
        return np.r_[np.arange(20) >= first, np.arange(20) >= second]

    X = np.column_stack([feature(17, 3), feature(11, 0), feature(13, 7)]).astype(float)
    y = np.repeat([0, 1], 20)
    assert c45.best_split(X, y, 2) == (1, 0)
    # Alone with feature 0, feature 1 has less than the mean gain.
    assert c45.best_split(X[:, :2], y, 2) == (0, 0)


def test_pessimistic_pruning_replaces_a_subtree():
    # With no errors in n the bound is 1 - 0.25^(1/n).
    assert np.allclose(upper_bounds([0, 0], [1, 6], 0.75), [0.75, 0.2063], 1e-3)
    # Leaves of 9:1 and 3:2 foretell 2.47 + 3.20 errors; as one leaf of 12:3, 4.75.
    X, y = column(*[0] * 10, *[1] * 5), np.array([0] * 9 + [1, 0, 0, 0, 1, 1])
    assert c45.C45(prune=False).fit(X, y).features_[0] == 0
    assert c45.C45().fit(X, y).features_[0] == -1


@pytest.mark.parametrize(("kind", "bits"), [("random", 10), ("random", 150), ("hadamard", 31)])
def test_codes_have_no_repeated_rows_or_useless_columns(kind, bits):
    code = ecoc.make_code(32, bits, kind, np.random.default_rng(0))
    patterns = code ^ code[0]
    assert len(np.unique(code, axis=0)) == 32 and patterns.any(axis=0).all()
    assert np.unique(patterns, axis=1).shape[1] == bits
    assert kind == "random" or ecoc.row_separation(code) == 16


def test_too_short_a_code_is_refused():
    with pytest.raises(SettingError, match="bits"):
        ecoc.make_code(32, 4, "random", np.random.default_rng(0))


def test_l1_decoding_weighs_confidence_and_hamming_does_not():
    code, values = np.array([[1, 1, 1], [0, 0, 0]], bool), np.array([[0.2, 0.2, -1]])
    assert np.allclose(ecoc.decode(values, code, "l1"), [[1.8, 1.2]])
    assert np.allclose(ecoc.decode(values, code, "hamming"), [[1, 2]])


def test_the_kernel_approximation_agrees_with_the_exact_machine():
    X, y = make_blobs(900, 6, centers=6, cluster_std=3, random_state=0)
    exact, rough = (ecoc.OutputCodeSVM(bits=15, exact_up_to=n).fit(X, y) for n in (900, 100))
    assert len(rough.vectors_) == 100 and np.mean(exact.predict(X) == rough.predict(X)) > 0.96


def test_cluster_weights_follow_mahalanobis_distance_without_underflow():
    # Two clusters of one class each, with means 0 and 10 and the same variance.
    model = ClusterWeightedSVM(clusters=2).fit(column(-1, 1, 9, 11), np.array([0, 0, 1, 1]))
    variance = 1 + 1e-3 * 26
    near = 1 / (1 + np.exp(-(5.1**2 - 4.9**2) / variance))
    assert np.allclose(model.predict_proba(column(4.9, 1e4)), [[near, 1 - near], [0, 1]])
