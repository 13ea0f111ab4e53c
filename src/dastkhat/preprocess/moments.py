"""Moment normalisation with an aspect-adaptive map (Liu, Nakashima, Sako and Fujisawa)."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from dastkhat.core import glyphs
from dastkhat.core.estimator import Preprocessor, setting
from dastkhat.core.rules import flag, number, whole


@dataclass(eq=False, kw_only=True)
class MomentPreprocessor(Preprocessor):
    """Centre the ink and scale `spread` standard deviations of it to `size` pixels. Nothing of
    the glyph's size in pixels is left.

    With `split_marks` the result is (4, size, size): the glyph, the glyph stretched to fill the
    square, its largest part alone, and its other parts alone. Dots far from the body then stay in
    view, and fill a picture of their own, where they can be counted.
    """

    size: int = setting(32, whole(8))
    spread: float = setting(4.4, number(1))
    split_marks: bool = setting(False, flag)

    def normalise(self, glyph: np.ndarray) -> np.ndarray:
        whole_glyph = self._place(glyph)
        if not self.split_marks:
            return whole_glyph
        views = [whole_glyph, glyphs.resize(glyphs.crop(glyph), self.size, self.size)]
        count, labels, stats, _ = cv2.connectedComponentsWithStats(glyphs.binarise(glyph))
        if count <= 2:
            return np.stack([*views, whole_glyph, np.zeros_like(whole_glyph)])
        is_body = labels == 1 + stats[1:, cv2.CC_STAT_AREA].argmax()
        body = glyph * is_body
        # A floor on the marks' extent keeps one dot smaller than three.
        floor = 0.4 * max(glyphs.crop(body).shape)
        return np.stack([*views, self._place(body), self._place(glyph * ~is_body, floor)])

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
            smaller = glyphs.scale_to(glyph, max(1, int(max(glyph.shape) * factor)))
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
