"""Features of wavelet and contourlet subbands (Matin Niya and Sajed)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pywt

from dastkhat.core.estimator import Extractor, setting
from dastkhat.core.rules import choice
from dastkhat.glyphs.geometry import unit_images
from dastkhat.numerics.contourlet import decompose

_SIDE = 24
READINGS = ("thirds", "subbands", "rows", "columns", "positions", "summed", "coefficients")


@dataclass(eq=False, kw_only=True)
class WaveletFeatures(Extractor):
    """The paper takes the mean, variance, skewness and kurtosis of the second Haar level's cA, cH
    and cV, and of contourlet subbands. It counts 36 + 40 features, which does not follow from
    that, so `reading` says what is taken:

    - `thirds`: the moments of each third of the Haar subbands, of the four directions at both
      contourlet levels, and of each half of the low-pass image: 36 + 40.
    - `subbands`: the moments of each whole subband.
    - `rows`, `columns`: those of each row or column of the second level's subbands.
    - `positions`: those of where a subband's weight lies, down and across.
    - `summed`, `coefficients`: the 6×6 values of cA + cH + cV, or of cA, and those of the low-pass
      image with their moments: 36 + 40.
    """

    transforms: str = setting("both", choice("both", "wavelet", "contourlet"))
    reading: str = setting("thirds", choice(*READINGS))

    def _extract(self, images: np.ndarray) -> np.ndarray:
        pixels, columns = unit_images(images, _SIDE, _SIDE).astype(np.float64), []
        if self.transforms != "contourlet":
            columns += self._of_wavelet(pixels)
        if self.transforms != "wavelet":
            columns += self._of_contourlet(pixels)
        return np.hstack(columns)

    def _of_wavelet(self, pixels: np.ndarray) -> list[np.ndarray]:
        approximation, (horizontal, vertical, _), _ = pywt.wavedec2(pixels, "haar", level=2)
        subbands = [approximation, horizontal, vertical]
        if self.reading == "thirds":
            return [_moments(third) for band in subbands for third in np.split(band, 3, axis=1)]
        if self.reading == "summed":
            return [_flat(approximation + horizontal + vertical)]
        if self.reading == "coefficients":
            return [_flat(approximation)]
        return list(map(_SUMMARIES[self.reading], subbands))

    def _of_contourlet(self, pixels: np.ndarray) -> list[np.ndarray]:
        coarse, (fine, middle) = decompose(pixels, 2)
        if self.reading == "thirds":
            return list(map(_moments, [*fine, *middle, *np.split(coarse, 2, axis=1)]))
        if self.reading in ("summed", "coefficients"):
            return [_flat(coarse), _moments(coarse)]
        subbands = [*fine, *middle, coarse] if self.reading == "subbands" else [*middle, coarse]
        return list(map(_SUMMARIES[self.reading], subbands))


def four_moments(rows: np.ndarray, weights: np.ndarray | None = None) -> np.ndarray:
    """A constant row has no skewness or kurtosis; both are given as 0. `weights` sum to 1."""

    def average(values: np.ndarray) -> np.ndarray:
        return values.mean(axis=1) if weights is None else (weights * values).sum(axis=1)

    mean = average(rows)
    centred = rows - mean[:, None]
    variance = average(np.square(centred))
    standard = centred / np.sqrt(np.where(variance > 1e-12, variance, np.inf))[:, None]
    square = standard * standard
    return np.column_stack([mean, variance, average(square * standard), average(square * square)])


def _flat(subband: np.ndarray) -> np.ndarray:
    return subband.reshape(len(subband), -1)


def _moments(subband: np.ndarray) -> np.ndarray:
    return four_moments(_flat(subband))


def _row_moments(subband: np.ndarray) -> np.ndarray:
    return four_moments(subband.reshape(-1, subband.shape[2])).reshape(len(subband), -1)


def _position_moments(subband: np.ndarray) -> np.ndarray:
    found = []
    for axis in (2, 1):
        weights = np.abs(subband).sum(axis=axis)
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-9)
        found.append(four_moments(np.indices(weights.shape)[1], weights))
    return np.hstack(found)


_SUMMARIES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "subbands": _moments,
    "rows": _row_moments,
    "columns": lambda subband: _row_moments(subband.swapaxes(1, 2)),
    "positions": _position_moments,
}
