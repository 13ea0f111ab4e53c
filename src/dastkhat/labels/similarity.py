"""Whether pictures with one label look alike. It needs no model, so it serves a new project too."""

from collections.abc import Hashable, Sequence

import cv2
import numpy as np

from dastkhat.glyphs.geometry import fit_square, pad

# True classes of digits or letters explain 0.3 to 0.5 of the variance in shape; writers explain
# about 0.03, and shuffled labels none.
ALIKE = 0.15
UNRELATED = 0.1

_SIDE = 16
_BLUR = 1.2
_MOST_GLYPHS = 2000
# As a squared distance of shapes: among copies of one glyph, a slightly different one is not odd.
_NEARLY_SAME = 0.05


def explained_share(
    glyphs: Sequence[np.ndarray], labels: Sequence[Hashable], least_spare: int
) -> float | None:
    """The share of the variance in shape that the labels explain, beyond chance (adjusted R²).
    None with one class, or unless there are `least_spare` more glyphs than classes."""
    chosen = np.random.default_rng(0).permutation(len(glyphs))[:_MOST_GLYPHS]
    members: dict[Hashable, list[int]] = {}
    for row, index in enumerate(chosen):
        members.setdefault(labels[index], []).append(row)
    spare = len(chosen) - len(members)
    if len(members) < 2 or spare < least_spare:
        return None
    found = shapes([glyphs[index] for index in chosen])
    within = sum(len(rows) * found[rows].var(axis=0).sum() for rows in members.values()) / spare
    total = found.var(axis=0, ddof=1).sum()
    return float(1 - within / total) if total else None


def oddness(glyphs: Sequence[np.ndarray]) -> np.ndarray:
    """Each glyph's squared distance from their usual shape, over the median of those."""
    found = shapes(glyphs)
    distances = np.square(found - np.median(found, axis=0)).sum(axis=1)
    return np.asarray(distances / max(float(np.median(distances)), _NEARLY_SAME))


def shapes(glyphs: Sequence[np.ndarray]) -> np.ndarray:
    return np.array([_shape(glyph) for glyph in glyphs])


def _shape(glyph: np.ndarray) -> np.ndarray:
    """Blurred and of unit length, so that the pen counts for little."""
    square = pad(fit_square(glyph, _SIDE), 2).astype(np.float32)
    blurred = cv2.GaussianBlur(square, (0, 0), _BLUR).ravel()
    centred = blurred - blurred.mean()
    return centred / (np.linalg.norm(centred) or 1)
