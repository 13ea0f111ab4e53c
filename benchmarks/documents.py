"""Composed piles: what a lexicon gains and risks, and what many templates and many pages cost."""

import io
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pypdfium2 as pdfium

from benchmarks.office import OFFICE, Compared, counted
from benchmarks.stationery import print_form
from benchmarks.tools import (
    DASTKHAT,
    SHARED,
    Row,
    glyphs_for_testing,
    is_at_hand,
    measure,
    production_model,
    race,
)
from benchmarks.writer import hand
from dastkhat import FormReader, Recognizer
from dastkhat.core.files import write_csv
from dastkhat.core.text import canonical
from dastkhat.datasets.spreadsheet import read_sheets
from dastkhat.demo.filling import fill_in, scanned

_NAMES, _ON_A_PAGE, _CELLS = 600, 20, 10
# One name in this many is left out of the lexicon.
_LEFT_OUT = 5
_LIST_OF_NAMES = """\
version: 2
blank: names.tif
fields:
  names:
    type: table
    rows: 20
    columns:
      name: {type: letters, box: [0.25, 0.15, 0.5, 0.036], cells: 10%s}
"""
_TEMPLATES, _PAGES = 20, 10
_ONE_NUMBER = """\
version: 2
blank: {name}.tif
fields:
  number: {{type: digits, box: [0.4, {top}, 0.42, 0.045], cells: 6}}
"""


def _first_names(letters: set[str]) -> dict[str, float]:
    """Those that fit the comb, with their shares. The file rounds the rarest to 0."""
    shares: dict[str, float] = {}
    for _, (name, share) in read_sheets(SHARED / "names" / "names_1.csv")[0][1:]:
        if len(name := canonical(name)) <= _CELLS and set(name) <= {*letters, " "}:
            shares[name] = shares.get(name, 0) + max(0.003, float(share.rstrip("%")))
    return shares


def lexicon() -> list[Row]:
    """Names are drawn by their shares, and written in Hoda's test letters."""
    if not is_at_hand(SHARED / "names"):
        return []
    table, random, rows = glyphs_for_testing("letters"), np.random.default_rng(0), []
    texts = np.array(table.about["texts"])[table.codes()].tolist()
    writer, shares = hand(table.glyphs(), texts), _first_names(set(texts))
    lacking = list(shares)[_LEFT_OUT - 1 :: _LEFT_OUT]
    groups = {"listed": [name for name in shares if name not in lacking], "not listed": lacking}
    letters = Recognizer.load(production_model("letters"))
    with tempfile.TemporaryDirectory() as scratch:
        listed = [{"name": name, "share": shares[name]} for name in groups["listed"]]
        write_csv(Path(scratch, "names.csv"), listed)
        templates = {
            has_it: print_form(Path(scratch, f"{has_it}.yaml"), _LIST_OF_NAMES % key, ["Names"])
            for has_it, key in ((False, ""), (True, ", lexicon: names.csv"))
        }
        for group, names in groups.items():
            weights = np.array([shares[name] for name in names])
            drawn = random.choice(names, _NAMES, p=weights / weights.sum()).tolist()
            pages = []
            for start in range(0, _NAMES, _ON_A_PAGE):
                own = enumerate(drawn[start : start + _ON_A_PAGE], 1)
                answers = {f"names.{row}.name": name for row, name in own}
                (page,) = fill_in(templates[False], answers, random, lambda c, _: next(writer[c]))
                pages.append(scanned(page, random))
            for has_it, template in templates.items():
                records = FormReader.load(template, letters=letters).read(pages)
                fields = [row["name"] for r in records for row in r.fields["names"].rows]
                pairs = [Compared("", "", *pair) for pair in zip(fields, drawn, strict=True)]
                rows.append({"names": group, "lexicon": has_it, **counted(pairs)})
    return rows


def sorting() -> list[Row]:
    """Ten pages by their own template alone, and by a folder of twenty."""
    digits, random, rows = Recognizer.load(production_model("digits")), np.random.default_rng(0), []
    for kind, spread in (("differ in one number", 0), ("differ in their words and boxes", 1)):
        with tempfile.TemporaryDirectory() as scratch:
            templates = [
                print_form(
                    Path(scratch, f"{number}.yaml"),
                    _ONE_NUMBER.format(name=number, top=0.2 + 0.03 * number * spread),
                    [f"List of class {number}"],
                    number * spread,
                )
                for number in range(_TEMPLATES)
            ]
            own, paths = templates[-1], {"one": templates[-1], "twenty": Path(scratch)}
            numbers = [{"number": str(random.integers(10**5, 10**6))} for _ in range(_PAGES)]
            pages = [scanned(fill_in(own, answers, random)[0], random) for answers in numbers]
            load = {n: partial(FormReader.load, path, digits=digits) for n, path in paths.items()}
            readers = {name: loaded() for name, loaded in load.items()}
            right = sum(record.form == own.stem for record in readers["twenty"].read(pages))
            reading = race({n: partial(reader.read, pages) for n, reader in readers.items()}, 2)
            starting = race({"all": partial(_start, load["twenty"])}, 1)["all"]
            rows.append(
                {
                    "forms": kind,
                    "pages": _PAGES,
                    "sorted_right": right,
                    "ratio": reading["twenty"] / reading["one"],
                    "start_in_pages": starting / reading["one"] * _PAGES,
                }
            )
    return rows


def _start(load: Callable[[], FormReader]) -> None:
    load().read([])


def long_pile() -> list[Row]:
    """The whole command, on the office's mixed pile and on one PDF with ten copies of it."""
    if not is_at_hand(OFFICE):
        return []
    models = [f"--{kind}-model={production_model(kind)}" for kind in ("digits", "letters")]
    rows = []
    for copies in (1, 10):
        pile = pdfium.PdfDocument.new()
        for _ in range(copies):
            pile.import_pages(pdfium.PdfDocument(OFFICE / "mixed.pdf"))
        pile.save(data := io.BytesIO())
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "pile.pdf").write_bytes(data.getvalue())
            read = ["form", "read", OFFICE / "forms", Path(scratch, "pile.pdf"), *models]
            usage = measure([*DASTKHAT, *read, "--output", Path(scratch, "out.xlsx")])
        rows.append({"pages": len(pile), "file_mb": data.tell() / 1e6, **usage._asdict()})
    return [{**row, "ratio": row["seconds"] / rows[0]["seconds"]} for row in rows]
