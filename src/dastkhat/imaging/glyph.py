"""Finding the one glyph in a picture."""

from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.core.glyphs import crop


class Found(NamedTuple):
    glyph: np.ndarray | None


def find_glyph(pixels: np.ndarray) -> Found:
    grey = pixels if pixels.ndim == 2 else cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY)
    ink = cv2.threshold(grey, 0, 255, cv2.THRESH_OTSU)[1]
    ink = 255 - ink if ink.mean() > 127 else ink
    return Found(crop(ink) if ink.any() else None)
