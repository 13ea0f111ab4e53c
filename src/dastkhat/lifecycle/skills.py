"""What a network is taught besides its own handwriting, as a contest between two models.

Without this, a challenger whose only merit is that it reads Latin digits would never be promoted.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from dastkhat.core.tables import Table
from dastkhat.lifecycle.contest import Contest, Outcomes
from dastkhat.models.model import Model
from dastkhat.network.examples import ExampleStream, part_of

# Enough to show a change of a few points.
_IMAGES = 500
# Not the seed of any training, whose examples these would then repeat.
_SEED = 2**31 - 1


def compare_skills(challenger: Model, champion: Model, examples: Path) -> list[Contest]:
    """`examples` is the table that the network learned from. There may be none."""
    if not (examples.exists() and (challenger.vote or champion.vote)):
        return []
    return [
        Contest(name, _outcomes(challenger, glyphs, labels), _outcomes(champion, glyphs, labels))
        for name, glyphs, labels in _skills(Table.read(examples))
    ]


def _skills(table: Table) -> Iterator[tuple[str, list[np.ndarray], list[str]]]:
    """Names, glyphs and labels. What is no character has an empty label."""
    if not (labels := table.about["labels"]):
        return
    if len(latin := part_of(table, "latin", "holdout")):
        yield "Latin digits", latin.glyphs(0, _IMAGES), latin.rows["label"].to_list()[:_IMAGES]
    stream = ExampleStream(table, _SEED)
    # These are fresh copies of the fonts that were trained on: the fonts that its owner meets.
    if "printed" in stream.parts:
        printed = stream.take(_IMAGES, ["printed"])
        yield "printed digits", [item.glyph for item in printed], [labels[i.code] for i in printed]
    if foreign := part_of(table, "other alphabet", "holdout").glyphs(0, _IMAGES):
        yield "the other alphabet", foreign, [""] * len(foreign)
    yield (
        "marks that are no character",
        [item.glyph for item in stream.take(_IMAGES, ["spoiled"])],
        [""] * _IMAGES,
    )


def _outcomes(model: Model, glyphs: list[np.ndarray], labels: list[str]) -> Outcomes:
    codes, _, sure = model.classify(model.extract(glyphs))
    return Outcomes(np.array(model.labels)[codes] == labels, sure)
