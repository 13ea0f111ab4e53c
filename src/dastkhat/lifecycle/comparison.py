"""Scoring a challenger and a champion on images that neither has an edge on."""

from pathlib import Path
from typing import Any

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.parallel import map_chunks
from dastkhat.core.tables import Table
from dastkhat.lifecycle.gates import Scored, judge
from dastkhat.lifecycle.skills import compare_skills
from dastkhat.models.model import Model


def compare(
    challenger: Model,
    champion: Model | None,
    glyphs: Table,
    gates: dict[str, Any],
    examples: Path | None = None,
) -> tuple[list[str], dict[str, Any]]:
    """The reasons to refuse the challenger, if any, and the evidence. `glyphs` are the data set's
    training and holdout rows, and `examples` is the table that its network learns from."""
    table = fair_images(challenger, champion, glyphs)
    if not table.is_representative().any():
        raise DataError(f"{glyphs.about['dataset']} has too few images to keep a holdout")
    return judge(
        score(challenger, table),
        score(champion, table) if champion else None,
        table.rows["label"].to_numpy(),
        gates,
        table.source_names().to_numpy(),
        compare_skills(challenger, champion, examples) if champion and examples else [],
    )


def fair_images(challenger: Model, champion: Model | None, glyphs: Table) -> Table:
    """The holdout and what the challenger cross-fitted, less what either model was trained on and
    has no cross-fitted answer for."""
    ids = glyphs.numeric_ids()
    fair = (glyphs.rows["split"] == "holdout").to_numpy() | _among(ids, challenger, "cross_fitted")
    for model in filter(None, (challenger, champion)):
        fair &= _among(ids, model, "cross_fitted") | ~_among(ids, model, "trained")
    return glyphs.where(fair)


def score(model: Model, glyphs: Table) -> Scored:
    """By the answers that the model gave in cross-fitting, and afresh where it gave none."""
    ids = glyphs.numeric_ids()
    stored, codes = _among(ids, model, "cross_fitted"), np.zeros(len(ids), int)
    if stored.any():
        # Like every table's, its ids are sorted.
        codes[stored] = model.seen["codes"][
            np.searchsorted(model.seen["cross_fitted"], ids[stored])
        ]
    if not stored.all():
        codes[~stored] = map_chunks(
            lambda chunk: model.classify(model.extract(chunk)).codes,
            glyphs.where(~stored).glyphs(),
            1024,
        )
    right = np.array(model.labels)[codes] == glyphs.rows["label"].to_numpy()
    # A model without a record never trained on the holdout, but may have on anything else.
    suspect = None if model.seen else (glyphs.rows["split"] != "holdout").to_numpy()
    return Scored(model.labels, right, suspect)


def _among(ids: np.ndarray, model: Model, record: str) -> np.ndarray:
    return np.isin(ids, model.seen.get(record, ids[:0]))
