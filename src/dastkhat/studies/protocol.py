"""What the studies share: their data, their draws, and how a method is scored."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from dastkhat.core import layout
from dastkhat.core.estimator import class_members
from dastkhat.core.tables import TRAINING, Table

Labelled = tuple[np.ndarray, np.ndarray]


def load(dataset: str) -> tuple[Table, Table]:
    """The training glyphs, holdout included, and the test glyphs."""
    glyphs = Table.read(layout.glyphs(dataset))
    return glyphs.part(*TRAINING), glyphs.part("test")


def draw(table: Table, per_class: int, random: np.random.Generator) -> Table:
    """That many glyphs of each class, or all that it has."""
    rows = [random.permutation(own)[:per_class] for own in class_members(table.codes())]
    return Table(table.rows[np.sort(np.concatenate(rows))], table.about)


def extract(extractor: Any, train: Labelled, test: Labelled) -> tuple[Labelled, Labelled]:
    return (extractor.fit_transform(*train), train[1]), (extractor.transform(test[0]), test[1])


def hits(classifier: Any, train: Labelled, test: Labelled) -> np.ndarray:
    """Whether each test sample is read right."""
    return np.asarray(classifier.fit(*train).predict(test[0]) == test[1])


def seconds(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start
