"""Cross-fitting: every image is scored by a model that was fitted without it."""

import zlib
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dastkhat.core.progress import progress
from dastkhat.core.tables import Table
from dastkhat.models.model import Model, Part

FOLDS = 5


def cross_fit(glyphs: Table, score: Callable[[np.ndarray, int], np.ndarray]) -> np.ndarray:
    """Gather what `score` gives for each fold. It takes a mask of the fold's rows and its number,
    fits on the other rows, and returns a row for each of the fold's."""
    folds = folds_of(glyphs)
    present = np.unique(folds).tolist()
    parts = [score(folds == fold, fold) for fold in progress(present, "cross-fitting")]
    scores = np.empty((len(folds), *parts[0].shape[1:]))
    scores[np.argsort(folds, kind="stable")] = np.concatenate(parts)
    return scores


def folds_of(glyphs: Table) -> np.ndarray:
    """One writer's or page's glyphs share a fold, and so do identical glyphs, whatever the seed."""
    folds = np.array([zlib.crc32(pixels) % FOLDS for pixels in glyphs.rows["pixels"]])
    groups, codes = glyphs.groups(), glyphs.codes()
    # They take turns, so that a few groups fall in as many folds.
    known = sorted(
        set(groups.tolist()) - {""}, key=lambda group: (zlib.crc32(group.encode()), group)
    )
    turns = {group: turn % FOLDS for turn, group in enumerate(known)}
    by_group = np.array([turns.get(*pair) for pair in zip(groups.tolist(), folds, strict=True)])
    for code in np.unique(codes):
        # A class that lay in one fold could never be learned without it.
        if len(np.unique(by_group[codes == code])) > 1:
            folds[codes == code] = by_group[codes == code]
    return folds


def refitted(extractor: Model, images: np.ndarray, codes: np.ndarray) -> Model:
    """The same preprocessing and features, with the features fitted on these images instead."""
    features = replace(extractor.parts["features"].estimator).fit(images, codes)
    return replace(extractor, parts={**extractor.parts, "features": Part.of(features)})
