"""Guessing where a form lies without markers: by its frames, and by the details of its print."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import cv2
import numpy as np

from dastkhat.forms.fitting import RoughPlacement
from dastkhat.forms.pattern import thin_ink
from dastkhat.forms.placement import Area, Photo, projected
from dastkhat.forms.scaling import quickly_scaled
from dastkhat.imaging.lines import kernel, median

# Pictures are searched at this size.
_SIDE = 1600
# Outlines are traced at each of these strengths of ink: a pale frame needs the first, and a label
# that blurs into its frame parts from it at the last.
_STRENGTHS = (0.08, 0.16, 0.32)
# A frame fills this much of the four-sided shape around it, and at least this much of the picture.
_FOUR_SIDED, _SMALLEST_FRAME = 0.9, 0.0005
# The largest of the blank's frames are tried on the largest of the photo's.
_MOST_OF_BLANK, _MOST_OF_PHOTO = 16, 60
# A page that is foreshortened more than this cannot be read.
_MOST_SQUASHED = 3.5
# A guess is tried on this many points of print and of bare paper, which it may miss by this many
# units.
_PROBES, _NEAR = 300, 5
# There are thousands of guesses, so they are first tried on fewer points, and only the best go on.
_FIRST_PROBES, _FINALISTS = 50, 150
# A point that misses by this many times as much counts nothing.
_FAR_OFF = 5
# Guesses whose print lies within this many units are one.
_SAME = 12
# Lowe's test: a match is this much nearer than the next. And the fewest that make a guess.
_RATIO, _FEWEST_MATCHES = 0.8, 8
_MOST_DETAILS = 3000


class Details(NamedTuple):
    """SIFT's key points, and their descriptors."""

    points: np.ndarray
    descriptors: np.ndarray | None


@dataclass(frozen=True)
class Survey:
    """What guesses are made from. `scale` takes the pixels of `ink` to the photo's."""

    ink: np.ndarray
    scale: float
    frames: np.ndarray

    @classmethod
    def of(cls, photo: Photo) -> Self:
        grey = quickly_scaled(photo.grey, _SIDE)
        ink = cv2.GaussianBlur(thin_ink(grey), (3, 3), 0)
        ink -= median(ink[::8, ::8])
        masks = [(ink > strength).view(np.uint8) for strength in _STRENGTHS]
        masks.append(cv2.morphologyEx(masks[0], cv2.MORPH_CLOSE, kernel(5, 5)))  # dotted frames
        masks.append(cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)[1])  # the paper on its desk
        scale = max(photo.grey.shape) / _SIDE
        return cls(ink, scale, _largest([photo.area.corners / scale, *_frames(masks)]) * scale)

    def details(self) -> Details:
        picture = cv2.convertScaleAbs(np.sqrt(self.ink.clip(0)), alpha=255)
        found, descriptors = cv2.SIFT_create(_MOST_DETAILS).detectAndCompute(picture, None)
        return Details(np.array([point.pt for point in found]) * self.scale, descriptors)


@dataclass(frozen=True)
class Landmarks:
    """What of a blank is sought, in units. `zoom` is its pixels to a unit, and `tiles` are the
    middles of its pattern's."""

    blank: Photo
    zoom: float
    tiles: np.ndarray

    @cached_property
    def _survey(self) -> Survey:
        survey = Survey.of(self.blank)
        return Survey(survey.ink, survey.scale / self.zoom, survey.frames / self.zoom)

    @property
    def frames(self) -> np.ndarray:
        return self._survey.frames[:_MOST_OF_BLANK]

    @cached_property
    def details(self) -> Details:
        return self._survey.details()

    def on_itself(self, count: int) -> list[RoughPlacement]:
        """The likeliest guesses if the blank's own picture were the photo."""
        own = self._survey
        return by_frames(
            self, Survey(own.ink, own.scale * self.zoom, own.frames * self.zoom), count
        )

    @cached_property
    def printed(self) -> np.ndarray:
        """Points of its print, spread as the tiles are."""
        inked = np.argwhere(_STRENGTHS[0] < self._survey.ink.T) * self._survey.scale
        tiles = np.random.default_rng(0).permutation(self.tiles)[:_PROBES]
        return inked[[np.abs(inked - tile).sum(axis=1).argmin() for tile in tiles]]

    @cached_property
    def bare(self) -> np.ndarray:
        """Points of the paper among its print."""
        around, scale = Area.around(self.printed), self._survey.scale
        points = around[:2] + np.random.default_rng(0).random((_PROBES, 2)) * around[2:]
        columns, rows = (points / scale / 2).astype(int).T
        return np.asarray(points[_distances(self._survey)[rows, columns] * scale > 2 * _NEAR])


def by_frames(landmarks: Landmarks, survey: Survey, count: int) -> list[RoughPlacement]:
    """The likeliest first. Each frame of the blank is laid on each of the photo's, all ways up."""
    own = landmarks.frames
    turned = [np.roll(seen, turn, axis=0) for seen in survey.frames for turn in range(4)]
    homographies = (_from_square(turned)[:, None] @ np.linalg.pinv(_from_square(own))).reshape(
        -1, 3, 3
    )
    sizes, distances = _sizes(homographies, Area.around(landmarks.printed)), _distances(survey)

    def ranked(some: np.ndarray, probes: int) -> np.ndarray:
        scores = np.zeros(len(some))
        for points, sign in ((landmarks.printed[:probes], 1), (landmarks.bare[:probes], -1)):
            places = projected(homographies[some], points) / survey.scale / 2
            x, y = places[..., 0], places[..., 1]
            is_in = (x >= 0) & (x < distances.shape[1]) & (y >= 0) & (y < len(distances))
            near = distances[(y * is_in).astype(np.intp), (x * is_in).astype(np.intp)]
            misses = np.minimum(near * survey.scale / sizes[some, None] / _NEAR, _FAR_OFF)
            scores += sign * (is_in * np.exp(-(misses**2))).sum(axis=1) / max(1, len(points))
        return np.asarray(some[np.argsort(-scores, kind="stable")])

    chosen = list[int]()
    for at in ranked(ranked(np.flatnonzero(sizes), _FIRST_PROBES)[:_FINALISTS], _PROBES).tolist():
        places = projected(homographies[[at, *chosen]], landmarks.printed[:_FIRST_PROBES])
        gaps = np.linalg.norm(places[1:] - places[0], axis=2)
        if (np.median(gaps, axis=1) > _SAME * sizes[at]).all():
            chosen.append(at)
        if len(chosen) == count:
            break
    return [RoughPlacement(homographies[at], own[at % len(own)]) for at in chosen]


def _from_square(frames: Iterable[np.ndarray]) -> np.ndarray:
    """(n, 3, 3): the homography from the unit square to each."""
    square = Area(0, 0, 1, 1).corners.astype(np.float32)
    return np.array([cv2.getPerspectiveTransform(square, np.float32(own)) for own in frames])


def by_details(landmarks: Landmarks, survey: Survey) -> list[RoughPlacement]:
    """For print with no whole frame. There is one guess at most."""
    own, seen = landmarks.details, survey.details()
    if min(len(own.points), len(seen.points)) < _FEWEST_MATCHES:
        return []
    pairs = cv2.BFMatcher().knnMatch(own.descriptors, seen.descriptors, k=2)
    matches = [best for best, second in pairs if best.distance < _RATIO * second.distance]
    if len(matches) < _FEWEST_MATCHES:
        return []
    points = own.points[[match.queryIdx for match in matches]]
    places = seen.points[[match.trainIdx for match in matches]]
    homography, agree = cv2.findHomography(points, places, cv2.USAC_MAGSAC, _NEAR * survey.scale)
    if homography is None or agree.sum() < _FEWEST_MATCHES:
        return []
    return [RoughPlacement(homography, points[agree.ravel() > 0])]


def is_possible(homography: np.ndarray, area: Area) -> bool:
    """Whether a camera could see the area so."""
    return bool(np.isfinite(homography).all() and _sizes(homography[None], area)[0])


def _sizes(homographies: np.ndarray, area: Area) -> np.ndarray:
    """The pixels to a unit of each, or 0 where the area would be mirrored, folded or squashed."""
    corners = projected(homographies, area.corners)
    sides = np.roll(corners, -1, axis=1) - corners
    turns = np.linalg.det(np.stack([sides, np.roll(sides, -1, axis=1)], axis=2))
    stretches = np.linalg.norm(sides, axis=2) / np.maximum(1, [*area[2:]] * 2)
    sizes = np.sqrt(turns.clip(0).min(axis=1) / max(1, area.width * area.height))
    is_sound = stretches.max(axis=1) < _MOST_SQUASHED * np.minimum(stretches.min(axis=1), sizes)
    return np.asarray(stretches.mean(axis=1) * is_sound)


def _distances(survey: Survey) -> np.ndarray:
    """To the nearest ink, from every other pixel each way. With no ink it is the picture's side."""
    inked = cv2.dilate((survey.ink > _STRENGTHS[0]).view(np.uint8), kernel(2, 2), anchor=(0, 0))
    distances = cv2.distanceTransform(1 - inked[::2, ::2], cv2.DIST_L2, 3)
    return np.asarray(2 * cv2.min(distances, _SIDE / 2))


def _frames(masks: list[np.ndarray]) -> list[np.ndarray]:
    """The corners, clockwise, of the outlines and holes that have four sides."""
    frames, least = [], _SMALLEST_FRAME * masks[0].size
    for mask in masks:
        for outline in cv2.findContours(mask, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
            if len(outline) < 4 or cv2.contourArea(outline) < least:
                continue
            hull = cv2.convexHull(outline)
            if len(hull) < 4:
                continue
            corners = cv2.approxPolyN(hull, 4).reshape(-1, 2).astype(np.float32)
            area = cv2.contourArea(corners, oriented=True)
            if len(corners) == 4 and _FOUR_SIDED * abs(area) < cv2.contourArea(hull):
                frames.append(corners[:: 1 if area > 0 else -1] + 0.5)
    return frames


def _largest(frames: list[np.ndarray]) -> np.ndarray:
    """From the largest down, and each only once, though it was traced several times."""
    kept = np.zeros((0, 4, 2))
    for frame in sorted(frames, key=lambda frame: -cv2.contourArea(np.float32(frame))):
        gaps = np.linalg.norm(kept[:, :, None] - frame, axis=3).min(axis=2).max(axis=1)
        if (gaps > _NEAR).all():
            kept = np.concatenate([kept, frame[None]])
        if len(kept) == _MOST_OF_PHOTO:
            break
    return kept
