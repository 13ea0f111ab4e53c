"""Which reviewed crops a model learns from. A clerk may mistype, or accept what is wrong."""

import numpy as np

from dastkhat.core.tables import Table
from dastkhat.models.training import is_cross_fitted, is_kept_back
from dastkhat.numerics.label_noise import (
    NEIGHBOURS,
    can_be_judged,
    neighbours_in_other_groups,
    support,
)
from dastkhat.numerics.neighbours import nearest

# Images of the other small sources overrule a crop if so many of them are among its neighbours.
_TO_OVERRULE, _AMONG = 3, 10


def without_noise(features: Table, glyphs: Table) -> tuple[Table, Table, dict[str, int]]:
    """The two tables without the reviewed crops that are kept back or look mislabelled, and the
    counts for the model's `about`."""
    if features.is_representative().all():
        return features, glyphs, {}
    offered = ~is_kept_back(features)
    doubted = np.zeros(len(features), bool)
    doubted[offered] = _look_mislabelled(features.where(offered))
    counts = {
        "reviewed_learned": int((~features.is_representative() & offered & ~doubted).sum()),
        "reviewed_doubted": int(doubted.sum()),
    }
    return features.where(offered & ~doubted), glyphs.where(offered & ~doubted), counts


def _look_mislabelled(features: Table) -> np.ndarray:
    """A slip of the finger is unlike its neighbours' labels. Wrong answers that were all accepted
    are like each other's, and only another source of that writing style can show them."""
    is_reviewed, doubted = ~features.is_representative(), np.zeros(len(features), bool)
    if not is_reviewed.any():
        return doubted
    is_small = is_reviewed | is_cross_fitted(features)
    texts = np.array(features.about["texts"])[features.codes()]
    vectors, labels = features.where(is_small).array("features"), texts[is_small]
    near = neighbours_in_other_groups(vectors, np.arange(len(labels)), _AMONG)
    trusted = np.where(is_reviewed[is_small][near], -1, near)
    is_overruled = ((trusted >= 0).sum(axis=1) >= _TO_OVERRULE) & (support(labels, trusted) == 0)
    is_alone = can_be_judged(labels) & (support(labels, near[:, :NEIGHBOURS]) == 0)
    is_main = ~is_small & (features.rows["split"] == "train").to_numpy()
    if is_alone.any() and is_main.any():
        rows = nearest(features.where(is_main).array("features"), vectors[is_alone], NEIGHBOURS)[1]
        is_alone[is_alone] = (texts[is_main][rows] != labels[is_alone, None]).all(axis=1)
    doubted[is_small] = is_alone | is_overruled & can_be_judged(labels)
    return doubted & is_reviewed
