"""Gathering the figures of all models."""

from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import DataError
from dastkhat.core.files import read_json
from dastkhat.core.layout import Cell
from dastkhat.core.params import Params
from dastkhat.core.tables import read_about
from dastkhat.evaluation.origins import footing
from dastkhat.models.by_source import without_sources

ResultRow = dict[str, Any]
_FIRST = ("dataset", "recipe", "rate", "train_size", "test_size", "accuracy", "demo")


def gather(
    cells: list[Cell], params: Params | None = None
) -> tuple[list[ResultRow], list[ResultRow]]:
    """A row of figures and a row of timings for each model. `params` adds whose method it is."""
    root = params.root if params else Path()
    hashes = {
        dataset: read_about(root / layout.glyphs(dataset))["data_hash"]
        for dataset in {cell.dataset for cell in cells}
    }
    figures, timings = [], []
    for cell in sorted(cells, key=lambda cell: cell.dataset):
        found = without_sources(read_json(root / cell.metrics))
        if found["data_hash"] != hashes[cell.dataset]:
            raise DataError(f"{cell.metrics} was measured on other data. Run `dvc repro`.")
        if found["recipe"] != cell.recipe:  # it got no network, and has a row as what it is
            continue
        figures.append(
            {**{key: found[key] for key in _FIRST}, "model": cell.model.as_posix(), **found}
        )
        seconds = {
            f"{step}_seconds": read_json(root / cell.timing(step))["seconds"]
            for step in ("train", "evaluate")
        }
        if (network := root / cell.timing("network")).exists():
            seconds["train_seconds"] += read_json(network)["seconds"]
        timings.append({**cell._asdict(), **seconds, "demo": found["demo"]})
    if params:
        # Every row gets every column first, so that these come last in a table.
        blank = dict.fromkeys(key for row in figures for key in row)
        figures = [blank | row | footing(params, row["dataset"], row["recipe"]) for row in figures]
    return figures, timings


def describe(dataset: str) -> ResultRow:
    """A data set's sizes, and how many of its test images are also among the others."""
    about = read_about(layout.glyphs(dataset))
    sizes = {f"{split}_images": count for split, count in about["counts"].items()}
    facts = {key: about[key] for key in ("test_duplicates", "demo", "pooled", "data_hash")}
    return {"dataset": dataset, "classes": len(about["labels"]), **sizes, **facts}


def best(figures: list[ResultRow]) -> dict[str, ResultRow]:
    """The most accurate model of each data set."""
    ranked = sorted(figures, key=lambda row: (row["accuracy"], -row["rate"]))
    return dict(sorted({row["dataset"]: row for row in ranked}.items()))


def headline(figures: list[ResultRow]) -> str:
    lines = [
        f"{dataset}: {row['recipe']} reads {row['accuracy']:.2%} of "
        f"{row['test_size']:,} test images"
        + (" (DEMO data; `dastkhat data fetch` gets the real data)" if row["demo"] else "")
        for dataset, row in best(figures).items()
    ]
    return "\n".join([*lines, f"Open {layout.REPORTS / 'index.html'} for the rest."])
