"""The network's layers, which training and the ONNX file must agree on."""

from typing import NamedTuple

from dastkhat.models.network import SIDE

# The width of the dense layer.
EMBEDDING = 128
NORM_EPSILON = 1e-5


class Convolution(NamedTuple):
    size: int
    stride: int
    channels: int


def convolutions(width: int) -> list[Convolution]:
    """The first already halves the image, as layers on all its pixels would be slow."""
    return [
        Convolution(5, 2, width),
        Convolution(3, 1, width),
        Convolution(3, 2, 2 * width),
        Convolution(3, 1, 2 * width),
        Convolution(3, 2, 3 * width),
        Convolution(3, 1, 3 * width),
    ]


def last_side(layers: list[Convolution]) -> int:
    side = SIDE
    for layer in layers:
        side //= layer.stride
    return side
