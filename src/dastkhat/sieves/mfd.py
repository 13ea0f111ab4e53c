"""The Modified Frequency Diagram sieve (Shayegan and Aghabozorgi 2014, eq. 3–6)."""

from dataclasses import dataclass

import numpy as np

from dastkhat.core.estimator import Sieve, class_members, setting
from dastkhat.core.rules import number, whole
from dastkhat.numerics.clusters import k_means


@dataclass(eq=False, kw_only=True)
class MFDSieve(Sieve):
    """Sorts each class by similarity to its template and keeps every `rate`-th sample, so that
    typical and odd samples stay in proportion. X holds images; ink is above half its maximum.

    With several `templates`, k-means first parts each class into that many shapes.
    `similarity_` holds each sample's value of eq. 6.
    """

    w: float = setting(2.0, number(0))
    templates: int = setting(1, whole(1))
    random_state: int = setting(0, whole(0))

    def _select(self, X: np.ndarray, y: np.ndarray) -> np.ndarray:
        half = X.max() / 2
        self.similarity_ = np.empty(len(X))
        kept = []
        for members in class_members(y):
            ink = X[members].reshape(len(members), -1) > half
            shapes = np.zeros(len(ink), int)
            if self.templates > 1:
                shapes = k_means(ink.astype(np.float32), self.templates, self.random_state)[1]
            for shape in class_members(shapes):
                self.similarity_[members[shape]] = similarity(ink[shape], self.w)
            ranked = members[np.lexsort((-self.similarity_[members], shapes))]
            kept.append(ranked[:: self.rate])
        return np.concatenate(kept)


def frequency_diagram(ink: np.ndarray) -> np.ndarray:
    """Eq. 4: at each pixel, the samples with ink less those without."""
    return 2 * ink.sum(axis=0, dtype=np.int64) - len(ink)


def template(diagram: np.ndarray, count: int) -> np.ndarray:
    """Eq. 5 scales the diagram of `count` samples to grey levels; Otsu's method binarises them."""
    import cv2

    grey = np.round((diagram + count) / 2 * 255 / count).astype(np.uint8)
    binary = cv2.threshold(grey.reshape(1, -1), 0, 1, cv2.THRESH_OTSU)[1]
    return binary.reshape(diagram.shape).astype(bool)


def similarity(ink: np.ndarray, w: float) -> np.ndarray:
    """Eq. 6 for each row of one class: agreement with the template earns w times the diagram's
    magnitude, and disagreement costs it once."""
    diagram = frequency_diagram(ink)
    weights = np.abs(diagram)
    agreement = np.einsum("ij,j->i", ink == template(diagram, len(ink)), weights)
    return w * agreement - (weights.sum() - agreement)
