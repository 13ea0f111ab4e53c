"""The page that gathers a run's results."""

from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from dastkhat.core import layout
from dastkhat.core.files import read_csv, read_json, write_csv, write_text
from dastkhat.core.layout import Cell
from dastkhat.core.params import NETWORK_RECIPE, Params
from dastkhat.core.tables import TRAINING, Table
from dastkhat.evaluation import gallery, metrics, origins, results
from dastkhat.evaluation.charts import Series, line_chart
from dastkhat.evaluation.confusion import confusion_svg
from dastkhat.evaluation.forms import form_figures
from dastkhat.evaluation.latex import results_latex
from dastkhat.evaluation.pairs import all_pairs
from dastkhat.evaluation.results import ResultRow
from dastkhat.models.by_source import source_rows

_MOST_REJECTED = 0.15


def build_report(
    params: Params, figures: list[ResultRow], timings: list[ResultRow]
) -> tuple[str, dict[str, str]]:
    """The page, and the charts of it that do not vary from run to run, by name.

    It writes the plots' data, the paired tests and the LaTeX tables itself: `dvc.yaml` expects
    them, even beside a `stages/report.py` that its owner edited before there were any.
    """
    rows = [
        figure | timing | origins.footing(params, figure["dataset"], figure["recipe"])
        for figure, timing in zip(figures, timings, strict=True)
    ]
    for cell in map(_cell, rows):
        if not cell.plot("confusion").exists():  # with an older dvc.yaml, evaluate wrote them
            metrics.write_plots(Table.read(cell.predictions), cell)
    sections = [
        _section(params, best, [row for row in rows if row["dataset"] == dataset])
        for dataset, best in results.best(rows).items()
    ]
    write_csv(layout.REPORTS / "comparisons.csv", [p for s in sections for p in s["pairs"]])
    latex = results_latex({section["name"]: section["recipes"] for section in sections})
    write_text(layout.REPORTS / "results.tex", latex)
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = lambda share: f"{share:.2%}"
    environment.filters["count"] = lambda number: f"{number:,}"
    environment.filters["model_title"] = _title
    page = environment.get_template("report.html").render(
        sections=sections,
        origins=origins.MEANINGS,
        claims=_claims({row["data_hash"] for row in rows}),
    )
    charts = {
        f"{section['name']}-{kind}": section["charts"][kind]
        for section in sections
        for kind in ("share", "size", "rejection")
    }
    return page, charts


def _title(row: ResultRow) -> str:
    return str(row["recipe"]) + f" on 1/{row['rate']} of the images" * (row["rate"] > 1)


def _cell(row: ResultRow) -> Cell:
    return Cell(row["dataset"], row["recipe"], row["rate"])


def _section(params: Params, best: ResultRow, rows: list[ResultRow]) -> dict[str, Any]:
    dataset = best["dataset"]
    glyphs = Table.read(layout.glyphs(dataset))
    images = Table.read(layout.images(f"{dataset}-{params['sieve']['preprocess']}"), TRAINING)
    whole = sorted((row for row in rows if row["rate"] == 1), key=lambda row: -row["accuracy"])
    by_recipe = {
        top["recipe"]: [row for row in rows if row["recipe"] == top["recipe"]] for top in whole
    }
    # The production recipe is the one that has figures for sources without test images.
    production = NETWORK_RECIPE, params["production"]["recipe"]
    by_source = next((by_recipe[name] for name in production if name in by_recipe), whole)[0]
    counts = [
        np.bincount(glyphs.part(split).codes(), minlength=len(glyphs.about["labels"]))
        for split in (*TRAINING, "test")
    ]
    return {
        "name": dataset,
        "about": glyphs.about,
        "best": best,
        "recipes": by_recipe,
        "rates": sorted(params["rates"]),
        "pairs": all_pairs(rows),
        "by_source": by_source["recipe"],
        "sources": source_rows(read_json(_cell(by_source).metrics)),
        "forms": {
            name: found for name in production if (found := form_figures(Cell(dataset, name)))
        },
        "charts": _charts(dataset + " (demo)" * best["demo"], by_recipe),
        # That of the best comes first even if it was sieved, as its errors are shown below.
        "confusions": [
            (row, confusion_svg(_cell(row).plot("confusion")))
            for row in (best, *(row for row in whole if row is not best))
        ],
        "templates": gallery.templates(images),
        "steps": gallery.preprocessing_steps(glyphs, images.about["preprocess"]),
        "errors": gallery.confident_errors(glyphs, _cell(best)),
        "classes": list(
            zip(metrics.class_names(glyphs.about), *(part.tolist() for part in counts), strict=True)
        ),
    }


def _charts(title: str, by_recipe: dict[str, list[ResultRow]]) -> dict[str, str]:
    def against(x: Any) -> Series:
        return {
            name: ([x(row) for row in rows], [row["accuracy"] for row in rows])
            for name, rows in by_recipe.items()
        }

    rates = {1 / row["rate"]: f"1/{row['rate']}" for rows in by_recipe.values() for row in rows} | {
        1: "all"
    }
    size = against(lambda row: row["model_bytes"] / 1e6)
    speed = against(lambda row: 1e6 * row["evaluate_seconds"] / row["test_size"])
    curves = {name: _rejection(_cell(rows[0])) for name, rows in by_recipe.items()}
    return {
        "share": line_chart(
            against(lambda row: 1 / row["rate"]),
            f"{title}: what sieving costs",
            "share of the training images kept",
            "accuracy",
            log_x=True,
            x_ticks=rates,
        ),
        "size": line_chart(
            size, f"{title}: accuracy against size", "model file, MB", "accuracy", log_x=True
        ),
        "speed": line_chart(
            speed,
            f"{title}: accuracy against speed",
            "classifier's time for an image, µs",
            "accuracy",
            log_x=True,
        ),
        "rejection": line_chart(
            curves,
            f"{title}: error against rejection",
            "least confident answers rejected, %",
            "accuracy of the rest",
        ),
    }


def _rejection(cell: Cell) -> tuple[np.ndarray, np.ndarray]:
    predictions = Table.read(cell.predictions)
    right = predictions.codes() == predictions.codes("predicted")
    rejected, errors = metrics.rejection_curve(predictions.rows["confidence"].to_numpy(), right)
    shares = np.linspace(0, _MOST_REJECTED, 61)
    return 100 * shares, 1 - np.interp(shares, rejected, errors)


def _claims(data_hashes: set[str]) -> dict[str, list[ResultRow]]:
    """Each paper's claims, its headline first. Only those measured on this run's data count, so
    that demo and real figures never mix; a paper's own sets stand beside any real ones."""
    rows = read_csv(layout.CLAIMS)
    if any(row["data_hash"] in data_hashes and row["demo"] == "false" for row in rows):
        data_hashes = data_hashes | {row["data_hash"] for row in rows if _is_on_their_sets(row)}
    papers: dict[str, list[ResultRow]] = {}
    for row in rows:
        if row["data_hash"] in data_hashes:
            papers.setdefault(row["paper"], []).append(row)
    return {
        paper: sorted(claims, key=lambda row: row.get("headline") != "true")
        for paper, claims in papers.items()
    }


def _is_on_their_sets(claim: ResultRow) -> bool:
    return str(claim.get("study")).endswith("-authors")
