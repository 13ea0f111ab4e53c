"""Shrinking a whole page, only to search it."""

import cv2
import numpy as np


def halved(grey: np.ndarray) -> np.ndarray:
    """An odd last row or column is left out."""
    height, width = (max(1, side // 2) for side in grey.shape)
    return cv2.resize(
        grey[: 2 * height, : 2 * width], (width, height), interpolation=cv2.INTER_AREA
    )


def quickly_scaled(grey: np.ndarray, side: int) -> np.ndarray:
    """So that its longer side is `side`. Averaging over areas takes five times as long unless it
    halves a picture exactly. What is left to do after halving skips no pixel."""
    size = [max(1, round(length * side / max(grey.shape))) for length in grey.shape[::-1]]
    while max(grey.shape) >= 2 * side:
        grey = halved(grey)
    return cv2.resize(grey, size, interpolation=cv2.INTER_LINEAR)
