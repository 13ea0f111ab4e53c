"""The results as LaTeX tables."""

import re
from collections.abc import Iterable

from dastkhat.evaluation.origins import MEANINGS
from dastkhat.evaluation.results import ResultRow

_PREAMBLE = "% Written by dastkhat from results.csv. It needs \\usepackage{booktabs}.\n"


def results_latex(by_dataset: dict[str, dict[str, list[ResultRow]]]) -> str:
    """A table for each data set, from the rows of each of its recipes by rate."""
    return _PREAMBLE + "\n".join(_table(name, recipes) for name, recipes in by_dataset.items())


def _table(dataset: str, recipes: dict[str, list[ResultRow]]) -> str:
    whole, *sieved = max(recipes.values(), key=len)
    present = {rows[0]["origin"] for rows in recipes.values()}
    caption = (
        "DEMO: generated glyphs, which say nothing about real handwriting. " * whole["demo"]
        + f"Accuracy in percent on {whole['test_size']:,} test images of {dataset}, with its 95% "
        + "Wilson interval"
        + ", and then after sieving the training set" * bool(sieved)
        + "."
        + "".join(f" {key.capitalize()}: {MEANINGS[key]}." for key in MEANINGS if key in present)
    )
    headings = ["Recipe", "Origin", "Accuracy", "Interval", *(f"1/{r['rate']}" for r in sieved)]
    lines = [
        r"\begin{table}",
        r"\centering\small",
        rf"\caption{{{_escape(caption)}}}",
        rf"\label{{tab:dastkhat-{dataset}}}\smallskip",
        rf"\begin{{tabular}}{{ll{'r' * (len(headings) - 2)}}}",
        r"\toprule",
        _line(headings),
        r"\midrule",
        *(_line(_cells(rows, len(sieved))) for rows in recipes.values()),
        r"\bottomrule",
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join([*lines, ""])


def _cells(rows: list[ResultRow], rates: int) -> list[str]:
    whole = rows[0]
    accuracy, *sieved = (f"{100 * row['accuracy']:.2f}" for row in rows)
    interval = f"{100 * whole['accuracy_low']:.2f}--{100 * whole['accuracy_high']:.2f}"
    return [whole["recipe"], whole["origin"], accuracy, interval, *(sieved or [""] * rates)]


def _line(cells: Iterable[str]) -> str:
    return " & ".join(map(_escape, cells)) + r" \\"


def _escape(text: str) -> str:
    """Names in `params.yaml` can hold no other character that LaTeX minds."""
    return re.sub(r"([_%])", r"\\\1", text)
