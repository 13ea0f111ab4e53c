"""Shading: pale print over an area, as in shaded boxes. It counts as paper, not as ink."""

import cv2
import numpy as np

from dastkhat.imaging.ink import Ink
from dastkhat.imaging.lines import kernel

# Shading's strength lies between these.
_PALEST_SHADING, DARKEST_SHADING = 0.04, 0.4
# A printer or a camera may make it this many times as strong as the blank has it.
_DARKER = 2
# In pixels: grain and halftone dots are smaller than this, and a photo's shading lies this near.
_GRAIN, _NEAR = 5, 13


def find_shading(blank: np.ndarray, narrowest: int) -> np.ndarray:
    """Its strength on a view of a blank. No stroke is `narrowest` pixels wide."""
    smooth = cv2.blur(blank, (_GRAIN, _GRAIN))
    ground = cv2.morphologyEx(smooth, cv2.MORPH_CLOSE, kernel(narrowest, narrowest))
    shading = 1 - ground / np.float32(max(1, ground.max()))
    return np.asarray(shading * ((shading > _PALEST_SHADING) & (shading < DARKEST_SHADING)))


def without_shading(ink: Ink, shading: np.ndarray, narrowest: int) -> Ink:
    """`shading` is the blank's. What is far darker than that is a blot, and stays."""
    if not shading.any():
        return ink
    smooth = cv2.medianBlur(ink.strength, _GRAIN)
    wide = cv2.morphologyEx(smooth, cv2.MORPH_OPEN, kernel(narrowest, narrowest))
    taken = wide.clip(0, _DARKER * cv2.dilate(shading, kernel(_NEAR, _NEAR)))
    return Ink((ink.strength - taken) / (1 - taken), ink.grain)
