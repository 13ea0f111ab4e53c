"""The contourlet transform."""

import numpy as np

from dastkhat.numerics import contourlet


def test_the_contourlet_transform_reconstructs_perfectly():
    images = np.random.default_rng(0).random((3, 24, 32))
    assert np.allclose(contourlet.reconstruct(*contourlet.decompose(images, 2)), images, atol=1e-12)


def test_each_direction_has_a_subband_of_its_own():
    y, x = np.indices((64, 64))
    winners = set()
    for down, across in ((22, 10), (22, -10), (10, 22), (-10, 22)):
        subbands = contourlet.decompose(np.cos(2 * np.pi * (down * y + across * x) / 64), 1)[1][0]
        energy = np.square(subbands).sum(axis=(1, 2))
        assert energy.max() > 0.85 * energy.sum()
        winners.add(energy.argmax())
    assert len(winners) == 4
