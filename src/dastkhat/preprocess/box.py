"""Fitting a glyph's bounding box to a fixed size, as Matin Niya and Sajed do."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Preprocessor, setting
from dastkhat.core.rules import flag, whole
from dastkhat.glyphs import geometry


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
        image = geometry.crop(glyph) if self.stretch else geometry.fit_square(glyph, side)
        image = geometry.resize(image, self.height, self.width)
        if self.binary or self.thin:
            image = geometry.binarise(image)
        return geometry.skeleton(image).astype(np.uint8) * np.uint8(255) if self.thin else image
