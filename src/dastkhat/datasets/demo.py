"""Demo glyphs: stroke templates drawn with a random style, slant, warp and pen."""

import cv2
import numpy as np

from dastkhat.datasets.alphabets import hoda_class
from dastkhat.datasets.sources import Sample, content_digest
from dastkhat.datasets.strokes import TEMPLATES
from dastkhat.glyphs.geometry import binarise, crop, resize
from dastkhat.glyphs.strokes import parse_strokes, smooth

_CANVAS = 160
_UNIT = 9


def demo_samples(alphabet: str, per_class: int, seed: int = 0) -> list[Sample]:
    random = np.random.default_rng(seed)
    samples = []
    for label in range(len(TEMPLATES[alphabet])):
        for index in range(per_class):
            glyph, kind = draw(alphabet, label, random), hoda_class(alphabet, label)
            samples.append(
                Sample(f"demo/{label}#{index}", kind, False, content_digest(glyph), glyph)
            )
    return samples


def draw(alphabet: str, label: int, random: np.random.Generator) -> np.ndarray:
    """One binary glyph of the class, about the size of Hoda's."""
    forms = TEMPLATES[alphabet][label]
    linear = np.diag(random.uniform(0.8, 1.2, 2)) + random.normal(0, 1, (2, 2)) * [
        [0, 0.2],
        [0.1, 0],
    ]
    waves, phases = random.normal(0, 0.45, (2, 2)), random.uniform(0, 2 * np.pi, 2)
    pen = int(random.integers(5, 12))
    canvas = np.zeros((_CANVAS, _CANVAS), np.uint8)
    for stroke in parse_strokes(forms[random.integers(len(forms))]):
        points = (stroke + 0.6 * np.sin(stroke @ waves + phases) - 5) @ linear.T
        points += random.normal(0, 0.22, 2) + 0.16 * np.sin(5 * stroke @ waves.T + phases)
        pixels = np.round(smooth(points) * _UNIT + _CANVAS / 2).astype(np.int32)
        cv2.polylines(canvas, [pixels], False, 255, pen + (len(stroke) == 1))
    side = int(random.integers(48, 80))
    return crop(binarise(resize(canvas, side, side))).copy()
