"""What size says of a mark that a model is sure is a zero."""

import cv2
import numpy as np
import pytest

from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.recognition.sizes import by_size_in_row, printed_rings

HEIGHT = 40
RING, DOT = 3, cv2.FILLED


@pytest.mark.parametrize(
    ("side", "pen", "neighbours", "may_be_five"),
    [
        (29, RING, [40, 39, 41], True),
        (19, RING, [40, 39, 41], False),
        (29, DOT, [40, 39, 41], False),
        (29, RING, [40, 33, 46], False),
        (29, RING, [40], False),
        (39, RING, [40, 33, 46], True),
    ],
)
def test_a_short_ring_in_print_may_be_the_arabic_five(side, pen, neighbours, may_be_five):
    mask = cv2.circle(np.zeros((side, side), np.uint8), (side // 2,) * 2, side // 2 - 1, 1, pen)
    shapes, rings = np.array([mask.shape]) / HEIGHT, printed_rings([mask], neighbours)
    (found,) = by_size_in_row(np.eye(10)[:1], list(PERSIAN_DIGITS), shapes, rings)
    assert (found[5] / found.sum() > 0.05) == may_be_five
