"""A field that no model reads: a place for joined writing, a signature or a bar code."""

from dataclasses import dataclass
from typing import Self

from dastkhat.forms.blank import Blank
from dastkhat.forms.frames import Frame
from dastkhat.forms.placement import Area, Photo, Placement
from dastkhat.forms.rows import DEEPEST_FREE, stretches
from dastkhat.forms.visibility import find_hindrances
from dastkhat.reasons.doubt import Doubt

_MARGIN = 0.5


@dataclass(frozen=True)
class Space:
    area: Area
    frame: Frame

    @classmethod
    def of(cls, blank: Blank, area: Area) -> Self:
        return cls(area, Frame.of(blank, area, min(area.height, DEEPEST_FREE), _MARGIN))

    def hindrances(self, photo: Photo, placement: Placement) -> list[Doubt]:
        """Why it cannot be seen."""
        fitted = self.frame.fit(photo, placement)
        causes = find_hindrances(stretches(self.area), self.frame, fitted, photo)
        return list(filter(None, causes))
