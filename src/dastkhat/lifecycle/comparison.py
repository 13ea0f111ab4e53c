"""Scoring a challenger and a champion on images that neither has an edge on."""

from pathlib import Path
from typing import Any

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.parallel import map_chunks
from dastkhat.core.tables import Table
from dastkhat.lifecycle.contest import Contest, Outcomes
from dastkhat.lifecycle.gates import Scored, judge
from dastkhat.lifecycle.skills import compare_skills
from dastkhat.lifecycle.wording import FORMS
from dastkhat.models.model import Model
from dastkhat.models.training import is_kept_back
from dastkhat.truth.held_out import held_out_documents, read_again


def compare(
    challenger: Model,
    champion: Model | None,
    glyphs: Table,
    gates: dict[str, Any],
    examples: Path | None = None,
    forms: Contest | None = None,
) -> tuple[list[str], dict[str, Any]]:
    """The reasons to refuse the challenger, if any, and the evidence. `glyphs` are the data set's
    training and holdout rows, and `examples` is the table that its network learns from.
    `forms` has the two on the fields of held-out forms."""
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
        forms,
    )


def on_held_out_forms(challenger: Model, champion: Model, folder: Path) -> Contest | None:
    """Of the data set in `folder`. Truth that looks mistyped is left out, as it would count against
    the model that passes more."""
    documents = list(held_out_documents(folder))
    is_trusted = np.array([not field.is_suspect for fields in documents for field in fields])
    if not is_trusted.any():
        return None

    def outcomes(model: Model) -> Outcomes:
        answers = [answer for fields in documents for answer in read_again(fields, model)]
        return Outcomes(*np.array([(own.is_right, own.is_untouched) for own in answers]).T)

    return Contest(FORMS, outcomes(challenger), outcomes(champion), "fields").where(is_trusted)


def fair_images(challenger: Model, champion: Model | None, glyphs: Table) -> Table:
    """The holdout and what the challenger cross-fitted, less what either model was trained on and
    has no cross-fitted answer for. Of the reviewed crops, only those that are kept back."""
    ids = glyphs.numeric_ids()
    fair = (glyphs.rows["split"] == "holdout").to_numpy() | _among(ids, challenger, "cross_fitted")
    fair = fair & glyphs.is_representative() | is_kept_back(glyphs)
    for model in filter(None, (challenger, champion)):
        fair &= _among(ids, model, "cross_fitted") | ~_among(ids, model, "trained")
    return glyphs.where(fair)


def score(model: Model, glyphs: Table) -> Scored:
    """By the answers that the model gave in cross-fitting, and afresh where it gave none."""
    ids = glyphs.numeric_ids()
    stored = _among(ids, model, "cross_fitted")
    codes, sure = np.zeros(len(ids), int), np.zeros(len(ids), bool)
    if stored.any():
        # Like every table's, its ids are sorted.
        rows = np.searchsorted(model.seen["cross_fitted"], ids[stored])
        styles = model.seen["styles"][rows] if "styles" in model.seen else 0
        thresholds = [
            model.threshold,
            *(model.style_thresholds or [model.threshold] * len(model.blend)),
        ]
        codes[stored] = model.seen["codes"][rows]
        sure[stored] = model.seen["confidence"][rows] >= np.array(thresholds, "f4")[styles]
    if not stored.all():
        answers = map_chunks(
            lambda chunk: np.column_stack(model.classify(model.extract(chunk))),
            glyphs.where(~stored).glyphs(),
            1024,
        )
        codes[~stored], _, sure[~stored] = answers.T
    right = np.array(model.labels)[codes] == glyphs.rows["label"].to_numpy()
    # A model without a record never trained on the holdout, but may have on anything else.
    suspect = None if model.seen else (glyphs.rows["split"] != "holdout").to_numpy()
    return Scored(model.labels, Outcomes(right, sure), suspect)


def _among(ids: np.ndarray, model: Model, record: str) -> np.ndarray:
    return np.isin(ids, model.seen.get(record, ids[:0]))
