import numpy as np
import pytest
from sklearn.base import clone
from sklearn.datasets import make_blobs

from dastkhat.classifiers.knn import KNN
from dastkhat.core import methods
from dastkhat.sieves import mfd
from dastkhat.sieves.margin import MarginSieve
from dastkhat.sieves.prototypes import PrototypeSieve, loss_gradient

INK = np.array([[1, 0, 1], [1, 1, 0], [0, 1, 0], [1, 1, 0], [1, 1, 0]], bool)


def test_mfd_follows_equations_4_to_6():
    diagram = mfd.frequency_diagram(INK)
    assert diagram.tolist() == [3, 3, -3]
    assert mfd.template(diagram, 5).tolist() == [True, True, False]
    assert mfd.similarity(INK, 2).tolist() == [6 - 3 - 3, 18, 6 + 6 - 3, 18, 18]


def test_mfd_keeps_every_other_sample_and_not_the_best_half():
    sieve = mfd.MFDSieve(rate=2).fit(INK * np.uint8(255), np.zeros(5, int))
    assert sieve.sample_indices_.tolist() == [0, 1, 4]  # of the order 1 3 4 2 0


@pytest.mark.parametrize("name", methods.available("sieves"))
def test_each_sieve_keeps_its_share_and_every_class(name):
    X, y = make_blobs([200, 100, 1], 4, random_state=0)
    sieve = methods.create("sieves", name, {"rate": 10}, name)
    kept, labels = sieve.fit_resample(X, y)
    assert kept.shape == (31, 4) and set(labels) == {0, 1, 2}
    assert np.array_equal(clone(sieve).fit_resample(X, y)[0], kept)


def test_margin_keeps_what_lies_near_the_boundary():
    X = np.random.default_rng(0).uniform(-1, 1, (2000, 2))
    kept, _ = MarginSieve(rate=10).fit_resample(X, 1 * (X[:, 0] > 0))
    assert np.percentile(np.abs(kept[:, 0]), 90) < 0.2


def test_the_prototypes_gradient_is_that_of_their_loss():
    random = np.random.default_rng(0)
    prototypes, X, step = (random.normal(size=(rows, 2)) for rows in (4, 9, 4))
    same = np.arange(9)[:, None] % 2 == np.arange(4) % 2

    def loss(at):
        weights = np.exp(-np.square(X[:, None] - at).sum(axis=2) / 3)
        return -np.log((weights * same).sum(axis=1) / weights.sum(axis=1)).sum()

    slope = (loss(prototypes + 1e-6 * step) - loss(prototypes - 1e-6 * step)) / 2e-6
    assert np.isclose((loss_gradient(prototypes, X, same, 3) * step).sum(), slope)


def test_learning_improves_on_the_centres():
    X, y = make_blobs(2000, centers=[[0, 0], [3, 0]], cluster_std=[0.3, 1.5], random_state=0)
    plain, learned = (
        KNN().fit(*PrototypeSieve(rate=1000, epochs=epochs).fit_resample(X, y)).score(X, y)
        for epochs in (0, 40)
    )
    assert learned > plain
