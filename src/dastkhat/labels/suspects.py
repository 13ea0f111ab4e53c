"""Finding the images whose label a model contradicts without having been trained on them."""

from dataclasses import replace

import numpy as np
import polars as pl

from dastkhat.core.tables import Table
from dastkhat.models.blend import scores_over
from dastkhat.models.model import Model
from dastkhat.production.calibration import fit_temperature
from dastkhat.production.folds import cross_fit

# Three to one. Less confident disagreements are mostly the model's own errors.
_CONFIDENT = 0.75


def find_suspects(model: Model, features: Table, glyphs: Table) -> Table:
    """Rows of `glyphs` with a `guess` and its `confidence`, the most confident first.

    A test set that came marked as one is left alone, so that its figures compare with others'.
    """
    codes, confidence = _unseen_answers(model, features, glyphs)
    texts = np.array(model.texts)
    is_suspect = (texts[codes] != texts[glyphs.codes()]) & (confidence >= _CONFIDENT)
    if not glyphs.about["pooled"]:
        is_suspect &= (glyphs.rows["split"] != "test").to_numpy()
    if glyphs.about["demo"]:
        is_suspect &= ~glyphs.is_representative()  # the rest were generated
    guesses = pl.Series(model.labels).gather(codes)
    rows = glyphs.rows.with_columns(guess=guesses, confidence=confidence).filter(is_suspect)
    return replace(glyphs, rows=rows.sort("confidence", "id", descending=[True, False]))


def _unseen_answers(model: Model, features: Table, glyphs: Table) -> tuple[np.ndarray, np.ndarray]:
    """The model's own for what it was not trained on, those that it stored for small sources, and
    new cross-fitted ones for the rest."""
    ids = glyphs.numeric_ids()
    stored = np.isin(ids, model.seen.get("cross_fitted", ids[:0]))
    trained = (glyphs.rows["split"] == "train").to_numpy() & ~stored
    trained &= np.isin(ids, model.seen.get("trained", ids))
    codes, confidence = np.zeros(len(ids), int), np.zeros(len(ids))
    if stored.any():
        codes[stored], confidence[stored] = model.seen["codes"], model.seen["confidence"]
    if (unseen := ~stored & ~trained).any():
        answers = model.classify(features.where(unseen).array("features"))
        codes[unseen], confidence[unseen], _ = answers
    if trained.any():
        probabilities = _cross_fitted(model, features.where(trained), glyphs.where(trained))
        codes[trained], confidence[trained], _ = model.decide(probabilities)
    return codes, confidence


def _cross_fitted(model: Model, features: Table, glyphs: Table) -> np.ndarray:
    """By the model's classifier without distorted copies, which is several times quicker."""
    X, y = features.array("features"), features.codes()
    classes = np.unique(y)

    def score_fold(fold: np.ndarray, _: int) -> np.ndarray:
        if len(np.unique(y[~fold])) < 2:
            return np.zeros((fold.sum(), len(classes)))  # nothing to learn from
        classifier = replace(model.parts["classifier"].estimator).fit(X[~fold], y[~fold])
        return scores_over(classifier, X[fold], classes)

    scores = cross_fit(glyphs, score_fold)
    return model.label_probabilities(
        scores / fit_temperature(scores, y[:, None] == classes), classes
    )
