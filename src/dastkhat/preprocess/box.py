"""Fitting a glyph's bounding box to a fixed size, as Matin Niya and Sajed do."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core import glyphs
from dastkhat.core.estimator import Preprocessor, setting
from dastkhat.core.rules import flag, whole


@dataclass(eq=False, kw_only=True)
class BoxPreprocessor(Preprocessor):
    """Scale to `height` × `width`. With `stretch` the ink fills both; else it keeps its aspect."""

    height: int = setting(24, whole(4))
    width: int = setting(24, whole(4))
    stretch: bool = setting(True, flag)
    binary: bool = setting(True, flag)
    thin: bool = setting(False, flag)

    def normalise(self, glyph: np.ndarray) -> np.ndarray:
        side = max(self.height, self.width)
        image = glyphs.crop(glyph) if self.stretch else glyphs.fit_square(glyph, side)
        image = glyphs.resize(image, self.height, self.width)
        if self.binary or self.thin:
            image = glyphs.binarise(image)
        return glyphs.skeleton(image).astype(np.uint8) * np.uint8(255) if self.thin else image
