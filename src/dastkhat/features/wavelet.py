"""Moments of wavelet and contourlet subbands (Matin Niya and Sajed)."""

from dataclasses import dataclass

import numpy as np
import pywt

from dastkhat.core.estimator import Extractor, setting
from dastkhat.core.rules import choice
from dastkhat.glyphs.geometry import unit_images
from dastkhat.numerics.contourlet import decompose

_SIDE = 24


@dataclass(eq=False, kw_only=True)
class WaveletFeatures(Extractor):
    """Mean, variance, skewness and kurtosis of nine wavelet and ten contourlet regions: 36 + 40.

    The wavelet regions are the upper, middle and lower thirds of the second Haar level's cA, cH
    and cV. The contourlet regions are the four directions of both levels, and the upper and lower
    halves of the low-pass image.
    """

    transforms: str = setting("both", choice("both", "wavelet", "contourlet"))

    def _extract(self, images: np.ndarray) -> np.ndarray:
        pixels, regions = unit_images(images, _SIDE, _SIDE).astype(np.float64), []
        if self.transforms != "contourlet":
            approximation, (horizontal, vertical, _), _ = pywt.wavedec2(pixels, "haar", level=2)
            for subband in (approximation, horizontal, vertical):
                regions += np.split(subband, 3, axis=1)
        if self.transforms != "wavelet":
            coarse, (fine, middle) = decompose(pixels, 2)
            regions += [*fine, *middle, *np.split(coarse, 2, axis=1)]
        return np.hstack([four_moments(region.reshape(len(pixels), -1)) for region in regions])


def four_moments(rows: np.ndarray) -> np.ndarray:
    """A constant row has no skewness or kurtosis; both are given as 0."""
    mean = rows.mean(axis=1)
    centred = rows - mean[:, None]
    variance = np.square(centred).mean(axis=1)
    standard = centred / np.sqrt(np.where(variance > 1e-12, variance, np.inf))[:, None]
    square = standard * standard
    return np.column_stack([mean, variance, (square * standard).mean(1), (square * square).mean(1)])
