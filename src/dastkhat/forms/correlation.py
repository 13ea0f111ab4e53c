"""Seeking many small tiles at once, each in its own surroundings.

It gives what OpenCV's `matchTemplate` gives with TM_CCOEFF_NORMED. A page has about a thousand
tiles, and one call for each took an eighth of its time. Here the Fourier transforms of them all are
a few matrix products, and only the shifts that are wanted are transformed back.
"""

from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# With a smaller sum of squared deviations a patch is flat, and rounding would pass for a match.
_FLAT = 1e-3


class _Matrices(NamedTuple):
    """`across` has the real and imaginary parts in turn, as `back_across` takes them. `window` adds
    up a tile's length at each shift."""

    across: np.ndarray
    down: np.ndarray
    back_down: np.ndarray
    back_across: np.ndarray
    window: np.ndarray


def patches(image: np.ndarray, middles: np.ndarray, side: int) -> np.ndarray:
    """(n, side, side): the squares around the points (n, 2), with zeros past the image's edge."""
    half = side // 2
    padded = cv2.copyMakeBorder(image, half, half, half, half, cv2.BORDER_CONSTANT, value=0)
    return np.asarray(sliding_window_view(padded, (side, side))[middles[:, 1], middles[:, 0]])


class Tiles:
    """From float32 squares (n, a, a). Their spectra are kept for each size of surroundings."""

    def __init__(self, squares: np.ndarray) -> None:
        self.squares = squares - squares.mean(axis=(1, 2), keepdims=True)
        self._spreads = np.maximum(np.einsum("nij,nij->n", self.squares, self.squares), _FLAT)
        self._spectra: dict[int, np.ndarray] = {}

    def correlations(self, which: np.ndarray, around: np.ndarray) -> np.ndarray:
        """For some of the tiles, and what is `around` each (m, b, b): the correlation at each of
        the shifts (m, b - a + 1, b - a + 1)."""
        side, size = self.squares.shape[1], around.shape[1]
        matrices = _matrices(side, size)
        if size not in self._spectra:
            self._spectra[size] = _spectra(self.squares, matrices).conj()
        spectra = _spectra(around, matrices)
        spectra *= self._spectra[size][which]
        products = _times((matrices.back_down @ spectra).view(np.float32), matrices.back_across)
        sums, squares = (
            _times(matrices.window @ own, matrices.window.T) for own in (around, around * around)
        )
        spreads = np.maximum(squares - sums * sums / side**2, _FLAT)
        return np.asarray(products / np.sqrt(spreads * self._spreads[which, None, None]))


def summits(matches: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The highest value of each (n, s, s), and its column and row (n, 2). Those lie between pixels,
    on the parabola through the peak and its neighbours."""
    each, last = np.arange(len(matches)), matches.shape[1] - 1
    rows, columns = np.divmod(matches.reshape(len(matches), -1).argmax(axis=1), last + 1)
    tops, places = matches[each, rows, columns], []
    for lines, peaks in ((matches[each, rows], columns), (matches[each, :, columns], rows)):
        before, after = lines[each, peaks - 1], lines[each, np.minimum(peaks + 1, last)]
        offsets = (after - before) / np.maximum(1e-6, 2 * (2 * tops - before - after))
        places.append(peaks + offsets * ((peaks > 0) & (peaks < last)))
    return tops, np.column_stack(places)


def _spectra(squares: np.ndarray, matrices: _Matrices) -> np.ndarray:
    """A smaller square is taken to be padded with zeros."""
    side = squares.shape[1]
    return np.asarray(
        matrices.down[:, :side] @ _times(squares, matrices.across[:side]).view(np.complex64)
    )


def _times(stack: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """As `stack @ matrix`, in one product."""
    return (stack.reshape(-1, stack.shape[2]) @ matrix).reshape(*stack.shape[:2], matrix.shape[1])


@lru_cache(maxsize=32)
def _matrices(side: int, size: int) -> _Matrices:
    """Both lengths are even. The spectrum of real values needs only half of the frequencies across,
    each of which then counts twice, but for the first and the last."""
    steps, shifts, half = np.arange(size), size - side + 1, size // 2 + 1
    fourier = np.exp(-2j * np.pi * np.outer(steps, steps) / size).astype(np.complex64)
    counts = np.r_[1, np.full(half - 2, 2), 1].astype(np.float32) / size**2
    offsets = steps - steps[:shifts, None]
    return _Matrices(
        np.ascontiguousarray(fourier[:, :half]).view(np.float32),
        fourier,
        fourier[:shifts].conj(),
        (fourier[:shifts, :half] * counts).view(np.float32).T,
        ((offsets >= 0) & (offsets < side)).astype(np.float32),
    )
