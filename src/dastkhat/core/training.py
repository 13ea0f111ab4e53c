"""What a recipe learns from, and the model that it gives."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.layout import Cell
from dastkhat.core.model import Model, Part
from dastkhat.core.tables import TRAINING, Table, read_about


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
