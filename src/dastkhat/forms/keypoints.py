"""How much of one page's print another has, found in a few milliseconds and at any angle."""

from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.pattern import thin_ink
from dastkhat.forms.placement import SIDE, Photo
from dastkhat.forms.scaling import quickly_scaled

_MOST_POINTS, _DESCRIPTOR = 1200, 128
# Lowe's test: a match is this much nearer than the next. And the fewest that make a homography.
_RATIO, _FEWEST_MATCHES = 0.85, 8
# A match agrees with the homography within this many units, which allows for a page that bends.
_NEAR, _MOST_DRAWS = 6, 500
# Two blanks are flat. With more allowed, a title that one has further left would skew them.
NEAR_IF_FLAT = 1


class Agreement(NamedTuple):
    """So many `matches` agree on the `homography`."""

    matches: int
    homography: np.ndarray | None


class Keypoints(NamedTuple):
    """SIFT's, as if the picture's longer side had `SIDE` pixels. So those of a blank are in its
    units."""

    points: np.ndarray
    descriptors: np.ndarray

    @classmethod
    def of(cls, photo: Photo, zoom: float = 1) -> Self:
        """They are sought at `zoom` pixels to a unit."""
        ink = thin_ink(quickly_scaled(photo.grey, round(zoom * SIDE)))
        picture = cv2.convertScaleAbs((ink - np.median(ink[::8, ::8])).clip(0) ** 0.5, alpha=255)
        found, descriptors = cv2.SIFT_create(_MOST_POINTS).detectAndCompute(picture, None)
        if descriptors is None:
            return cls(np.zeros((0, 2)), np.zeros((0, _DESCRIPTOR), np.float32))
        lengths = np.linalg.norm(descriptors, axis=1, keepdims=True)
        points = (np.array([point.pt for point in found]) + 0.5) / zoom
        return cls(points, descriptors / lengths.clip(1))

    def agreement(self, other: "Keypoints", near: float = _NEAR) -> Agreement:
        """The homography takes these points to the other's."""
        if min(len(self.points), len(other.points)) < _FEWEST_MATCHES:
            return Agreement(0, None)
        likeness, rows = self.descriptors @ other.descriptors.T, np.arange(len(self.points))
        nearest = likeness.argmax(axis=1)
        best, likeness[rows, nearest] = likeness[rows, nearest], -1
        is_clear = 1 - best < _RATIO**2 * (1 - likeness.max(axis=1))
        # Many matches to one point would agree on a homography that shrinks the page to it.
        places, first = np.unique(nearest[is_clear], return_index=True)
        if len(places) < _FEWEST_MATCHES:
            return Agreement(0, None)
        homography, agree = cv2.findHomography(
            self.points[rows[is_clear][first]],
            other.points[places],
            cv2.USAC_FAST,
            near,
            maxIters=_MOST_DRAWS,
        )
        return Agreement(0 if homography is None else int(agree.sum()), homography)
