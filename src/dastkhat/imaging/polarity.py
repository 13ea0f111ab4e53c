"""Whether a picture's ink is darker or lighter than its paper.

Ink is dark unless everything says otherwise: the darker tone must be near black, and lie where
paper lies. In a photo, where that tone may be a shadow, the lighter must also look like ink.
"""

import cv2
import numpy as np

from dastkhat.glyphs.geometry import scale_to

# Enough to see which tone lies where.
_SIDE = 96
# Nobody writes in white on anything paler than a blackboard.
_PALEST_DARK_GROUND = 100
# Tones this close to black and white were drawn or thresholded, and hold no shadow.
_PURE = 8
# In a tight crop a blot may hold half of the border, but it alone reaches every edge in one
# piece. That counts for this much against its being paper.
_TIGHT_CROP = 0.5
# A tone that lines the border and takes up less of the picture than this is a frame.
_MOST_FRAME = 0.4
# As shares of the picture's side and of its area.
_THICKEST_STROKE, _LARGEST_BLOT = 0.15, 0.2
# A picture with a shorter side, in pixels, has no room for a frame or a shadow.
SMALLEST_CELL = 30


def ink_is_light(grey: np.ndarray) -> bool:
    if min(grey.shape) > _SIDE:
        grey = scale_to(grey, round(max(grey.shape) * _SIDE / min(grey.shape)))
    light = cv2.threshold(grey, 0, 1, cv2.THRESH_OTSU)[1]
    if (lit := cv2.countNonZero(light)) in (0, light.size):
        return bool(grey.mean() < _PALEST_DARK_GROUND)
    is_thin = min(grey.shape) >= SMALLEST_CELL and 1 - lit / light.size < _MOST_FRAME
    if is_thin and cv2.mean(grey, light)[0] < 255 - _PURE:
        return False
    if cv2.mean(grey, 1 - light)[0] > _PALEST_DARK_GROUND or not _lies_as_paper(1 - light):
        return False
    is_pure = max(np.median(grey[light == 0]), 255 - np.median(grey[light > 0])) < _PURE
    return bool(is_pure) or (_lies_as_ink(light) and _detail_is_light(grey))


def _lies_as_paper(dark: np.ndarray) -> bool:
    """Paper holds the border and the corners. So does a frame, which is told by being thin."""
    is_paper = _paper_score(dark) > _paper_score(1 - dark)
    tone = dark if is_paper else 1 - dark
    is_thin = min(tone.shape) >= SMALLEST_CELL and tone.mean() < _MOST_FRAME
    return is_paper != bool(is_thin and _spans(tone).any())


def _paper_score(tone: np.ndarray) -> float:
    is_glyph = _spans(tone).all(axis=1).any()
    return float(border(tone).mean() + corners(tone).mean() - _TIGHT_CROP * is_glyph)


def _spans(tone: np.ndarray) -> np.ndarray:
    """(pieces, 2): whether each piece of the tone is as wide as the picture, and as high."""
    return cv2.connectedComponentsWithStats(tone)[2][1:, 2:4] == tone.shape[::-1]


def _lies_as_ink(light: np.ndarray) -> bool:
    """Not so a slip of paper on a black desk, or the lit corner of a page in shadow."""
    square = np.ones((round(_THICKEST_STROKE * min(light.shape)) | 1,) * 2, np.uint8)
    unruled = cv2.morphologyEx(light, cv2.MORPH_CLOSE, None)
    wide = cv2.morphologyEx(unruled, cv2.MORPH_OPEN, square)
    return bool(wide.mean() < _LARGEST_BLOT and not corners(wide).any())


def _detail_is_light(grey: np.ndarray) -> bool:
    """Whether what stands out most from its own surroundings is lighter than they are."""
    window = max(3, min(grey.shape) // 2) | 1
    detail = grey.astype(np.float32) - cv2.medianBlur(grey, window)
    return bool((detail * detail * detail).sum() > 0)


def corners(image: np.ndarray) -> np.ndarray:
    return image[[0, 0, -1, -1], [0, -1, 0, -1]]


def border(image: np.ndarray) -> np.ndarray:
    return np.concatenate([image[0], image[-1], image[:, 0], image[:, -1]])
