"""Comparing two models on the same test images."""

import math
from itertools import combinations

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.core.layout import Cell
from dastkhat.core.tables import Table
from dastkhat.evaluation.metrics import Z95
from dastkhat.evaluation.results import ResultRow
from dastkhat.numerics.binomial import mcnemar


def paired_test(first: np.ndarray, second: np.ndarray) -> ResultRow:
    """From whether each model read each image right: the first's lead in accuracy, with its 95%
    interval (Agresti and Min), and the two-sided p of McNemar's exact test."""
    only_first, only_second = int((first & ~second).sum()), int((second & ~first).sum())
    # Half an image is added to each of the four counts.
    disputed, lead, total = only_first + only_second + 1, only_first - only_second, len(first) + 2
    half = Z95 * math.sqrt(disputed - lead**2 / total) / total
    one_sided = mcnemar(max(only_first, only_second), min(only_first, only_second))
    return {
        "test_size": len(first),
        "only_first_right": only_first,
        "only_second_right": only_second,
        "lead": lead / len(first),
        "lead_low": max(-1.0, lead / total - half),
        "lead_high": min(1.0, lead / total + half),
        # As text, since tables round their numbers to six places.
        "p_value": f"{min(1.0, 2 * one_sided):.3g}",
    }


def all_pairs(rows: list[ResultRow]) -> list[ResultRow]:
    """Every two of one data set's rows, the more accurate one first."""
    ranked = sorted(rows, key=lambda row: -row["accuracy"])
    cells = [Cell(row["dataset"], row["recipe"], row["rate"]) for row in ranked]
    hits = _hits(cells)
    return [
        {
            "dataset": first.dataset,
            "first": first.name,
            "second": second.name,
            **paired_test(hits[first], hits[second]),
            "demo": rows[0]["demo"],
        }
        for first, second in combinations(cells, 2)
    ]


def _hits(cells: list[Cell]) -> dict[Cell, np.ndarray]:
    tables = {cell: Table.read(cell.predictions) for cell in cells}
    for cell, table in tables.items():
        if not table.rows["id"].equals(tables[cells[0]].rows["id"]):
            raise DataError(f"{cell.predictions} is of other test images. Run `dvc repro`.")
    return {cell: table.codes() == table.codes("predicted") for cell, table in tables.items()}
