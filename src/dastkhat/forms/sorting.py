"""Finding which page of which form a picture shows, without aligning it to them all."""

import logging
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.alignment import Aligner
from dastkhat.forms.form import Form
from dastkhat.forms.keypoints import NEAR_IF_FLAT, Keypoints
from dastkhat.forms.lookalikes import Lookalikes
from dastkhat.forms.placement import Photo, Placement
from dastkhat.recognition.inputs import Picture

# Larger photos are shrunk to this side, which is A4 at 340 dpi.
_LARGEST_PHOTO = 4100
# A JPEG is decoded at half its size or less if that leaves this side, which is A4 at 250 dpi.
_ENOUGH = 2900
# A picture is aligned to at most this many blanks, the likeliest first.
_TRIES = 3
# Two blanks look alike if this share of the key points of the plainer one agree.
_ALIKE = 0.3
# Key points are first sought at this many pixels to a unit, which takes a quarter of the time. That
# is enough if one blank has this many that agree, and this many times as many as any other.
_COARSE, _PLAIN_MATCHES, _PLAIN_LEAD = 0.5, 30, 2

log = logging.getLogger(__name__)


class FoundPage(NamedTuple):
    """`form` and `page` are indices."""

    form: int
    page: int
    placement: Placement


class _Family(NamedTuple):
    """Blanks that look alike, by their indices, with the homographies from the first."""

    members: list[int]
    homographies: list[np.ndarray]


def photo_of(picture: Picture) -> Photo:
    """Raises DataError."""
    return Photo(picture.page(full_size=True, grey_side=_ENOUGH).grey(_LARGEST_PHOTO))


@dataclass(frozen=True)
class Sorter:
    forms: list[Form]

    def find(self, photo: Photo, tries: int = _TRIES) -> FoundPage:
        """Raises DataError with the cause."""
        if len(self._aligners) == 1:
            return FoundPage(0, 0, self._aligners[0].align(photo))
        causes = []
        for at in self._likeliest(photo)[:tries]:
            try:
                placement = self._aligners[at].align(photo)
            except DataError as error:
                causes.append(f"{self._title(at)}: {error}")
                log.debug("%s", causes[-1])
                continue
            own = self._among_its_like(photo, at, placement)
            placement = placement if own == at else self._aligners[own].align(photo)
            return FoundPage(*self._pages[own], placement)
        raise DataError(f"it fits no form. The nearest is {causes[0]}")

    def prepare(self) -> None:
        """Work out once what every worker would need."""
        if len(self._aligners) > 1:
            log.debug("%d blanks look like another", len(self._lookalikes))

    @cached_property
    def _pages(self) -> list[tuple[int, int]]:
        return [(f, p) for f, form in enumerate(self.forms) for p in range(len(form.pages))]

    @cached_property
    def _aligners(self) -> list[Aligner]:
        return [self.forms[form].pages[page].aligner for form, page in self._pages]

    def _title(self, at: int) -> str:
        form, page = self.forms[self._pages[at][0]], self._pages[at][1]
        return form.name + f" (page {form.pages[page].number})" * (len(form.pages) > 1)

    @cached_property
    def _keypoints(self) -> list[Keypoints]:
        return [Keypoints.of(aligner.blank.photo) for aligner in self._aligners]

    @cached_property
    def _coarse_keypoints(self) -> list[Keypoints]:
        return [Keypoints.of(aligner.blank.photo, _COARSE) for aligner in self._aligners]

    def _likeliest(self, photo: Photo) -> list[int]:
        """By the markers that it shows, and then by its print."""
        shares = [aligner.share_of_markers(photo) for aligner in self._aligners]
        if shares.count(max(shares)) == 1 and max(shares) == 1:
            return [shares.index(1)]
        counts = self._agreeing(self._coarse_keypoints, Keypoints.of(photo, _COARSE))
        if not self._is_plain(counts):
            counts = self._agreeing(self._keypoints, Keypoints.of(photo))
        return sorted(range(len(counts)), key=lambda at: (-shares[at], -counts[at]))

    def _agreeing(self, blanks: list[Keypoints], seen: Keypoints) -> list[int]:
        counts = [own.agreement(seen).matches for own in blanks]
        log.debug("key points that agree: %s", {self._title(n): c for n, c in enumerate(counts)})
        return counts

    def _is_plain(self, counts: list[int]) -> bool:
        """Whether one blank is far ahead of all but those that look like it."""
        best = counts.index(max(counts))
        alike = self._lookalikes[best][0] if best in self._lookalikes else [best]
        others = [count for at, count in enumerate(counts) if at not in alike]
        return counts[best] >= max(_PLAIN_MATCHES, _PLAIN_LEAD * max(others, default=0))

    @cached_property
    def _lookalikes(self) -> dict[int, tuple[list[int], Lookalikes]]:
        """For each blank that has any: their indices, its own among them, and their differences."""
        families = list[_Family]()
        for at in range(len(self._aligners)):
            for family in families:
                if (homography := self._from_first(family.members[0], at)) is not None:
                    family.members.append(at)
                    family.homographies.append(homography)
                    break
            else:
                families.append(_Family([at], [np.eye(3)]))
        found: dict[int, tuple[list[int], Lookalikes]] = {}
        for members, homographies in (family for family in families if len(family.members) > 1):
            alike = Lookalikes.of([self._aligners[at].blank for at in members], homographies)
            found |= dict.fromkeys(members, (members, alike))
        return found

    def _from_first(self, first: int, other: int) -> np.ndarray | None:
        """The homography between two blanks, if they look alike and no marker tells them apart."""
        numbers = [{m.number for m in self._aligners[at].blank.markers[1]} for at in (first, other)]
        if numbers[0] - numbers[1] and numbers[1] - numbers[0]:
            return None
        pair = self._keypoints[first], self._keypoints[other]
        if pair[0].agreement(pair[1]).matches <= _ALIKE * min(len(own.points) for own in pair):
            return None
        return pair[0].agreement(pair[1], NEAR_IF_FLAT).homography

    def _among_its_like(self, photo: Photo, at: int, placement: Placement) -> int:
        if at not in self._lookalikes:
            return at
        members, alike = self._lookalikes[at]
        best, *others = (members[n] for n in alike.likeliest(photo, members.index(at), placement))
        if others:
            raise DataError(
                f"it fits {self._title(best)} and {self._title(others[0])} equally well"
            )
        return best
