"""Finding a form in a photo, and making sure that it is that form and lies that way up."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.text import listed
from dastkhat.forms.blank import Blank
from dastkhat.forms.fitting import RoughPlacement, bent_by, fit_bend, fit_flat, through
from dastkhat.forms.homographies import Landmarks, Survey, by_details, by_frames, is_possible
from dastkhat.forms.markers import Marker
from dastkhat.forms.pattern import Pattern
from dastkhat.forms.placement import Area, Canvas, Photo, Placement, projected

# The print is fitted at three sizes, in pixels to a unit.
_COARSE, _ROUGH, _FINE = 0.25, 0.5, 1.0
# Each pass has a size, the reach of its search in those pixels, and its shortest bend in units.
_FIRST_PASS, _LAST_PASS = (_ROUGH, 10, 200), (_FINE, 6, 110)
# These come between them for a page that is curled, of which less than this share is then there.
_CURLED_PASSES = [(_COARSE, 10, 300), (_COARSE, 8, 220), _FIRST_PASS, (_ROUGH, 8, 140), _LAST_PASS]
_WELL_FITTED = 0.92
# With less of its print in the picture, what tells one way of lying from another may be cut off.
_WHOLLY_SHOWN = 0.97
_TILE, _MARGIN = 32, 20
# So many guesses are fitted roughly, and those this near the best one's similarity finely too.
_GUESSES, _CONTENDS = 6, 0.1
# With fewer tiles of print a blank cannot verify any page.
_FEWEST_TILES = 8
# A tile is there if it correlates this well. Most reach 0.9; other print in its place, about 0.3.
_THERE = 0.55
# Of the tiles, this share must be in the picture; and of those, this share must be there. That
# goes for the lettering by itself too, as frames are alike on many forms.
_LEAST_SHOWN, _LEAST_THERE = 0.5, 0.7
# Placements that are this many units apart are two ways of lying.
_APART = 10
# One of them is the right one if the other lacks this many more tiles, and this many times more.
_DECISIVE = 3


class _Fit(NamedTuple):
    """For each tile: whether it is in the picture, and whether its print is there."""

    placement: Placement
    is_shown: np.ndarray
    is_there: np.ndarray


def _found(fit: _Fit) -> int:
    return int(fit.is_there.sum())


def _is_well_fitted(fit: _Fit) -> bool:
    return bool(_found(fit) >= _WELL_FITTED * fit.is_shown.sum())


def _is_whole(fit: _Fit) -> bool:
    return bool(fit.is_shown.mean() >= _WHOLLY_SHOWN)


@dataclass(frozen=True)
class Aligner:
    """The print in the `ignored` areas is not used."""

    blank: Blank
    ignored: tuple[Area, ...] = ()

    @property
    def has_landmarks(self) -> bool:
        return bool(self.blank.markers[1]) or len(self._fine.tiles) >= _FEWEST_TILES

    def align(self, photo: Photo) -> Placement:
        """Raises DataError with the cause."""
        seen = self._markers_in(photo)
        by_markers = self._fits(self._by_markers(seen), photo)
        if by_markers and not self._objection(by_markers[0]):
            placement = by_markers[0].placement
        else:
            placement = self._by_print(photo, self._cause(seen, by_markers))
        self._check_markers(placement, seen)
        return placement

    def by_corners(self, photo: Photo, corners: np.ndarray) -> tuple[Placement, bool]:
        """From the sheet's corners in the photo, and whether its print bears the placement out.
        The first corner is taken for the form's top left, unless only another fits."""
        own = self.blank.area.corners
        turns = [
            cv2.getPerspectiveTransform(np.float32(own), np.float32(np.roll(corners, -turn, 0)))
            for turn in range(len(own))
        ]
        for homography in turns if len(self._fine.tiles) >= _FEWEST_TILES else []:
            for fit in self._fits([RoughPlacement(homography, own)], photo):
                if not self._objection(fit):
                    return fit.placement, True
        return Placement(turns[0]), False

    def refitted(self, photo: Photo, other: Placement, to_other: np.ndarray) -> Placement:
        """From the placement of an `other` blank, which has the same print but for the ignored.
        The homography `to_other` takes this blank's units to that one's."""
        homography = other.homography @ to_other
        if not len(self._fine.tiles):
            return Placement(homography)
        places = other.to_picture(projected(to_other, self._fine.points))
        return self._bent(through(homography, self._fine, places), photo, [_LAST_PASS])

    def share_of_markers(self, photo: Photo) -> float:
        """The share of the blank's that the photo shows."""
        own, seen = self.blank.markers[1], {marker.number for marker in self._markers_in(photo)}
        return sum(marker.number in seen for marker in own) / max(1, len(own))

    def _markers_in(self, photo: Photo) -> list[Marker]:
        family, own = self.blank.markers
        return photo.markers(family, [marker.number for marker in own]) if own else []

    @cached_property
    def _patterns(self) -> dict[float, Pattern]:
        canvases = [Canvas(self.blank.area.grown(_MARGIN), z) for z in (_COARSE, _ROUGH, _FINE)]
        without = [*self.blank.marked, *self.ignored]
        return {at.zoom: Pattern.of(self.blank.view(at), at, _TILE, without) for at in canvases}

    @property
    def _fine(self) -> Pattern:
        return self._patterns[_FINE]

    @cached_property
    def _landmarks(self) -> Landmarks:
        return Landmarks(self.blank.photo, self.blank.zoom, self._fine.points)

    def _by_markers(self, seen: list[Marker]) -> list[RoughPlacement]:
        own = dict(self.blank.markers[1])
        common = [marker for marker in seen if marker.number in own]
        if len({marker.number for marker in common}) < len(common):
            raise DataError("it shows the form more than once: give each page a picture of its own")
        if not common:
            return []
        anchors = np.vstack([own[marker.number] for marker in common])
        places = np.vstack([marker.corners for marker in common])
        homography, _ = cv2.findHomography(anchors, places)
        return [] if homography is None else [RoughPlacement(homography, anchors, places)]

    def _cause(self, seen: list[Marker], by_markers: list[_Fit]) -> str:
        """What to say if the print gives no placement either."""
        own = {marker.number for marker in self.blank.markers[1]}
        others = sorted({marker.number for marker in seen} - own)
        if 2 * len(others) > len(seen):
            return f"not this form: its markers {listed(map(str, others))} are not the blank's"
        if by_markers:
            return f"it has this form's markers, but {self._objection(by_markers[0])}"
        return "not this form, or it cannot be aligned: the blank's print was not found in it"

    def _by_print(self, photo: Photo, cause: str) -> Placement:
        fits = list[_Fit]()
        if len(self._fine.tiles) >= _FEWEST_TILES:
            survey = Survey.of(photo)
            guesses = by_frames(self._landmarks, survey, _GUESSES)
            tried = self._roughly(guesses[:1], photo)
            fits = [fit for rough in tried if (fit := self._if_it_passes(rough, photo))]
            if fits and self._is_beyond_doubt(fits[0], tried[0], guesses[1:], photo):
                return fits[0].placement
            placements = self._contenders(tried + self._roughly(guesses[1:], photo), photo)
            done = tried[0] if fits else None
            fits += self._finely([own for own in placements if own is not done], photo)
            if all(map(self._objection, fits)):
                fits += self._fits(by_details(self._landmarks, survey), photo)
        if not (passed := [fit for fit in fits if not self._objection(fit)]):
            raise DataError(cause)
        best = max(passed, key=_found)
        if self._repeats_itself or not _is_whole(best):
            passed += self._fits([self._turned(best.placement)], photo)
        if any(self._fits_as_well(fit, best) for fit in passed):
            raise DataError(
                "it cannot be aligned: the form's print fits it in more than one way, and no "
                "marker says which"
            )
        return best.placement

    def _if_it_passes(self, rough: Placement, photo: Photo) -> _Fit | None:
        if self._objection(fit := self._finished(rough, photo)):
            return None
        return fit if _is_well_fitted(fit) else self._curled(fit, photo)

    def _is_beyond_doubt(
        self, fit: _Fit, rough: Placement, others: list[RoughPlacement], photo: Photo
    ) -> bool:
        """The likeliest guess is nearly always right. If it finds nearly all the print, another
        could do as well only on a blank that repeats itself, or on a second copy beside it."""
        if self._objection(fit) or not (_is_whole(fit) and _is_well_fitted(fit)):
            return False
        if self._repeats_itself:
            return False
        printed, to_units = Area.around(self._fine.points), np.linalg.inv(fit.placement.homography)
        beside = [
            guess
            for guess in others
            if not printed.holds(projected(to_units @ guess.homography, printed.centre[None]))[0]
        ]
        return all(
            own is rough for own in self._contenders([rough, *self._roughly(beside, photo)], photo)
        )

    @cached_property
    def _repeats_itself(self) -> bool:
        """Whether the blank fits itself in another way too: turned, or shifted by a row."""
        photo, own = self.blank.photo, Placement(np.diag([self.blank.zoom, self.blank.zoom, 1]))
        guesses = [*self._landmarks.on_itself(_GUESSES + 1), self._turned(own)]
        others = [Placement(guess.homography) for guess in guesses]
        fits = (self._finished(other, photo) for other in others if self._are_apart(other, own))
        return not all(map(self._objection, fits))

    def _roughly(self, guesses: list[RoughPlacement], photo: Photo) -> list[Placement]:
        rough = self._patterns[_ROUGH]
        return [
            self._bent(fit_flat(guess, photo, rough, _FIRST_PASS[1]), photo, [_FIRST_PASS])
            for guess in guesses
            if is_possible(guess.homography, Area.around(guess.anchors))
        ]

    def _rough_score(self, placement: Placement, photo: Photo) -> float:
        rough = self._patterns[_ROUGH]
        return float(rough.similarity(rough.seen_in(photo, placement)).mean())

    def _fits(self, guesses: list[RoughPlacement], photo: Photo) -> list[_Fit]:
        return self._finely(self._contenders(self._roughly(guesses, photo), photo), photo)

    def _finely(self, placements: list[Placement], photo: Photo) -> list[_Fit]:
        fits = [self._finished(placement, photo) for placement in placements]
        if any(map(_is_well_fitted, fits)):
            return fits
        return [self._curled(fit, photo) for fit in fits]

    def _contenders(self, placements: list[Placement], photo: Photo) -> list[Placement]:
        """Several guesses often end in one place, and then only the best of them goes on."""
        if len(placements) < 2:
            return placements
        scores, found = [self._rough_score(own, photo) for own in placements], list[Placement]()
        for at in np.argsort(scores)[::-1].tolist():
            is_new = all(self._are_apart(placements[at], other) for other in found)
            if is_new and scores[at] > max(scores) - _CONTENDS:
                found.append(placements[at])
        return found

    def _curled(self, fit: _Fit, photo: Photo) -> _Fit:
        """Fitted again as a page that bends a lot, if that is better."""
        curled = self._bent(Placement(fit.placement.homography), photo, _CURLED_PASSES)
        return max(fit, self._finished(curled, photo), key=_found)

    def _bent(
        self, placement: Placement, photo: Photo, passes: list[tuple[float, int, int]]
    ) -> Placement:
        for size, reach, spacing in passes:
            placement = fit_bend(placement, photo, self._patterns[size], reach, spacing)
        return placement

    def _finished(self, placement: Placement, photo: Photo) -> _Fit:
        """The print is compared where the last bend puts each tile, which saves a second view."""
        fine, (_, reach, spacing) = self._fine, _LAST_PASS
        seen = fine.seen_in(photo, placement)
        pulls = fine.pulls(seen, reach, fine.is_shown(photo, placement))
        placement = bent_by(pulls, placement, fine, reach, spacing)
        shifts = placement.bends[-1].shifts(fine.points) if len(pulls.points) else 0
        is_shown = fine.is_shown(photo, placement)
        is_there = is_shown & (fine.similarity(seen, shifts) > _THERE)
        return _Fit(placement, is_shown, is_there)

    def _objection(self, fit: _Fit) -> str:
        if fit.is_shown.sum() < _LEAST_SHOWN * len(fit.is_shown):
            return "more than half of the form would lie outside the picture"
        # A scan in black and white loses its hairlines.
        counted = fit.is_shown & (fit.is_there | ~self._fine.is_hairline)
        kinds = {"print": counted, "lettering": fit.is_shown & self._fine.is_lettering}
        for kind, tiles in kinds.items():
            if (
                tiles.sum() >= _FEWEST_TILES
                and (share := fit.is_there[tiles].mean()) < _LEAST_THERE
            ):
                return f"only {share:.0%} of the blank's {kind} is in its place"
        return ""

    def _turned(self, placement: Placement) -> RoughPlacement:
        """The same, upside down."""
        corners = Area.around(self._fine.points).grown(1).corners
        places = np.roll(placement.to_picture(corners), 2, axis=0)
        return RoughPlacement(
            cv2.getPerspectiveTransform(np.float32(corners), np.float32(places)), corners
        )

    def _are_apart(self, other: Placement, best: Placement) -> bool:
        points = self._fine.points
        gaps = np.linalg.norm(other.to_picture(points) - best.to_picture(points), axis=1)
        return bool(np.median(gaps) >= _APART * best.detail(points.mean(axis=0)).mean())

    def _fits_as_well(self, other: _Fit, best: _Fit) -> bool:
        if self._objection(other) or not self._are_apart(other.placement, best.placement):
            return False
        # What is outside the picture speaks for neither.
        lacks, best_lacks = ((fit.is_shown > fit.is_there).sum() for fit in (other, best))
        return bool(lacks < _DECISIVE * (1 + best_lacks) and lacks < best_lacks + _FEWEST_TILES)

    def _check_markers(self, placement: Placement, seen: list[Marker]) -> None:
        """Forms may differ in nothing else."""
        for own in self.blank.markers[1]:
            place = Area.around(placement.to_picture(own.corners))
            for number, corners in seen:
                if number != own.number and place.holds(corners.mean(axis=0)):
                    raise DataError(
                        f"not this form: it has marker {number} where the blank has {own.number}"
                    )
