"""What is written on the demo's documents, and scanning them into one PDF."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from PIL import Image

from dastkhat.core.files import atomic, write_csv
from dastkhat.demo.filling import DPI, fill_in, pixels_of, scanned
from dastkhat.demo.pen import Random, demo_writer
from dastkhat.forms.template import Template
from dastkhat.glyphs.geometry import scale_to

# A form's name, and the answers as `fill_in` takes them.
Document = tuple[str, dict[str, str]]

# In pixels: a glyph before it is fitted to its box, and the paper around a field that is cut out.
_GLYPH_SIDE, _MARGIN = 64, 14


def _registration(number: str, name: str, born: str, mobile: str, **others: str) -> Document:
    answers = {"national_id": number, "first_name": name, "birth_date": born, "mobile": mobile}
    usual = {"shift": "morning", "id_again": number, "signature": "signed"}
    return "registration", answers | usual | others


def _grades(*rows: tuple[str, str]) -> Document:
    return "grades", {
        f"students.{number}.{column}": text
        for number, row in enumerate(rows, 1)
        for column, text in zip(("student_id", "grade"), row, strict=True)
    }


def _deposit(account: str, cash: str, cheque: str, total: str) -> Document:
    return "deposit", {"account": account, "cash": cash, "cheque": cheque, "total": total}


# Some have a fault on the paper itself, so that there is always something to review.
DOCUMENTS = [
    _registration("1234567891", "سارا", "13791218", "09121234567"),
    # There is no month 17.
    _registration("2718281820", "کامران", "13811723", "09127654321", shift="evening"),
    _deposit("58214937", "250000", "", "250000"),
    _grades(("40318", "18"), ("40327", "15"), ("40359", "19"), ("40371", "12")),
    # Two boxes are ticked.
    _registration("3141592659", "مینا", "13781129", "09121112233", shift="morning evening"),
    _deposit("71936482", "125000", "750000", "875000"),
    # A grade is over 20.
    _grades(("40386", "17"), ("40394", "27"), ("40318", "14")),
    _registration("1618033980", "علی", "13821114", "09129876543", shift="evening"),
    # The total is not the sum.
    _deposit("36472819", "315000", "185000", "600000"),
    # An address is joined writing, which a person must type.
    _registration("9876543210", "مریم", "13771211", "09123456789", address="?"),
]
_UPSIDE_DOWN = 5
# Chosen so that the demo's models read most of the faultless documents as `ok`.
_SEED = 4


def even_writer(character: str, random: Random) -> np.ndarray:
    """One person's characters are about one size, and generated ones are not."""
    return scale_to(demo_writer(character, random), _GLYPH_SIDE)


def write_pile(
    forms: Path, pile: Path, truth: Path, documents: Sequence[Document] = DOCUMENTS
) -> None:
    """A scan of the documents, and the table that a typist would make of it."""
    random = np.random.default_rng(_SEED)
    pages: list[Image.Image] = []
    rows: list[dict[str, str]] = []
    for number, (form, answers) in enumerate(documents):
        source = f"{pile.name}#{len(pages) + 1}"
        rows += [{"source": source, **row} for row in _typed(answers)]
        for page in fill_in(forms / f"{form}.yaml", answers, random, even_writer):
            scan = scanned(page, random, is_upside_down=number == _UPSIDE_DOWN)
            pages.append(Image.fromarray(scan))
    with atomic(pile) as scratch:
        pages[0].save(scratch, "PDF", save_all=True, append_images=pages[1:], resolution=DPI)
    write_csv(truth, rows)


def _typed(answers: dict[str, str]) -> Iterator[dict[str, str]]:
    """One row for a document, or one for each row of its table."""
    by_row: dict[str, dict[str, str]] = {}
    for name, text in answers.items():
        *place, column = name.split(".")
        row = place[-1] if place else ""
        # A typist has no one answer for a choice with two ticks.
        by_row.setdefault(row, {"row": row})[column] = "?" if " " in text else text
    yield from by_row.values()


def write_samples(forms: Path, folder: Path) -> None:
    """A slip that is not in the pile. And a date, a name and one cell, cut from a registration."""
    random, (form, answers) = np.random.default_rng(1), _deposit("19287346", "80000", "", "80000")
    (slip,) = fill_in(forms / f"{form}.yaml", answers, random, even_writer)
    _save(Image.fromarray(scanned(slip, random)), folder / f"{form}.png")
    template, (_, answers) = forms / "registration.yaml", DOCUMENTS[0]
    page = Image.fromarray(fill_in(template, answers, random, even_writer)[0])
    boxes = {field.name: field.boxes[0] for field in Template.load(template).fields}
    date = boxes["birth_date"]
    cell = date._replace(width=date.width / len(answers["birth_date"]))
    margins = {"date": (date, _MARGIN), "name": (boxes["first_name"], _MARGIN), "cell": (cell, 3)}
    for name, (box, margin) in margins.items():
        left, top, right, bottom = pixels_of(box)
        edges = left - margin, top - margin, right + margin, bottom + margin
        _save(page.crop(edges), folder / f"{name}.png")


def _save(picture: Image.Image, path: Path) -> None:
    with atomic(path) as scratch:
        picture.save(scratch, "PNG")
