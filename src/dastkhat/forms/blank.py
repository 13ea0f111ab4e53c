"""The form as it was printed, before anyone wrote on it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.field import Shares
from dastkhat.forms.markers import Marker, find_family
from dastkhat.forms.placement import SIDE, Area, Canvas, Photo, Placement
from dastkhat.imaging.decode import open_pages

# A4 at 300 dpi.
_LARGEST = 3600
# A longer file is a pile that was given in place of the blank.
_MOST_PAGES = 40
# A marker may be hidden or cut off along with this many units of what is around it.
_AROUND_MARKER = 12


@dataclass(frozen=True)
class Blank:
    """`pages` is how many its file has."""

    photo: Photo
    pages: int = 1

    @classmethod
    def load(cls, path: Path, page: int = 1) -> Self:
        return cls.load_pages(path, page)[page]

    @classmethod
    def load_pages(cls, path: Path, only: int | None = None) -> dict[int, Self]:
        """By their numbers, from 1."""
        try:
            pages = open_pages(path.read_bytes(), full_size=True)
            if only and only > len(pages):
                raise DataError(f"it has no page {only}")
            if not only and len(pages) > _MOST_PAGES:
                raise DataError(f"it has {len(pages)} pages, and a form at most {_MOST_PAGES}")
            numbers = [only] if only else range(1, len(pages) + 1)
            return {n: cls(Photo(pages[n - 1]().grey(_LARGEST)), len(pages)) for n in numbers}
        except OSError as error:
            raise DataError(f"{path}: {error.strerror}") from None
        except DataError as error:
            raise DataError(f"{path}: {error}") from None

    @property
    def zoom(self) -> float:
        """Its pixels to a unit."""
        return max(self.photo.grey.shape) / SIDE

    @property
    def area(self) -> Area:
        return Area(*(value / self.zoom for value in self.photo.area))

    @cached_property
    def markers(self) -> tuple[str, list[Marker]]:
        """Their dictionary, and each of them in units."""
        family, found = find_family(self.photo.grey)
        return family, [Marker(number, corners / self.zoom) for number, corners in found]

    @property
    def marked(self) -> list[Area]:
        return [Area.around(marker.corners).grown(_AROUND_MARKER) for marker in self.markers[1]]

    def area_of(self, box: Shares) -> Area:
        return Area(*np.multiply(box, self.area[2:] * 2).tolist())

    def shares_of(self, area: Area) -> Shares:
        return Shares(*np.divide(area, self.area[2:] * 2).clip(0, 1).tolist())

    def view(self, canvas: Canvas) -> np.ndarray:
        paper = int(np.median(self.photo.grey[::16, ::16]))
        return self.photo.view(Placement(np.diag([self.zoom, self.zoom, 1])), canvas, paper)
