"""Moment normalisation with an aspect-adaptive map (Liu, Nakashima, Sako and Fujisawa)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from dastkhat.core.estimator import Preprocessor, setting
from dastkhat.core.rules import choice, list_of, number, whole
from dastkhat.glyphs import geometry

_VIEWS = ("stretched", "body", "marks", "top", "bottom", "thin")


@dataclass(eq=False, kw_only=True)
class MomentPreprocessor(Preprocessor):
    """Centre the ink and scale `spread` standard deviations of it to `size` pixels. Nothing of
    the glyph's size in pixels is left.

    With `views` the result is (1 + views, size, size): the glyph, then each of these, enlarged in
    a picture of its own so that small differences can be seen.

    - `stretched`: the glyph filling the square, so that dots far from the body stay in view
    - `body`, `marks`: its largest part, and its other parts
    - `top`, `bottom`: its halves
    - `thin`: its centre lines, drawn with one pen
    """

    size: int = setting(32, whole(8))
    spread: float = setting(4.4, number(1))
    views: Sequence[str] = setting((), list_of(choice(*_VIEWS)))

    def normalise(self, glyph: np.ndarray) -> np.ndarray:
        if not self.views:
            return self._place(glyph)
        tight = geometry.crop(glyph)
        parted = "body" in self.views or "marks" in self.views
        is_body = geometry.largest_part(geometry.binarise(tight)) if parted else None
        body = tight if is_body is None else tight * is_body
        views = [self._view(tight, body, name) for name in self.views]
        return np.stack([self._place(tight), *views])

    def _view(self, glyph: np.ndarray, body: np.ndarray, name: str) -> np.ndarray:
        if name == "stretched":
            return geometry.resize(glyph, self.size, self.size)
        if name == "top":
            return self._place(glyph[: max(1, len(glyph) // 2)])
        if name == "bottom":
            return self._place(glyph[len(glyph) // 2 :])
        if name == "thin":
            lines = geometry.skeleton(
                geometry.binarise(geometry.pad(geometry.scale_to(glyph, 60), 3))
            )
            return self._place(cv2.dilate(lines * np.uint8(255), geometry.disc(3)))
        if name == "body":
            return self._place(body)
        # A floor on the marks' extent keeps one dot smaller than three.
        return self._place(glyph - body, 0.4 * max(geometry.crop(body).shape))

    def _place(self, glyph: np.ndarray, least_extent: float = 0.0) -> np.ndarray:
        moments = cv2.moments(glyph)
        if (mass := moments["m00"]) == 0:
            return np.zeros((self.size, self.size), np.uint8)
        # A pixel is a square and not a point, which adds 1/12 to the variance.
        width = max(least_extent, self.spread * math.sqrt(moments["mu20"] / mass + 1 / 12))
        height = max(least_extent, self.spread * math.sqrt(moments["mu02"] / mass + 1 / 12))
        longer = max(width, height)
        if longer > 2 * self.size:  # warping samples points, and would miss thin strokes
            factor = 1.5 * self.size / longer
            smaller = geometry.scale_to(glyph, max(1, int(max(glyph.shape) * factor)))
            return self._place(smaller, least_extent * factor)
        narrow = self.size * math.sqrt(math.sin(math.pi / 2 * min(width, height) / longer))
        scale_x = (self.size if width == longer else narrow) / width
        scale_y = (self.size if height == longer else narrow) / height
        middle = (self.size - 1) / 2
        matrix = np.array(
            [
                [scale_x, 0, middle - scale_x * moments["m10"] / mass],
                [0, scale_y, middle - scale_y * moments["m01"] / mass],
            ]
        )
        return cv2.warpAffine(glyph, matrix, (self.size, self.size))
