"""Pulling a placement onto a photo's print: first as a flat page, and then as one that bends."""

from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.forms.pattern import Pattern, Pulls
from dastkhat.forms.placement import SIDE, Bend, Photo, Placement, projected

# A guess is good near what it was made from. Its print is sought within these many units of that,
# in turn.
_GROWTH = (40, 110, 260, SIDE, SIDE)
# The points that a guess was made from count this much against a tile.
_ANCHOR = 0.3
# A page's corner curls over about this many units.
_CORNER = 220
# A knot's height costs this much against a tile's miss, which keeps bare paper flat.
_STIFFNESS = 0.03
# A flat page moves this much more freely, as the cost only settles what the pulls leave open.
_FLAT_FREEDOM = 30
# Tiles that matched the wrong print are set aside by degrees: as shares of the reach, a miss of
# this much counts a quarter.
_MISSES = (1, 0.5, 0.3, 0.2, 0.15)
# Handwriting leads a few tiles astray, wherever the print lies.
_NEARLY_ALL = 0.9
_UNIT_SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2


class RoughPlacement(NamedTuple):
    """A homography, and the points of the form that it was made from. Where those were seen for
    sure, as a marker's corners are, `places` has them in the photo."""

    homography: np.ndarray
    anchors: np.ndarray
    places: np.ndarray | None = None


def fit_flat(guess: RoughPlacement, photo: Photo, pattern: Pattern, reach: int) -> Placement:
    hull = cv2.convexHull(guess.anchors.astype(np.float32))
    outside = np.array([-cv2.pointPolygonTest(hull, at, True) for at in pattern.points.tolist()])
    placement, seen = Placement(guess.homography), projected(guess.homography, guess.anchors)
    for distance in [step for step in _GROWTH[:-1] if (outside > step).any()] + [SIDE]:
        pulls = _pulls(pattern, photo, placement, reach, outside <= distance)
        held = _held(placement, guess.anchors, seen)
        pulls = Pulls(*map(np.concatenate, zip(pulls, held, strict=True)))
        step = _flat_step(pulls, reach / pattern.canvas.zoom)
        placement = Placement(placement.homography @ step)
    if guess.places is None:
        return placement
    # A corner that curls lies farther from the flat page than its print would be sought.
    held = _held(placement, guess.anchors, guess.places)
    return _following(held, placement, Bend.flat(pattern.canvas.area, _CORNER), SIDE)


def fit_bend(
    placement: Placement, photo: Photo, pattern: Pattern, reach: int, spacing: float
) -> Placement:
    """`spacing`, in units, is about the length of the shortest bend that can be followed."""
    return bent_by(_pulls(pattern, photo, placement, reach), placement, pattern, reach, spacing)


def fit_if_near(
    placement: Placement, photo: Photo, pattern: Pattern, reach: int, spacing: float
) -> Placement | None:
    """The same, or None if some print may lie beyond the `reach`."""
    pulls = _pulls(pattern, photo, placement, reach)
    is_near = np.abs(pulls.distances) * pattern.canvas.zoom < reach - 1
    if is_near.sum() < _NEARLY_ALL * np.count_nonzero(pattern.edges):
        return None
    return bent_by(pulls, placement, pattern, reach, spacing)


def bent_by(
    pulls: Pulls, placement: Placement, pattern: Pattern, reach: int, spacing: float
) -> Placement:
    if not len(pulls.points):
        return placement
    bend = Bend.flat(pattern.canvas.area, spacing)
    return _following(pulls, placement, bend, reach / pattern.canvas.zoom)


def through(homography: np.ndarray, pattern: Pattern, places: np.ndarray) -> Placement:
    """The homography, bent smoothly so that the pattern's points come to their `places`."""
    flat = Placement(homography)
    held = _held(flat, pattern.points, places)
    return _following(held, flat, Bend.flat(pattern.canvas.area, _CORNER), SIDE)


def _pulls(
    pattern: Pattern,
    photo: Photo,
    placement: Placement,
    reach: int,
    chosen: np.ndarray | bool = True,
) -> Pulls:
    seen = pattern.seen_in(photo, placement)
    return pattern.pulls(seen, reach, chosen & pattern.is_shown(photo, placement))


def _held(flat: Placement, anchors: np.ndarray, places: np.ndarray) -> Pulls:
    astray = projected(np.linalg.inv(flat.homography), places) - anchors
    directions, weights = np.tile(np.eye(2), (len(astray), 1)), np.full(astray.size, _ANCHOR)
    return Pulls(anchors.repeat(2, axis=0), directions, astray.ravel(), weights)


def _following(pulls: Pulls, placement: Placement, bend: Bend, reach: float) -> Placement:
    effects = bend.bumps(pulls.points)[:, :, None] * pulls.directions[:, None, :]
    heights = _solve(effects.reshape(len(effects), -1), pulls, reach)
    return placement.bent(replace(bend, heights=heights.reshape(bend.knots.shape)))


def _flat_step(pulls: Pulls, reach: float) -> np.ndarray:
    """The homography of the form onto itself that follows the pulls, to the first order."""
    middle = pulls.points.mean(axis=0)

    def effects(points: np.ndarray) -> np.ndarray:
        x, y = ((points - middle) / SIDE).T
        one, none = np.ones_like(x), np.zeros_like(x)
        across = [one, x, y, none, none, none, x * x, x * y]
        down = [none, none, none, one, x, y, x * y, y * y]
        return np.array([across, down]).transpose(2, 0, 1) * _FLAT_FREEDOM

    along = (pulls.directions[:, None, :] @ effects(pulls.points))[:, 0]
    corners = middle + _UNIT_SQUARE * SIDE / 2
    moved = corners + effects(corners) @ _solve(along, pulls, reach)
    return np.asarray(cv2.getPerspectiveTransform(np.float32(corners), np.float32(moved)))


def _solve(effects: np.ndarray, pulls: Pulls, reach: float) -> np.ndarray:
    """The amounts of the `effects` (pulls, n) that best give the pulls' distances."""
    amounts, stiffness = np.zeros(effects.shape[1]), _STIFFNESS * np.eye(effects.shape[1])
    for share in _MISSES:
        misses = (pulls.distances - effects @ amounts) / (share * reach)
        roots = np.sqrt(pulls.weights) / (1 + misses**2)
        weighted = effects * roots[:, None]
        # The product of a matrix with itself takes half the time.
        normal, wanted = weighted.T @ weighted + stiffness, weighted.T @ (roots * pulls.distances)
        amounts = np.linalg.solve(normal, wanted)
    return amounts
