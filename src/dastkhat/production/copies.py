"""Training on distorted copies of the support vectors (DeCoste and Schölkopf)."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dastkhat.core.parallel import map_processes
from dastkhat.models.model import Model
from dastkhat.production.distort import distorted_copies
from dastkhat.production.scribbles import scribble

if TYPE_CHECKING:
    from dastkhat.core.tables import Table

_GLYPHS_AT_ONCE = 200
_MOST_SCRIBBLES = 1500


def fit_with_copies(
    classifier: Any,
    extractor: Model,
    training: "Table",
    glyphs: "Table",
    copies: int,
    seed: int,
    *,
    scribbles: bool = True,
) -> None:
    """Fit, distort the support vectors' glyphs, and fit again with those and with scribbles as one
    more class. A classifier without support vectors gets copies of everything.

    Another processor's rounding can add or drop a support vector, so no random draw may depend on
    which the others are.
    """
    X, y, ids = training.array("features"), training.codes(), training.rows["id"]
    classifier.fit(X, y)
    if copies == 0:
        return
    support = np.sort(getattr(classifier, "support_", np.arange(len(X))))
    distorted = copy_features(extractor, glyphs.among(ids.gather(support)).glyphs(), copies, seed)
    rows, codes = [X, distorted], [y, np.repeat(y[support], copies)]
    if scribbles:
        random = np.random.default_rng(seed)
        chosen = random.choice(len(X), min(_MOST_SCRIBBLES, len(X) // 4 + 1), replace=False)
        spoiled = glyphs.among(ids.gather(chosen)).glyphs()
        rows.append(extractor.extract([scribble(glyph, random) for glyph in spoiled]))
        codes.append(np.full(len(spoiled), len(extractor.labels)))
    classifier.fit(np.vstack(rows), np.concatenate(codes))


def copy_features(extractor: Model, glyphs: list[np.ndarray], copies: int, seed: int) -> np.ndarray:
    """The features of that many distorted copies of each glyph in turn."""
    jobs = [
        (extractor, glyphs[start : start + _GLYPHS_AT_ONCE], copies, seed)
        for start in range(0, len(glyphs), _GLYPHS_AT_ONCE)
    ]
    return np.vstack(list(map_processes(_copy_features, jobs, "distorted copies")))


def _copy_features(job: tuple[Model, list[np.ndarray], int, int]) -> np.ndarray:
    extractor, glyphs, copies, seed = job
    return extractor.extract(
        [copy for glyph in glyphs for copy in distorted_copies(glyph, copies, seed)]
    )
