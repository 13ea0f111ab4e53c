"""Running a trained network. OpenCV reads its ONNX graph, so no training framework is needed."""

import math
import threading
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import cv2
import numpy as np

from dastkhat.core.errors import ModelError
from dastkhat.glyphs.geometry import crop, resize

# A glyph is fitted into this many pixels, in the middle of an image of this side.
_INNER, SIDE = 28, 32
# What a mark may be. The first three are characters.
KINDS = ("handwritten", "printed", "latin", "other alphabet", "spoiled", "dash", "fence")
CHARACTERS = KINDS[:3]
_IMAGES_AT_ONCE = 64
# A loaded graph keeps its input and buffers, so only one thread may use it at a time.
_IN_USE = threading.Lock()


class Heads(NamedTuple):
    """The network's scores. It is asked three things apart: which of the `KINDS` a mark is, which
    class if it is of the `own` script, and which if it is `latin`."""

    kinds: Any
    own: Any
    latin: Any

    @classmethod
    def of(cls, outputs: Any, classes: int) -> "Heads":
        """From the last columns of the outputs."""
        kinds = outputs[:, -len(KINDS) - 2 * classes : -2 * classes]
        return cls(kinds, outputs[:, -2 * classes : -classes], outputs[:, -classes:])


def head_width(classes: int) -> int:
    return len(KINDS) + 2 * classes


def network_image(glyph: np.ndarray) -> np.ndarray:
    """The aspect is partly kept, so that a thin stroke has room and still looks thin."""
    tight = crop(glyph)
    height, width = (max(1, round(_INNER * math.sqrt(n / max(tight.shape)))) for n in tight.shape)
    image, top, left = np.zeros((SIDE, SIDE), np.uint8), (SIDE - height) // 2, (SIDE - width) // 2
    image[top : top + height, left : left + width] = resize(tight, height, width)
    return image


def run_network(onnx: bytes, glyphs: Sequence[np.ndarray]) -> np.ndarray:
    """A row for each glyph: its embedding, and then the heads' scores."""
    graph, outputs = load_graph(onnx), []
    for start in range(0, len(glyphs), _IMAGES_AT_ONCE):
        images = np.stack([network_image(g) for g in glyphs[start : start + _IMAGES_AT_ONCE]])
        with _IN_USE:
            graph.setInput(images[:, None] * np.float32(1 / 255))
            outputs.append(graph.forward().copy())
    return np.vstack(outputs)


@lru_cache(maxsize=8)
def load_graph(onnx: bytes) -> Any:
    try:
        graph = cv2.dnn.readNetFromONNX(np.frombuffer(onnx, np.uint8))
    except cv2.error:
        graph = None
    if graph is None or graph.empty():
        raise ModelError("its network is damaged")
    return graph
