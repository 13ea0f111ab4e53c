"""Geometry on glyphs: 2-D uint8 arrays with ink 255 on paper 0."""

import cv2
import numpy as np


def binarise(glyph: np.ndarray) -> np.ndarray:
    """Ink is what reaches half of the strongest ink, so that no glyph comes out empty."""
    return cv2.threshold(glyph, int(glyph.max()) // 2, 255, cv2.THRESH_BINARY)[1]


def crop(glyph: np.ndarray) -> np.ndarray:
    left, top, width, height = cv2.boundingRect(glyph)
    return glyph[top : top + height, left : left + width] if width else glyph


def pad(glyph: np.ndarray, margin: int) -> np.ndarray:
    return cv2.copyMakeBorder(glyph, margin, margin, margin, margin, cv2.BORDER_CONSTANT, value=0)


def resize(image: np.ndarray, height: int, width: int) -> np.ndarray:
    shrinking = height < image.shape[0] or width < image.shape[1]
    method = cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR
    return cv2.resize(image, (width, height), interpolation=method)


def scale_to(glyph: np.ndarray, side: int) -> np.ndarray:
    """Resize so that the longer side is `side`, keeping the aspect."""
    factor = side / max(glyph.shape)
    return resize(glyph, *(max(1, round(length * factor)) for length in glyph.shape))


def fit_square(glyph: np.ndarray, side: int) -> np.ndarray:
    """Centre the ink's bounding box in a square that it fills, keeping the aspect."""
    scaled = scale_to(crop(glyph), side)
    top, left = (side - scaled.shape[0]) // 2, (side - scaled.shape[1]) // 2
    square = np.zeros((side, side), np.uint8)
    square[top : top + scaled.shape[0], left : left + scaled.shape[1]] = scaled
    return square


def largest_part(glyph: np.ndarray) -> np.ndarray | None:
    """Where the largest connected part is, as booleans; None unless the ink has several."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats(glyph)
    return labels == 1 + stats[1:, cv2.CC_STAT_AREA].argmax() if count > 2 else None


def disc(diameter: int) -> np.ndarray:
    return cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (diameter, diameter))


def skeleton(glyph: np.ndarray) -> np.ndarray:
    """The ink thinned to lines one pixel wide, as booleans."""
    from skimage.morphology import skeletonize

    return skeletonize(glyph > 0)


def pen_width(ink: np.ndarray) -> float:
    """Twice the ink's area over the length of its outline, in pixels."""
    mask = pad((ink > 0).astype(np.uint8), 1)
    edges = np.count_nonzero(mask[1:] != mask[:-1]) + np.count_nonzero(mask[:, 1:] != mask[:, :-1])
    # Counting pixel edges overstates the length of a slanted outline by 4/pi on average.
    return float(2 * np.count_nonzero(mask) / max(1.0, edges * np.pi / 4))


def unit_images(images: np.ndarray, height: int, width: int) -> np.ndarray:
    """A batch as float32 (n, height, width) with ink 1. A flat row is an image one pixel high."""
    batch = images.reshape(len(images), -1, images.shape[-1]).astype(np.float32) / 255
    if batch.shape[1:] == (height, width):
        return batch
    return np.stack([resize(image, height, width) for image in batch])
