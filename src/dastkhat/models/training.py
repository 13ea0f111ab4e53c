"""What a recipe learns from, and the model that it gives."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from dastkhat.core import layout
from dastkhat.core.layout import Cell
from dastkhat.core.tables import TRAINING, Table, read_about
from dastkhat.models.model import Model, Part

# Under this many images a source is drowned by a large one, and a tenth of it proves little.
SMALL_SOURCE = 4000
# Fewer images than this cannot be parted into folds that teach anything.
LEAST_TO_CROSS_FIT = 20
# One reviewed crop in this many is kept back.
_KEPT_BACK = 4


def is_cross_fitted(table: Table) -> np.ndarray:
    """For each row, whether the production recipe cross-fits it instead of keeping a holdout.

    That goes for the sources that are small or not representative, and for all if the large ones
    lack half of the classes, as when each class's folder is a source of its own.
    """
    names, labels = table.source_names(), table.rows["label"]
    training = table.rows["split"].is_in(TRAINING)
    sizes = names.filter(training).value_counts()
    few = sizes.filter(sizes["count"] < SMALL_SOURCE)[names.name]
    biased = pl.Series(~table.is_representative())
    small = biased | (training & names.is_in(few.implode()))
    if table.about["demo"]:
        small = biased
    elif 2 * labels.filter(training & ~small).n_unique() <= labels.filter(training).n_unique():
        small = training
    if small.sum() < LEAST_TO_CROSS_FIT:
        return np.zeros(len(table), bool)
    return small.to_numpy()


def is_kept_back(table: Table) -> np.ndarray:
    """For each row, whether it is a reviewed crop that no production model is fitted on. Only
    those may speak for a model, so that no crop does both."""
    return np.asarray(~table.is_representative() & (table.numeric_ids() % _KEPT_BACK == 0))


def extractor_set(images: Table, holdout: bool) -> Table:
    """The rows that features are fitted on. Those with a `holdout` leave out small sources beside
    large ones too, so that adding one leaves the main classifier just as it was."""
    if not holdout:
        return images.part(*TRAINING)
    train = (images.rows["split"] == "train").to_numpy() & ~is_kept_back(images)
    main = train & ~is_cross_fitted(images)
    return images.where(main if main.any() else train)


def training_set(features: Path, cell: Cell) -> Table:
    """The rows that the cell's sieve keeps, less the holdout if the features leave it out."""
    table = Table.read(features, ["train"] if read_about(features)["holdout"] else TRAINING)
    if cell.rate == 1:
        return table
    return table.among(Table.read(layout.sieve(cell.dataset, cell.rate)).rows["id"])


def assemble(extractor: Model, classifier: Any, cell: Cell, train_size: int) -> Model:
    about = {**extractor.about, "recipe": cell.recipe, "rate": cell.rate, "train_size": train_size}
    parts = {**extractor.parts, "classifier": Part.of(classifier)}
    return replace(extractor, parts=parts, about=about, threshold=classifier.outlier_threshold)
