"""What a researcher might keep in her project's methods/: one module of each kind."""

CENTROID = '''\
"""The nearest class mean."""

import numpy as np

from dastkhat import Classifier


class NearestCentroid(Classifier):
    sharpness: float = 1.0

    def _fit(self, X, codes):
        centres = []
        for code in np.unique(codes):
            centres.append(np.mean(X[codes == code], axis=0))
        self.centres_ = np.array(centres)

    def _log_scores(self, X):
        offsets = X[:, None, :] - self.centres_
        distances = np.square(offsets).sum(axis=2)
        return -self.sharpness * distances
'''

SQUARE = """\
import cv2

from dastkhat import Preprocessor


class Square(Preprocessor):
    size: int = 16

    def normalise(self, glyph):
        return cv2.resize(glyph, (self.size, self.size), interpolation=cv2.INTER_AREA)
"""

ZONES = """\
from dastkhat import Extractor


class Zones(Extractor):
    def _extract(self, images):
        zones = images.reshape(len(images), 8, 2, 8, 2).mean(axis=(2, 4))
        return zones.reshape(len(images), -1) / 255
"""

EVERY_OTHER = """\
import numpy as np

from dastkhat import Sieve


class EveryOther(Sieve):
    def _select(self, X, y):
        return np.concatenate([np.flatnonzero(y == label)[:: self.rate] for label in set(y)])
"""
