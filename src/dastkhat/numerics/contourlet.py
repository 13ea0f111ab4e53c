"""The contourlet transform (Do and Vetterli 2005): a Laplacian pyramid whose detail images go
through a critically sampled filter bank with four directions.

The filter bank is a two-level tree of fan filters on quincunx lattices, in the ladder form of
Phoong, Kim, Vaidyanathan and Ansari (1995), which can be undone exactly. Images are
(..., height, width), taken as periodic, with sides divisible by 2 to the power of levels.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

Taps = tuple[tuple[int, int, float], ...]

# Lagrange's weights for the midpoint of six samples.
_MIDPOINT = np.array([3, -25, 150, 150, -25, 3]) / 256
_BINOMIAL = np.array([1, 4, 6, 4, 1]) / 16
_SMOOTH: Taps = tuple(
    (y - 2, x - 2, w) for (y, x), w in np.ndenumerate(np.outer(_BINOMIAL, _BINOMIAL))
)
# Interpolating along both diagonals gives a diamond passband; the alternating sign makes it a fan.
_FAN: Taps = tuple(
    (i + j - 5, i - j, (-1) ** (i - j) * w)
    for (i, j), w in np.ndenumerate(np.outer(_MIDPOINT, _MIDPOINT))
)
_QUADRANT: Taps = tuple((y + x, y - x, w) for y, x, w in _FAN)
_PHASES = tuple(product((0, 1), repeat=2))


def decompose(images: np.ndarray, levels: int) -> tuple[np.ndarray, list[list[np.ndarray]]]:
    """The low-pass image, and each level's four directional subbands, finest first."""
    details = []
    for _ in range(levels):
        coarse = _convolve(images, _SMOOTH)[..., ::2, ::2]
        detail = images - _expand(coarse)
        for places, taps, gain in _ladder(*detail.shape[-2:]):
            detail = detail + gain * places * _convolve(detail, taps)
        details.append([detail[..., y::2, x::2] for y, x in _PHASES])
        images = coarse
    return images, details


def reconstruct(coarse: np.ndarray, details: list[list[np.ndarray]]) -> np.ndarray:
    for subbands in reversed(details):
        coarse = _expand(coarse)
        detail = np.empty_like(coarse)
        for (y, x), subband in zip(_PHASES, subbands, strict=True):
            detail[..., y::2, x::2] = subband
        for places, taps, gain in reversed(list(_ladder(*detail.shape[-2:]))):
            detail = detail - gain * places * _convolve(detail, taps)
        coarse = coarse + detail
    return coarse


def _ladder(height: int, width: int) -> Iterator[tuple[np.ndarray, Taps, float]]:
    """Each step changes half of the samples by a filter of the other half."""
    y, x = np.indices((height, width))
    for odd, taps in (((x + y) % 2 == 1, _FAN), (y % 2 == 1, _QUADRANT)):
        yield odd, taps, -1.0
        yield ~odd, taps, 0.5


def _expand(coarse: np.ndarray) -> np.ndarray:
    sparse = np.zeros((*coarse.shape[:-2], 2 * coarse.shape[-2], 2 * coarse.shape[-1]))
    sparse[..., ::2, ::2] = 4 * coarse
    return _convolve(sparse, _SMOOTH)


def _convolve(images: np.ndarray, taps: Taps) -> np.ndarray:
    shape = images.shape[-2:]
    return np.fft.irfft2(np.fft.rfft2(images) * _response(taps, *shape), shape)


@cache
def _response(taps: Taps, height: int, width: int) -> np.ndarray:
    kernel = np.zeros((height, width))
    for y, x, weight in taps:
        kernel[y % height, x % width] += weight
    return np.fft.rfft2(kernel)
