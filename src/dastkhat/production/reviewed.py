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
    near = neighbours_in_other_groups(vectors, np.arange(len(labels)), NEIGHBOURS)

    def is_unlike(among: np.ndarray, asked: np.ndarray) -> np.ndarray:
        """For each small one, whether it is asked about and no neighbour has its label."""
        found = asked.copy()
        if asked.any() and among.any():
            rows = nearest(features.where(among).array("features"), vectors[found], NEIGHBOURS)[1]
            found[found] = (texts[among][rows] != labels[found, None]).all(axis=1)
        return found

    is_main = ~is_small & (features.rows["split"] == "train").to_numpy()
    is_slip = is_unlike(is_main, support(labels, near) == 0)
    is_of_their_style = (~is_reviewed[is_small][near] & (near >= 0)).any(axis=1)
    is_overruled = is_unlike(is_small & ~is_reviewed, is_of_their_style)
    doubted[is_small] = (is_slip | is_overruled) & can_be_judged(labels)
    return np.asarray(doubted & is_reviewed)
