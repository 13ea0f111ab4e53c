"""Whether `ok` can be trusted on what a model should refuse, or was not made for: the other
alphabet, spoiled and compressed forms, Latin digits and print. The tests use these too."""

import zipfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from benchmarks.tools import SHARED, Row, glyphs_for_testing, is_at_hand, production_model
from benchmarks.writer import Hand, hand, random_digits, written
from dastkhat import FormReader, Recognizer
from dastkhat.core import layout
from dastkhat.core.files import read_csv
from dastkhat.core.tables import Table
from dastkhat.core.text import ascii_digits
from dastkhat.datasets.fonts import font_digits, fonts_by_shape
from dastkhat.glyphs.geometry import pad

Models = dict[str, Recognizer]

_ROWS, _ROWS_OF_A_FONT = 1000, 20
_MARGIN = 8
# What a person could not tell from a character of the other alphabet.
_LIKE_A_DIGIT, _LIKE_A_LETTER = "اه", "0159"
# Debian's fonts-hosny-amiri, fonts-sil-scheherazade, fonts-noto-core and fonts-dejavu-core.
_FONT_FOLDER = Path("/usr/share/fonts")
_UNSEEN_FONTS = (
    "Amiri-Regular", "Amiri-Bold", "Scheherazade-Regular", "Scheherazade-Bold",
    "NotoNaskhArabic-Regular", "NotoSansArabic-Regular", "NotoKufiArabic-Regular",
    "NotoSans-Regular", "NotoSerif-Regular", "DejaVuSans", "DejaVuSerif", "DejaVuSansMono",
)  # fmt: skip
_SPOILED_KINDS = ("two-in-a-box", "blotted", "printed", "other-alphabet")


def counted(records: Sequence[Any], truths: Sequence[str]) -> Row:
    """Untouched is `ok` or `blank`. A truth of `?` has no right answer."""
    right = np.array([ascii_digits(record.text) for record in records]) == truths
    untouched = np.array([record.status in ("ok", "blank") for record in records])
    counts = {"right": right, "untouched": untouched, "wrong_untouched": untouched & ~right}
    return {"count": len(right), **{name: int(part.sum()) for name, part in counts.items()}}


def of_the_test_set(recognizer: Recognizer, dataset: str) -> Row:
    """As pictures with a white margin, through all of `predict`, and by their labels."""
    table = glyphs_for_testing(dataset)
    records = recognizer.predict(255 - pad(glyph, _MARGIN) for glyph in table.glyphs())
    return counted([replace(r, text=r.label) for r in records], table.rows["label"].to_list())


def other_alphabet(models: Models) -> dict[str, Row]:
    """Photographed cells, each given to the wrong model."""
    with zipfile.ZipFile(SHARED / "forms" / "cells.zip") as archive:
        paths = [PurePosixPath(name) for name in archive.namelist() if name.endswith(".png")]
        found = {}
        for own, other, alike in (
            ("letters", "digits", _LIKE_A_DIGIT),
            ("digits", "letters", _LIKE_A_LETTER),
        ):
            chosen = [p for p in paths if p.parts[0] == own and p.parent.name not in alike]
            records = models[other].predict([archive.read(str(path)) for path in chosen])
            found[f"{own} read as {other}"] = counted(records, ["?"] * len(records))
    return found


def tight_crops(digits: Recognizer) -> Row:
    records = digits.predict(SHARED / "faults" / "tight-crops.zip")
    return counted(records, [PurePosixPath(record.source).parent.name for record in records])


def _enrolment(models: Models) -> FormReader:
    return FormReader.load(SHARED / "forms" / "enrolment" / "form.yaml", **models)


def messenger(models: Models) -> Row:
    """The enrolment photos at 900 pixels, sharpened and compressed."""
    truth = read_csv(SHARED / "forms" / "enrolment" / "truth.csv")
    pages = _enrolment(models).read([SHARED / "faults" / "messenger" / r["file"] for r in truth])
    pairs = [
        (field, row[name])
        for page, row in zip(pages, truth, strict=True)
        for name, field in page.fields.items()
    ]
    return counted([field for field, _ in pairs], [text for _, text in pairs])


def spoiled(models: Models) -> Row:
    """The fields that the folder's truth lists, of the kinds that only a model can catch."""
    truth = read_csv(SHARED / "spoiled" / "truth.csv")
    truth = [row for row in truth if row["file"].startswith(_SPOILED_KINDS)]
    pages = _enrolment(models).read([SHARED / "spoiled" / row["file"] for row in truth])
    fields = [page.fields[row["field"]] for page, row in zip(pages, truth, strict=True)]
    return counted(fields, [row["truth"] for row in truth])


def composed_rows(digits: Recognizer, writers: Sequence[Hand], count: int) -> Row:
    """That many of each writer, with four to ten digits."""
    random, texts, pictures = np.random.default_rng(0), [], []
    for writer in writers:
        own = [random_digits(random, int(random.integers(4, 11))) for _ in range(count)]
        texts += own
        pictures += [written(text, writer, random) for text in own]
    return counted(digits.read(pictures), texts)


def latin_writer(table: Table) -> Hand:
    return hand(table.glyphs(), table.rows["label"].to_list())


def unseen_fonts() -> dict[str, list[Hand]]:
    """By the shape of their digits. Those that are not installed are left out."""
    found: dict[str, list[Hand]] = {}
    for path in sorted(_FONT_FOLDER.rglob("*.ttf")):
        if path.stem in _UNSEEN_FONTS:
            for shape, font in fonts_by_shape(path.read_bytes()).items():
                found.setdefault(shape, []).append(hand(font_digits(font, shape, 48), "0123456789"))
    return found


def refusals() -> list[Row]:
    models = {kind: Recognizer.load(production_model(kind)) for kind in ("digits", "letters")}
    found = {f"test {kind}": of_the_test_set(model, kind) for kind, model in models.items()}
    digits = models["digits"]
    if is_at_hand(SHARED / "forms"):
        found |= other_alphabet(models)
        found["tight crops"] = tight_crops(digits)
        found |= {"messenger fields": messenger(models), "spoiled fields": spoiled(models)}
    if len(latin := Table.read(layout.extra("latin"), ["test"])):
        found["composed rows, Latin"] = composed_rows(digits, [latin_writer(latin)], _ROWS)
    for shape, fonts in unseen_fonts().items():
        found[f"composed rows, {shape} print"] = composed_rows(digits, fonts, _ROWS_OF_A_FONT)
    return [{"sample": name, **counts} for name, counts in found.items()]
