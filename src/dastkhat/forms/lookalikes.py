"""Choosing among blanks that share most of their print, by the places in which they differ."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import cv2
import numpy as np

from dastkhat.forms.alignment import Aligner
from dastkhat.forms.barcodes import codes_in
from dastkhat.forms.blank import Blank
from dastkhat.forms.pattern import thin_ink
from dastkhat.forms.placement import Area, Canvas, Photo, Placement

# Pixels to a unit, at which one printed digit is told from another. Other lengths are in pixels.
_ZOOM, _BLUR = 1.5, 1.0
# Print is compared in tiles of this side, each of which may be this far from its place.
_TILE, _REACH = 24, 4
# Two tiles differ if their squared differences sum to this much: about a letter's dot.
_DIFFERS = 1.5
# A page is nearer to its own blank than to the next by this share of what lies between the two.
_DECISIVE = 0.2
# The tone of the print is that of this percentile of the pixels that have some.
_TONE, _SOME_INK = 90, 0.1


def _ink(grey: np.ndarray) -> np.ndarray:
    """With the print at about 1, however dark it was printed, and a margin for the search."""
    ink = cv2.GaussianBlur(thin_ink(grey), (0, 0), _BLUR)
    ink -= np.median(ink[::8, ::8])
    inked = ink[::2, ::2][ink[::2, ::2] > _SOME_INK]
    tone = np.percentile(inked, _TONE) if len(inked) else 1
    return np.pad((ink / np.float32(tone)).clip(0, 1), (_REACH, _REACH + _TILE))


def _around(ink: np.ndarray, corner: np.ndarray) -> np.ndarray:
    """A tile with its reach."""
    return np.asarray(ink[corner[0] :, corner[1] :][: _TILE + 2 * _REACH, : _TILE + 2 * _REACH])


def _distance(around: np.ndarray, own: np.ndarray) -> float:
    """Between two tiles, each with its reach."""
    return float(
        cv2.matchTemplate(around, own[_REACH:-_REACH, _REACH:-_REACH], cv2.TM_SQDIFF).min()
    )


@dataclass(frozen=True)
class Lookalikes:
    """`homographies` take the units of the first blank to those of each. `corners` (n, 2) are the
    tiles in which some differ, and `tiles` has for each blank what it prints around those."""

    blanks: list[Blank]
    homographies: list[np.ndarray]
    corners: np.ndarray
    tiles: np.ndarray

    @classmethod
    def of(cls, blanks: list[Blank], homographies: list[np.ndarray]) -> Self:
        def ink(at: int) -> np.ndarray:
            to_pixels = np.diag([blanks[at].zoom, blanks[at].zoom, 1]) @ homographies[at]
            return _ink(blanks[at].photo.view(Placement(to_pixels), Canvas(blanks[0].area, _ZOOM)))

        inks = [ink(at).astype(np.float16) for at in range(len(blanks))]
        first, differing = inks[0].astype(np.float32), set[tuple[int, int]]()
        for other in (ink.astype(np.float32) for ink in inks[1:]):
            squares = np.square(first - other)[_REACH:-_REACH, _REACH:-_REACH]
            sums = cv2.boxFilter(squares, -1, (_TILE, _TILE), anchor=(0, 0), normalize=False)
            for corner in np.argwhere(sums[:-_TILE:_TILE, :-_TILE:_TILE] > _DIFFERS) * _TILE:
                pair = _around(first, corner), _around(other, corner)
                if max(_distance(*pair), _distance(*pair[::-1])) > _DIFFERS:
                    differing.add((corner[0], corner[1]))
        corners = np.array(sorted(differing), int).reshape(-1, 2)
        tiles = np.array([[_around(ink, corner) for corner in corners] for ink in inks], np.float32)
        return cls(blanks, homographies, corners, tiles)

    @cached_property
    def _codes(self) -> list[set[str]]:
        return [{text for text, _ in codes_in(blank.photo.grey)} for blank in self.blanks]

    def likeliest(self, photo: Photo, aligned_to: int, placement: Placement) -> list[int]:
        """The blank that the page is a copy of, or two that it fits equally well. The `placement`
        is that of one of them."""
        among = self._by_codes(photo)
        if len(among) == 1 or not len(self.corners):
            return among[:2]
        seen = self._seen(photo, aligned_to, placement)
        costs = {at: sum(map(_distance, seen, self.tiles[at])) for at in among}
        best, second = sorted(among, key=costs.__getitem__)[:2]
        between = sum(map(_distance, self.tiles[best], self.tiles[second]))
        is_clear = between > _DIFFERS and costs[second] - costs[best] > _DECISIVE * between
        return [best] if is_clear else [best, second]

    def _by_codes(self, photo: Photo) -> list[int]:
        """Those with a bar code that the page has too, if that tells any apart."""
        everyone = list(range(len(self.blanks)))
        if not (telling := set.union(*self._codes) - set.intersection(*self._codes)):
            return everyone
        seen = telling & {text for text, _ in codes_in(photo.grey)}
        return [at for at in everyone if seen <= self._codes[at]] or everyone

    @cached_property
    def _by_shared_print(self) -> Aligner:
        sides = np.full(2, _TILE)
        tiles = (Area(*np.append(corner[::-1], sides) / _ZOOM) for corner in self.corners)
        return Aligner(self.blanks[0], tuple(tile.grown(_TILE / _ZOOM) for tile in tiles))

    def _seen(self, photo: Photo, aligned_to: int, placement: Placement) -> list[np.ndarray]:
        """Aligning bends the page towards the blank that was tried, and so would favour that."""
        fair = self._by_shared_print.refitted(photo, placement, self.homographies[aligned_to])
        ink = _ink(photo.view(fair, Canvas(self.blanks[0].area, _ZOOM)))
        return [_around(ink, corner) for corner in self.corners]
