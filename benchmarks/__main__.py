"""Run the benchmarks named, or all, and write each one's table to reports/benchmarks/."""

import argparse
import os
from collections.abc import Callable

from benchmarks import (
    bubbles,
    documents,
    fields,
    forms,
    loop,
    office,
    paper,
    pipeline,
    promotion,
    release,
    retrain,
    scale,
    scans,
    services,
    sizes,
    speed,
    style,
    team,
    trust,
    typed,
)
from benchmarks.tools import Row
from dastkhat.core import layout
from dastkhat.core.errors import DataError, exit_on_error, notify
from dastkhat.core.files import write_csv
from dastkhat.core.tables import read_about

BENCHMARKS: dict[str, Callable[[], list[Row]]] = {
    "search": speed.search,
    "throughput": speed.throughput,
    "startup": speed.startup,
    "files": speed.files,
    "paper": paper.photographed,
    "forms": forms.accuracy,
    "trust": trust.refusals,
    "office": office.piles,
    "bubbles": bubbles.answer_sheets,
    "lexicon": documents.lexicon,
    "pages": release.pages_a_minute,
    "watch": services.long_watch,
    "serve": services.busy_server,
    "sizes": sizes.on_disk,
    "sorting": documents.sorting,
    "pile": documents.long_pile,
    "kinds": scans.kinds,
    "cells": scans.cells,
    "rows": scans.rows,
    "combs": scans.combs,
    "fields": fields.separated,
    "checks": fields.checked,
    "style": style.teach,
    "typed": typed.from_typed_forms,
    "sheets": typed.from_sheets_alone,
    "retrain": retrain.first_and_nightly,
    "loop": loop.learning,
    "suspects": loop.suspects,
    "queue": team.next_item,
    "seeds": promotion.seeds,
    "stream": scale.stream,
    "scale": scale.stages,
    "pipeline": pipeline.from_cold,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {min(unknown)}")
    if any(read_about(layout.glyphs(dataset))["demo"] for dataset in ("digits", "letters")):
        raise DataError("the benchmarks need the real data. Run `dastkhat data fetch`, `make run`.")
    for name in names:
        notify(f"== {name}, on {os.cpu_count()} cores")
        if rows := BENCHMARKS[name]():
            write_csv(path := layout.REPORTS / "benchmarks" / f"{name}.csv", rows)
            print(path.read_text("utf-8"), flush=True)


if __name__ == "__main__":
    with exit_on_error():
        main()
