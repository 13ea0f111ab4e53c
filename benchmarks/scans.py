"""Accuracy on glyphs composed as scans and photos show them, against the same glyphs clean."""

from pathlib import Path

import numpy as np

from benchmarks.combs import COMBS, turned
from benchmarks.pictures import KINDS, PAPERS, Render, boxed_row, free_row, struck_out
from benchmarks.tools import Row, exactness, glyphs_for_testing, production_model
from dastkhat import Recognizer
from dastkhat.core.parallel import map_processes
from dastkhat.core.tables import Table
from dastkhat.models.model import Model

_GLYPHS = 1000
_EMPTY_CELLS = 200
_ROWS = 1000
_COMBS = 200
_LAYOUTS: dict[str, Render] = {
    "free": free_row,
    "crowded": lambda glyphs, random: free_row(glyphs, random, gap=(1, 7)),
    "on a line": lambda glyphs, random: free_row(glyphs, random, lined=True),
    "in boxes": boxed_row,
}


def kinds() -> list[Row]:
    """`loss` is in points."""
    rows = []
    for dataset in ("digits", "letters"):
        rows += kind_rows(
            production_model(dataset), glyphs_for_testing(dataset, _GLYPHS), list(KINDS)
        )
    return rows


def kind_rows(model: Path, table: Table, names: list[str]) -> list[Row]:
    dataset, glyphs = table.about["dataset"], table.glyphs()
    jobs = [(model, name, glyphs, table.rows["label"].to_list()) for name in ["clean", *names]]
    clean, *scores = map_processes(_score_kind, jobs, dataset)
    return [
        {"dataset": dataset, "kind": name, "accuracy": score, "loss": 100 * (clean - score)}
        for name, score in zip(["clean", *names], [clean, *scores], strict=True)
    ]


def _score_kind(job: tuple[Path, str, list[np.ndarray], list[str]]) -> float:
    path, kind, glyphs, labels = job
    random = np.random.default_rng(0)
    if kind == "clean":  # straight to the model, as the evaluate stage does it
        model = Model.load(path)
        found = [model.labels[code] for code in model.classify(model.extract(glyphs)).codes]
    else:
        records = Recognizer.load(path).iter_predict(KINDS[kind](g, random) for g in glyphs)
        found = [record.label for record in records]
    return float(np.mean(np.array(found) == labels))


def cells() -> list[Row]:
    """The share of empty cells that are `blank`, and of struck-out ones that are `unsure`."""
    recognizer, random = Recognizer.load(production_model("digits")), np.random.default_rng(0)
    groups = {
        (f"empty, {name}", "blank"): [render(None, random) for _ in range(_EMPTY_CELLS)]
        for name, render in PAPERS.items()
    }
    spoiled = glyphs_for_testing("digits", _EMPTY_CELLS * 3).glyphs()
    groups["struck out", "unsure"] = [struck_out(glyph, random) for glyph in spoiled]
    return [
        {
            "cell": name,
            "status": status,
            "share": float(np.mean([r.status == status for r in recognizer.predict(pictures)])),
        }
        for (name, status), pictures in groups.items()
    ]


def rows() -> list[Row]:
    """Rows of ten digits."""
    recognizer = Recognizer.load(production_model("digits"))
    table = glyphs_for_testing("digits", 10 * _ROWS)
    random = np.random.default_rng(0)
    glyphs, texts = table.glyphs(), np.array(table.about["texts"])[table.codes()]
    starts = range(0, len(glyphs) - 9, 10)
    truth, found = ["".join(texts[at : at + 10]) for at in starts], []
    for name, compose in _LAYOUTS.items():
        pictures = [compose(glyphs[at : at + 10], random) for at in starts]
        for length in (None, 10):
            figures = exactness(recognizer.read(pictures, length), truth)
            found.append({"layout": name, "length_given": length is not None, **figures})
    return found


def combs() -> list[Row]:
    """Eight digits in ten boxes of each style, turned by up to 15 degrees."""
    recognizer = Recognizer.load(production_model("digits"))
    table, random = glyphs_for_testing("digits", 8 * _COMBS), np.random.default_rng(0)
    glyphs, labels = table.glyphs(), table.rows["label"].to_list()
    starts = range(0, len(glyphs) - 7, 8)
    truth, found = ["".join(labels[at : at + 8]) for at in starts], []
    for style, comb in COMBS.items():
        filled = (comb.filled([None, None, *glyphs[at : at + 8]], random) for at in starts)
        pictures = (turned(pixels, random.uniform(-15, 15)) for pixels in filled)
        found.append({"style": style, **exactness(recognizer.read(pictures), truth)})
    return found
