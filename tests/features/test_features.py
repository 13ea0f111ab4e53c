"""Preprocessing and features on shapes whose answers are known."""

import cv2
import numpy as np
import pytest
from sklearn.decomposition import PCA

from dastkhat.features.gradient import direction_planes
from dastkhat.features.pca import PixelPCA
from dastkhat.features.pca_lda import PcaLda
from dastkhat.features.profile import ProfileFeatures
from dastkhat.features.structural import StructuralFeatures
from dastkhat.features.wavelet import WaveletFeatures, four_moments


def canvas(side=50):
    return np.zeros((side, side), np.uint8)


def test_a_gradient_is_split_by_the_parallelogram_rule():
    y, x = np.indices((5, 5), np.float32)
    # Sobel gives 8 (3, 1), which is 8 × 2 along x and 8 √2 along the diagonal.
    assert np.allclose(direction_planes(3 * x + y)[:, 2, 2], [16, 0, 0, 0, 8 * 2**0.5, 0, 0, 0])


def test_pca_agrees_with_scikit_learn():
    X = np.random.default_rng(0).random((80, 6)) * np.arange(1, 7) * 40
    ours, peer = PixelPCA(components=3).fit_transform(X), PCA(3).fit_transform(X / 255)
    assert np.allclose(np.abs(ours), np.abs(peer))


def test_lda_puts_the_discriminating_direction_first():
    X, y = np.random.default_rng(0).normal(size=(400, 3)) * [50, 1, 20], np.arange(400) % 2
    X[:, 1] += 8 * y
    assert abs(np.corrcoef(PcaLda(components=3).fit_transform(X, y)[:, 0], y)[0, 1]) > 0.95


def test_profiles_are_depths_from_four_sides():
    image = np.array([[[0, 255, 0], [0, 0, 0]]], np.uint8)
    assert ProfileFeatures().fit_transform(image).tolist() == [[1, 3, 1, 3, 2, 0, 2, 2, 1, 2]]


def test_structure_counts_loops_ends_and_junctions():
    ring, tee = cv2.circle(canvas(40), (20, 20), 12, 255, 3), canvas(40)
    tee[5:8, 4:36] = tee[5:35, 14:17] = 255
    found = StructuralFeatures().fit_transform(np.stack([ring, tee]))
    assert [(f[0], f[1:5].sum(), f[5:9].sum()) for f in found] == [(1, 0, 0), (0, 3, 1)]


def test_wavelet_moments():
    assert np.allclose(four_moments(np.array([[0, 0, 0, 4.0]])), [[1, 3, 2 / 3**0.5, 7 / 3]])
    full = np.full((1, 24, 24), 255, np.uint8)
    features = WaveletFeatures().fit_transform(full)
    assert features.shape == (1, 76) and features[0, 0] == pytest.approx(4)  # 2 for each level


@pytest.mark.parametrize(
    ("reading", "start"),
    [
        ("subbands", [4 / 36, 16 * 35 / 36**2]),
        ("rows", [0, 0, 0, 0, 4 / 6]),
        ("columns", [0] * 8 + [4 / 6]),
        ("positions", [1, 0, 0, 0, 2, 0, 0, 0]),
        ("summed", [0] * 8 + [4]),
        ("coefficients", [0] * 8 + [4]),
    ],
)
def test_each_reading_of_one_inked_block(reading, start):
    """It makes cA 4 in its second row and third column, and leaves cH and cV at 0."""
    image = canvas(24)
    image[4:8, 8:12] = 255
    features = WaveletFeatures(reading=reading).fit_transform(image[None])
    assert np.allclose(features[0, : len(start)], start)
