"""The coarse grid of Samimi Behbahan and Mousavinasab."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Preprocessor, setting
from dastkhat.core.rules import whole
from dastkhat.glyphs import geometry


@dataclass(eq=False, kw_only=True)
class BlockPreprocessor(Preprocessor):
    """Stretch the glyph to `rows` × `columns` blocks of `block` pixels square. A block is ink if
    more than `least_ink` of its pixels are."""

    rows: int = setting(9, whole(1))
    columns: int = setting(7, whole(1))
    block: int = setting(10, whole(1))
    least_ink: int = setting(40, whole(0))

    def normalise(self, glyph: np.ndarray) -> np.ndarray:
        large = geometry.resize(
            geometry.crop(glyph), self.rows * self.block, self.columns * self.block
        )
        shares = geometry.resize(
            geometry.binarise(large).astype(np.float32), self.rows, self.columns
        )
        return (shares * (self.block**2 / 255) > self.least_ink + 0.5) * np.uint8(255)
