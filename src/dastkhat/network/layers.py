"""The network, in JAX: six convolutions with batch norm, and a dense layer with three heads."""

from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from dastkhat.network.shape import EMBEDDING, NORM_EPSILON, Convolution, last_side

Weights = dict[str, Any]
# The mean and variance of each convolution's output.
Moments = list[tuple[Any, Any]]


def first_weights(layers: list[Convolution], outputs: int, random: np.random.Generator) -> Weights:
    """He's initialisation."""

    def drawn(*shape: int) -> np.ndarray:
        return random.normal(0, np.sqrt(2 / np.prod(shape[:-1])), shape).astype(np.float32)

    inputs = [1, *(layer.channels for layer in layers)]
    return {
        "kernels": [
            drawn(layer.size, layer.size, before, layer.channels)
            for layer, before in zip(layers, inputs, strict=False)
        ],
        "gains": [np.ones(layer.channels, np.float32) for layer in layers],
        "shifts": [np.zeros(layer.channels, np.float32) for layer in layers],
        "dense": drawn(last_side(layers) ** 2 * inputs[-1], EMBEDDING),
        "dense_bias": np.zeros(EMBEDDING, np.float32),
        "heads": drawn(EMBEDDING, outputs) / 10,
        "heads_bias": np.zeros(outputs, np.float32),
    }


def forward(weights: Weights, layers: list[Convolution], images: Any) -> tuple[Any, Moments]:
    """The heads' scores for uint8 images (n, side, side), normalised by this batch's moments."""
    x, moments = images[..., None].astype(jnp.float32) / 255, []
    for layer, kernel, gain, shift in zip(
        layers, weights["kernels"], weights["gains"], weights["shifts"], strict=True
    ):
        x = jax.lax.conv_general_dilated(
            x,
            kernel,
            (layer.stride,) * 2,
            [(layer.size // 2,) * 2] * 2,
            dimension_numbers=("NHWC", "HWIO", "NHWC"),
        )
        mean = x.mean(axis=(0, 1, 2))
        variance = jnp.maximum(0, jnp.square(x).mean(axis=(0, 1, 2)) - jnp.square(mean))
        moments.append((mean, variance))
        scale = gain * jax.lax.rsqrt(variance + NORM_EPSILON)
        x = jax.nn.relu(x * scale + (shift - mean * scale))
    embedding = jax.nn.relu(x.reshape(len(x), -1) @ weights["dense"] + weights["dense_bias"])
    return embedding @ weights["heads"] + weights["heads_bias"], moments
