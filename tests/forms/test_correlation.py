"""The batched tile search, against OpenCV's search for one tile."""

import cv2
import numpy as np
import pytest

from dastkhat.forms.correlation import Tiles, patches, summits
from dastkhat.forms.placement import Area, Bend, Canvas, Photo, Placement


@pytest.mark.parametrize(("side", "reach"), [(32, 6), (36, 4), (36, 24)])
def test_it_gives_what_opencv_gives(side, reach):
    random = np.random.default_rng(side + reach)
    own, seen = (cv2.blur(random.random((90, 120), np.float32), (3, 3)) for _ in range(2))
    middles, which = np.array([(0, 0), (60, 45), (119, 30), (7, 89)]), np.array([3, 0, 1])
    tiles, around = patches(own, middles, side), patches(seen, middles[which], side + 2 * reach)
    for found, at, picture in zip(
        Tiles(tiles).correlations(which, around), which, around, strict=True
    ):
        is_inked = cv2.matchTemplate(picture, np.ones_like(tiles[at]), cv2.TM_CCORR) > 5
        expected = cv2.matchTemplate(picture, tiles[at], cv2.TM_CCOEFF_NORMED)
        assert np.abs(found - expected)[is_inked].max() < 1e-3


def test_bare_paper_matches_nothing():
    tiles = Tiles(np.eye(32, dtype=np.float32)[None])
    for tone in (0, 0.7):
        found = tiles.correlations(np.array([0]), np.full((1, 44, 44), tone, np.float32))
        assert np.abs(found).max() < 0.01


def test_a_summit_lies_between_pixels_but_not_past_the_edge():
    rows, columns = np.indices((5, 5))
    matches = np.array([-((columns - x) ** 2) - (rows - y) ** 2 for x, y in [(1.25, 3), (9, -1)]])
    tops, places = summits(matches)
    assert places.tolist() == [[1.25, 3], [4, 0]] and tops[0] == -0.0625


def test_a_view_follows_a_bend_between_the_points_that_are_worked_out():
    """The picture's tone is its column, so a view shows where each pixel was taken from."""
    canvas, random = Canvas(Area(100, 100, 300, 200), 1.5), np.random.default_rng(0)
    flat = Bend.flat(canvas.area, 110)
    bend = Bend(flat.knots, flat.spacing, random.uniform(-3, 3, flat.knots.shape))
    placement = Placement(np.array([(1.2, 0.1, 5), (0, 1.2, 9), (2e-4, 0, 1)]), (bend,))
    view = Photo(np.indices((600, 700), np.float32)[1] + 0.5).view(placement, canvas, None)
    pixels = np.argwhere(np.ones(canvas.shape))[:, ::-1] + 0.5
    assert np.abs(view.ravel() - placement.to_picture(canvas.to_units(pixels))[:, 0]).max() < 0.1
