"""Whether a picture's ink is darker or lighter than its paper."""

import cv2
import numpy as np

from dastkhat.core.glyphs import scale_to

_SIDE = 96


def ink_is_light(grey: np.ndarray) -> bool:
    small = scale_to(grey, round(max(grey.shape) * min(1, _SIDE / min(grey.shape))))
    level, light = cv2.threshold(small, 0, 1, cv2.THRESH_OTSU)
    if not light.any() or light.all():
        return bool(small.mean() < 100)
    evidence = _paper_likeness(1 - light) - _paper_likeness(light)
    dark_level, light_level = np.median(small[small <= level]), np.median(small[small > level])
    if max(dark_level, 255 - light_level) < 8:
        return evidence > 0
    if dark_level > 60 and min(small.shape) >= 32 and holds_corner(light, min(small.shape) // 10):
        return False  # a lit corner of shaded paper
    # Shadows part a picture too, but only ink stands out from its own surroundings. And paper
    # is seldom dark unless it is black.
    return evidence + 4 * _light_detail(small) - 5 * min(1, dark_level / 100) > 0


def holds_corner(mask: np.ndarray, side: int) -> bool:
    return any(mask[::y, ::x][:side, :side].all() for y in (1, -1) for x in (1, -1))


def _light_detail(grey: np.ndarray) -> float:
    """From −1, when all that differs from its surroundings is darker, to 1."""
    window = min(255, max(3, min(grey.shape) // 2) | 1)
    detail = grey.astype(np.float32) - cv2.medianBlur(grey, window)
    return float((detail**3).sum() / (np.abs(detail**3).sum() + 1))


def _paper_likeness(mask: np.ndarray) -> float:
    """Paper tends to hold the corners and edges, to be wide, and to be cut up by the ink.
    In a tight crop no one of these is enough."""
    edges = (mask[0], mask[-1], mask[:, 0], mask[:, -1])
    corners = np.mean([mask[0, 0], mask[0, -1], mask[-1, 0], mask[-1, -1]])
    border = np.mean([edge.mean() for edge in edges])
    touched = np.mean([edge.any() for edge in edges])
    depth = cv2.distanceTransform(mask, cv2.DIST_L1, 3).max() / min(mask.shape)
    inner = mask[
        len(mask) // 8 : len(mask) - len(mask) // 8,
        mask.shape[1] // 8 : mask.shape[1] - mask.shape[1] // 8,
    ]
    # What lines the whole border and leaves the inside mostly to the other is a printed frame.
    frame = border > 0.6 and inner.mean() < 0.35 and min(mask.shape) >= 24
    score = 2 * corners + 2 * border + 2 * touched + 2 * min(depth, 1) - 12 * frame
    if min(mask.shape) < 24 and corners >= 0.5:
        # Round a tightly cropped blot or bar, the paper is only chips, none of which spans it.
        sizes = cv2.connectedComponentsWithStats(mask)[2][1:, 2:4]
        score += 4 * (sizes < mask.shape[::-1]).any(axis=1).all() * (mask.mean() < 0.4)
    return float(score)
