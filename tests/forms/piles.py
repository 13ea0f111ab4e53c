"""A made-up office: a loan form of two pages, and a list of marks."""

import io

import numpy as np
from PIL import Image

from benchmarks.stationery import print_form
from dastkhat.demo.filling import fill_in, scanned
from tests.forms.orders import hand

LOAN = """\
version: 2
name: loan
blank: loan.tif
fields:
  number: {type: digits, box: [0.4, 0.17, 0.42, 0.045], cells: 6, length: 6, required: true}
  name: {type: letters, box: [0.4, 0.25, 0.42, 0.045], cells: 6}
  uses:
    type: choice
    multiple: true
    options:
      home: [0.4, 0.34, 0.035, 0.025]
      car: [0.55, 0.34, 0.035, 0.025]
      1-2: [0.7, 0.34, 0.035, 0.025]
  code: {type: barcode, box: [0.4, 0.45, 0.3, 0.16]}
  again: {type: digits, page: 2, box: [0.3, 0.6, 0.42, 0.045], cells: 6, equals: number}
  note: {type: text, page: 2, box: [0.3, 0.2, 0.6, 0.08], review: never}
  signature: {type: signature, page: 2, box: [0.4, 0.7, 0.35, 0.09], required: true}
"""
MARKS = """\
version: 2
name: marks
blank: marks.tif
fields:
  pupils:
    type: table
    rows: 4
    columns:
      id: {type: digits, box: [0.2, 0.2, 0.25, 0.05], lookup: {file: pupils.csv, column: id}}
      mark: {type: digits, box: [0.45, 0.2, 0.2, 0.05], check: decimal, max: 20, required: true}
  total: {type: digits, box: [0.45, 0.5, 0.2, 0.05], check: decimal, sum_of: [mark]}
"""
LOAN_ANSWERS = {
    "number": "178917",
    "name": "حچاخ",
    "uses": "1-2 home",
    "again": "178917",
    "note": "some words",
    "signature": "yes",
}
MARKS_ANSWERS = {
    "pupils.1.id": "718",
    "pupils.1.mark": "17",
    "pupils.3.id": "817",
    "pupils.3.mark": "1",
    "total": "18",
}


def write_office(folder):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "pupils.csv").write_text("id,name\n718,=1+1\n817,Sara\n", "utf-8")
    print_form(folder / "loan.yaml", LOAN, ["Loan, page 1", "Loan, page 2"])
    print_form(folder / "marks.yaml", MARKS, ["Marks"], wording=1)
    return folder


def written(template, answers, seed=0):
    return fill_in(template, answers, np.random.default_rng(seed), hand)


def back_of(page):
    """An empty one, through which the front shows."""
    return np.uint8(255 - 0.1 * (255 - page[:, ::-1]))


def scan(page, seed=0, **options):
    return scanned(page, np.random.default_rng(seed), **options)


def as_pdf(pages):
    first, *rest = map(Image.fromarray, pages)
    first.save(file := io.BytesIO(), "PDF", save_all=True, append_images=rest, resolution=150)
    return file.getvalue()


def values(record):
    assert record.error == ""
    return {name: field.value for name, field in record.fields.items()}
