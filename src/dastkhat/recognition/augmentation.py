"""Test-time augmentation for finely written glyphs.

A stroke two or three pixels wide changes by a third with each pixel that a threshold gives or
takes, and the model's answer may turn on that. Its mean over a thinner and a thicker drawing is
steadier, and shows the doubt.
"""

import cv2
import numpy as np

from dastkhat.glyphs.geometry import crop, pad, pen_width
from dastkhat.models.model import Model

# A pen of fewer pixels is drawn coarsely.
_FINE_PEN = 3.0
# The glyph is enlarged by this much, blurred by half a pixel, and cut at these shares of its peak.
_ZOOM, _LEVELS = 3, (0.2, 0.6)


def augmented_probabilities(glyphs: list[np.ndarray], model: Model) -> np.ndarray:
    """(n, labels), as `Model.probabilities`."""
    fine = [at for at, glyph in enumerate(glyphs) if pen_width(glyph) < _FINE_PEN]
    variants = [drawing for at in fine for drawing in _variants(glyphs[at])]
    probabilities, others = np.split(
        model.probabilities(model.extract(glyphs + variants)), [len(glyphs)]
    )
    others = others.reshape(len(fine), len(_LEVELS), probabilities.shape[1])
    probabilities[fine] = (probabilities[fine] + others.sum(axis=1)) / (1 + len(_LEVELS))
    return probabilities


def _variants(glyph: np.ndarray) -> list[np.ndarray]:
    soft = cv2.GaussianBlur(cv2.resize(pad(glyph, 2), None, fx=_ZOOM, fy=_ZOOM), (0, 0), _ZOOM / 2)
    return [crop((soft > level * soft.max()) * np.uint8(255)) for level in _LEVELS]
