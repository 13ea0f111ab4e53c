"""The one way in which glyphs are scored, whether they stand alone or in a row."""

from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.glyphs.geometry import crop, pad, pen_width
from dastkhat.models.model import Model
from dastkhat.models.scores import Scores

# A pen of fewer pixels is drawn coarsely.
_FINE_PEN = 3.0
# The glyph is enlarged by this much, blurred by half a pixel, and cut at these shares of its peak.
_ZOOM, _LEVELS = 3, (0.2, 0.6)


class ScoredGlyphs(NamedTuple):
    """`probabilities` (n, labels) lack of 1 what stands for no character. An answer is sure from
    its threshold on, unless the glyph `is_untaught`: in a script that the model cannot read."""

    probabilities: np.ndarray
    thresholds: np.ndarray
    is_latin: np.ndarray
    is_untaught: np.ndarray


def score_glyphs(glyphs: list[np.ndarray], model: Model, *, in_row: bool) -> Scores:
    """A stroke two or three pixels wide changes by a third with each pixel that a threshold gives
    or takes. A network has learned that. For any other model, the mean over a thinner and a
    thicker drawing is steadier in a row. Lone cells lose by it, most of all in a taught style."""
    scores = model.score(model.extract(glyphs))
    is_redrawn = in_row and model.vote is None
    fine = [at for at, glyph in enumerate(glyphs) if is_redrawn and pen_width(glyph) < _FINE_PEN]
    if not fine:
        return scores
    others = model.score(
        model.extract([drawing for at in fine for drawing in _variants(glyphs[at])])
    )
    own = scores.own.copy()
    own[fine] += others.own.reshape(len(fine), len(_LEVELS), -1).sum(axis=1)
    own[fine] /= 1 + len(_LEVELS)
    return replace(scores, own=own)


def in_their_script(
    scores: Scores, model: Model, by_size: np.ndarray, row: np.ndarray | None = None
) -> ScoredGlyphs:
    """`by_size` is `scores.own` once the glyphs' sizes have had their say, which they have only in
    Persian. `row` marks the glyphs that decide the script together."""
    shares = scores.latin_shares(row)
    is_taught = model.vote is None or model.vote.latin_threshold is not None
    is_latin = shares > 1 - shares
    return ScoredGlyphs(
        *replace(scores, own=by_size).in_script(row), is_latin, is_latin & (not is_taught)
    )


def _variants(glyph: np.ndarray) -> list[np.ndarray]:
    soft = cv2.GaussianBlur(cv2.resize(pad(glyph, 2), None, fx=_ZOOM, fy=_ZOOM), (0, 0), _ZOOM / 2)
    return [crop((soft > level * soft.max()) * np.uint8(255)) for level in _LEVELS]
