"""Where a blank has ink."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dastkhat.forms.blank import Blank
from dastkhat.forms.pattern import thin_ink
from dastkhat.forms.placement import Area, Canvas

# Pixels to a unit, at which the dots of a line stay apart.
ZOOM = 2
# Print takes away this share of the paper's light, which the smudges of a scan do not.
_PALEST_PRINT = 0.18
# In units: what belongs to a code or a marker reaches this far past its corners.
_AROUND_CODE = 4


@dataclass(frozen=True)
class PrintMap:
    """`ink` is from 0 to 1, and `mask` is 0 or 1. Neither has the `codes`, which are the areas of
    QR codes, bar codes and markers."""

    canvas: Canvas
    ink: np.ndarray
    mask: np.ndarray
    codes: list[Area]

    @classmethod
    def of(cls, blank: Blank) -> Self:
        canvas = Canvas(blank.area, ZOOM)
        ink, codes = thin_ink(blank.view(canvas)), [*blank.marked, *_code_areas(blank)]
        for area in codes:
            ink[canvas.window(area)] = 0
        is_ink = ink > _PALEST_PRINT + np.median(ink[::8, ::8])
        return cls(canvas, ink, is_ink.view(np.uint8), codes)

    def share(self, area: Area) -> float:
        """Of an area that is inked."""
        window = self.mask[self.canvas.window(area)]
        return float(window.mean()) if window.size else 0.0


def _code_areas(blank: Blank) -> list[Area]:
    """Also of those that cannot be decoded."""
    import zxingcpp

    grey = np.ascontiguousarray(blank.photo.grey)
    outlines = [
        np.array(
            [
                (at.x, at.y)
                for at in (own.top_left, own.top_right, own.bottom_right, own.bottom_left)
            ]
        )
        for code in zxingcpp.read_barcodes(grey, return_errors=True)
        # Only these have patterns of their own, which no comb or table could pass for.
        if code.valid or code.format == zxingcpp.BarcodeFormat.QRCode
        for own in [code.position]
    ]
    return [Area.around(outline / blank.zoom).grown(_AROUND_CODE) for outline in outlines]
