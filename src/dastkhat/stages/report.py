"""Gather every model's figures into tables, charts and one page."""

from dastkhat.core import layout
from dastkhat.core.files import write_csv, write_text
from dastkhat.core.params import Params
from dastkhat.evaluation import results
from dastkhat.evaluation.report import build_report


def main() -> None:
    params = Params.load()
    figures, timings = results.gather(params.cells(), params)
    write_csv(layout.REPORTS / "results.csv", figures)
    write_csv(layout.REPORTS / "timings.csv", timings)
    write_csv(layout.REPORTS / "datasets.csv", list(map(results.describe, results.best(figures))))
    page, charts = build_report(params, figures, timings)
    for name, chart in charts.items():
        write_text(layout.REPORTS / "charts" / f"{name}.svg", chart)
    write_text(layout.REPORTS / "index.html", page)
