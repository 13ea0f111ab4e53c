"""Composed Latin digits. They let a model know that script before it has any real ones, and add
the forms that MNIST's American writers seldom use, such as a crossed 7."""

import numpy as np

from dastkhat.glyphs.geometry import crop
from dastkhat.glyphs.strokes import parse_strokes, smooth
from dastkhat.network.marks import drawn
from dastkhat.network.variation import Random

# A bare upright 1 is left out, as it is the Persian digit too.
_FORMS = {
    "0": ["5,0 2.5,2 2,6 4,10 7,8.5 8,4 6.5,0.5 4.5,0.3", "6,0 3,2 2.6,7 4.6,10 7,7 7.4,2.5 5,0"],
    "1": ["2.5,3.5 5.5,0 5.5,0 5.3,10", "3,2.5 5,0 5,0 5,10 | 2.5,10 7.5,10"],
    "2": [
        "2,2.5 4.5,0 7.3,1.8 6,5.5 2,10 2,10 8.5,9.8",
        "2.5,1.8 5,0 7.2,2.5 5.5,7.5 2.5,10 1.5,8.3 4,7.3 8.8,9.8",
        "2,1.2 5,0 7,1.5 2,9.5 2,9.5 5,9 9,9.3",
    ],
    "3": [
        "2.3,1.3 5,0 7,1.8 4.2,4.6 4.2,4.6 7.5,6.3 6.3,9.4 2,9.3",
        "2.3,0.2 7.3,0.2 7.3,0.2 4.2,4.2 4.2,4.2 7.5,6 6,9.5 2,9.3",
    ],
    "4": [
        "6.5,0 1.5,6.7 1.5,6.7 9,6.7 | 6.5,0 6.5,10",
        "3.2,0 1.8,5.5 1.8,5.5 8.5,5.3 | 7,0.3 6.6,10",
        "4.5,0 1.8,6.5 1.8,6.5 8.5,6.5 | 6,3.5 5.8,10",
        "2.5,0 2,4 4,5.3 7,4 | 7.3,0 6.8,10",
    ],
    "5": [
        "8,0.2 3.2,0.3 3.2,0.3 2.6,4.4 2.6,4.4 6,4 7.6,7 5.5,9.8 2,9.2",
        "8.8,0 4,1 3,3.6 6.3,5 7,8 4.5,10 1.8,8.8",
    ],
    "6": [
        "6.8,0 3.5,3 2.4,7.5 4.8,10 7.5,8 6,5.2 2.8,6.8",
        "5.5,0 2.8,5 3.5,9.5 7.5,8.5 7,5.8 4,9",
    ],
    "7": [
        "1.8,0.4 8,0.2 8,0.2 4,10",
        "1.8,0.5 7.8,0.2 7.8,0.2 4.3,10 | 3,5.3 8.8,5",
        "2,2.8 2.3,0.5 2.3,0.5 7.7,0.3 7.7,0.3 5.8,10",
    ],
    "8": [
        "7,1.5 5,0 2.8,1.8 5,4.7 7.4,7.8 5,10 2.5,8 5,4.7 7.2,1.3",
        "5,0 3,2.2 5,4.5 7,2.2 5,0 | 5,4.5 2.4,7.3 5,10 7.6,7.3 5,4.5",
    ],
    "9": ["7.3,1.6 5,0 2.5,2.4 4.4,5 7.3,3 7.4,1.2 7.4,1.2 7.2,7 5.4,9.9 2.5,9"],
}
# How far a point strays, on the field of 10.
_SHAKE = 0.3


def latin_digit(label: str, random: Random) -> np.ndarray:
    forms, strokes = _FORMS[label], []
    for stroke in parse_strokes(forms[random.integers(len(forms))]):
        # A corner is one point given twice, and must move as one.
        points, which = np.unique(stroke, axis=0, return_inverse=True)
        strokes.append(smooth((points + random.normal(0, _SHAKE, points.shape))[which]) / 5 - 1)
    return crop(drawn(strokes, int(random.integers(4, 12))))
