"""The preprocessing of Shayegan and Aghabozorgi (2014), section 3.1."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np

from dastkhat.core.estimator import Preprocessor, setting
from dastkhat.core.rules import choice, flag, whole
from dastkhat.glyphs.geometry import binarise, crop, fit_square, largest_part, pad, resize, skeleton

_SQUARE = np.ones((3, 3), np.uint8)
_MAX_SLANT = 1.0
_BATCH = 128


@dataclass(eq=False, kw_only=True)
class PaperPreprocessor(Preprocessor):
    """Filter, mend and straighten a glyph, and fit it into `box` and then `size` pixels square.

    Letters differ by their dots, so they need `drop_specks` and `join_parts` off.
    """

    box: int = setting(50, whole(8))
    size: int = setting(20, whole(4))
    median: bool = setting(True, flag)
    morphology: bool = setting(True, flag)
    drop_specks: bool = setting(True, flag)
    join_parts: bool = setting(True, flag)
    slant: str = setting("shear", choice("shear", "rotate", "none"))

    def transform(self, glyphs: Sequence[np.ndarray]) -> np.ndarray:
        batches = (glyphs[start : start + _BATCH] for start in range(0, len(glyphs), _BATCH))
        return np.concatenate([dict(self.steps(batch))["shrink"] for batch in batches])

    def steps(self, batch: Sequence[np.ndarray]) -> Iterator[tuple[str, Any]]:
        """The glyphs after each step, by its name."""
        # At scan size a 3×3 filter is as wide as the pen and would erase strokes.
        images: Any = np.stack([pad(binarise(fit_square(glyph, self.box)), 2) for glyph in batch])
        yield "enlarge", images
        if self.median:
            images = _filter(images, _binary_median)
            yield "median", images
        if self.morphology:
            images = _filter(images, lambda sheet: cv2.morphologyEx(sheet, cv2.MORPH_OPEN, _SQUARE))
            images = _filter(
                images, lambda sheet: cv2.morphologyEx(sheet, cv2.MORPH_CLOSE, _SQUARE)
            )
            yield "open, close", images
        if self.drop_specks or self.join_parts:
            images = [self._mend(image) for image in images]
            yield "mend", images
        if self.slant != "none":
            images = [straighten(image, self.slant) for image in images]
            yield "straighten", images
        images = np.stack([fit_square(image, self.box) for image in images])
        yield "fit", images
        yield "shrink", np.stack([resize(image, self.size, self.size) for image in images])

    def _mend(self, image: np.ndarray) -> np.ndarray:
        if cv2.connectedComponents(image)[0] <= 2:
            return image
        _, labels, stats, _ = cv2.connectedComponentsWithStats(image)
        pen, areas = estimate_pen_width(image), stats[1:, cv2.CC_STAT_AREA]
        if self.drop_specks:
            keep = np.concatenate([[False], (areas >= 2 * pen) | (areas == areas.max())])
            image = keep[labels].astype(np.uint8) * np.uint8(255)
        return join_parts(image, pen) if self.join_parts else image


def _binary_median(image: np.ndarray) -> np.ndarray:
    """The median of nine binary pixels is their majority, which is quicker to find."""
    return cv2.threshold(cv2.blur(image, (3, 3)), 127, 255, cv2.THRESH_BINARY)[1]


def _filter(images: np.ndarray, apply: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Filter a stack as one tall picture, but not a glyph that would lose most of its ink."""
    filtered = apply(images.reshape(-1, images.shape[2])).reshape(images.shape)
    for before, after in zip(images, filtered, strict=True):
        if 2 * cv2.countNonZero(after) <= cv2.countNonZero(before):
            after[:] = before
    return filtered


def estimate_pen_width(image: np.ndarray) -> float:
    """The mean of: the commonest column height, ink per skeleton pixel, and twice the ink per
    outline pixel."""
    ink, columns = cv2.countNonZero(image), np.count_nonzero(image, axis=0)
    mode = np.bincount(columns[columns > 0]).argmax()
    outline = ink - cv2.countNonZero(cv2.erode(pad(image, 1), _SQUARE))
    return float(mode + ink / max(1, skeleton(image).sum()) + 2 * ink / outline) / 3


def join_parts(image: np.ndarray, pen: float) -> np.ndarray:
    """Algorithm 1: link the nearest part to the main one by the shortest line, and repeat."""
    image = image.copy()
    while (is_main := largest_part(image)) is not None:
        away = cv2.distanceTransform((~is_main).view(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
        others, main = np.argwhere((image > 0) & ~is_main), np.argwhere(is_main)
        # OpenCV's last bits vary with memory alignment, and must not settle ties.
        start = others[np.rint(away[others[:, 0], others[:, 1]] ** 2).argmin()]
        end = main[np.square(main - start).sum(axis=1).argmin()]
        cv2.line(image, start[::-1].tolist(), end[::-1].tolist(), 255, max(1, round(pen)))
    return image


def slant_of(image: np.ndarray) -> float:
    """Pixels across per pixel down, between the centres of mass of the two halves."""
    half = len(image) // 2
    if half == 0:
        return 0.0
    upper, lower = cv2.moments(image[:half]), cv2.moments(image[half:])
    if not (upper["m00"] and lower["m00"]):
        return 0.0
    across = lower["m10"] / lower["m00"] - upper["m10"] / upper["m00"]
    return float(across / (half + lower["m01"] / lower["m00"] - upper["m01"] / upper["m00"]))


def straighten(image: np.ndarray, how: str) -> np.ndarray:
    image = crop(image)
    slant = max(-_MAX_SLANT, min(_MAX_SLANT, slant_of(image)))
    height, width = image.shape
    if how == "shear":
        shift = max(0.0, slant * height)
        matrix, size = (
            [[1, -slant, shift + 1], [0, 1, 0]],
            (width + int(abs(slant) * height) + 3, height),
        )
        return cv2.warpAffine(image, np.array(matrix), size)
    side = height + width
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), -np.degrees(np.arctan(slant)), 1)
    turn[:, 2] += (height / 2, width / 2)
    return cv2.warpAffine(image, turn, (side, side))
