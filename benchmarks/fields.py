"""Composed fields: separators, tilt, two lines, and what a field's check gains and risks."""

import zipfile
from collections.abc import Sequence

import cv2
import numpy as np

from benchmarks.pictures import Random
from benchmarks.tools import (
    SHARED,
    Row,
    exactness,
    glyphs_for_testing,
    is_at_hand,
    production_model,
)
from benchmarks.writer import TEXTS, Hand, hand, random_digits, written
from dastkhat import Reading, Recognizer
from dastkhat.core.text import ascii_digits
from dastkhat.glyphs.geometry import binarise, crop, scale_to
from dastkhat.recognition.fields import KINDS

_FIELDS, _VARIANTS, _CHECKED = 1000, 200, 300


def _hoda() -> Hand:
    table = glyphs_for_testing("digits")
    return hand(table.glyphs(), table.rows["label"].to_list())


def separated() -> list[Row]:
    recognizer, writer = Recognizer.load(production_model("digits")), _hoda()
    random, rows = np.random.default_rng(0), []

    def measure(name: str, texts: list[str], kind: str | None = None, tilt: float = 0) -> None:
        pictures = [written(text, writer, random, random.uniform(-tilt, tilt)) for text in texts]
        for given in dict.fromkeys([None, kind]):
            readings = recognizer.read(pictures, kind=given)
            rows.append({"field": name, "as": given, **exactness(readings, texts)})

    for kind in ("date", "postcode", "amount"):
        measure(kind, [TEXTS[kind](random) for _ in range(_FIELDS)], kind)
    for mark in "٬،":
        amounts = [TEXTS["amount"](random) for _ in range(_VARIANTS)]
        measure(f"amount with {mark}", [text.replace(",", mark) for text in amounts])
    for mark in ".٫":
        measure(f"decimal with {mark}", _pairs(random, 3, mark, 2))
    measure("date, tilted", [TEXTS["date"](random) for _ in range(_VARIANTS)], tilt=15)
    measure("ten digits, tilted", _pairs(random, 5, "", 5), tilt=15)
    measure("two lines", _pairs(random, 5, " ", 5), tilt=5)
    amounts = [TEXTS["amount"](random) for _ in range(_VARIANTS)]
    ends = zip(
        random.choice([*"-=#×", "", ""], _VARIANTS),
        random.choice([*"-=#×"], _VARIANTS),
        strict=True,
    )
    fenced = [
        written(a + text + b, writer, random) for text, (a, b) in zip(amounts, ends, strict=True)
    ]
    found = exactness(recognizer.read(fenced, kind="amount"), amounts)
    return [*rows, {"field": "amount between marks such as #", "as": "amount", **found}]


def _pairs(random: Random, first: int, between: str, second: int) -> list[str]:
    return [
        random_digits(random, first) + between + random_digits(random, second)
        for _ in range(_VARIANTS)
    ]


def checked() -> list[Row]:
    """Counts of rows. `miswritten` ones have one wrong digit on the paper, which no reading should
    mend. `made_valid` are the wrong numbers that a check chose, and that then pass it."""
    recognizer, random = Recognizer.load(production_model("digits")), np.random.default_rng(0)
    writers = {"Hoda": _hoda()}
    if is_at_hand(SHARED / "hands"):
        writers["Arabic, untaught"] = _arabic()
    rows = []
    for name, writer in writers.items():
        for kind in ("national-id", "card", "sheba", "date"):
            valid = [TEXTS[kind](random) for _ in range(_CHECKED)]
            miswritten = [_miswritten(text, kind, random) for text in valid]
            for paper, texts in {"valid": valid, "miswritten": miswritten}.items():
                pictures = [written(text, writer, random) for text in texts]
                plain, with_kind = (recognizer.read(pictures, kind=k) for k in (None, kind))
                counts = _counts(plain, with_kind, texts)
                rows.append({"writers": name, "kind": kind, "paper": paper, **counts})
    return rows


def _arabic() -> Hand:
    """MADBase's digits all fill their pictures, so they are brought back to written sizes."""
    glyphs, digits = [], []
    with zipfile.ZipFile(SHARED / "hands" / "arabic-later.zip") as archive:
        for name in (name for name in archive.namelist() if name.endswith(".png")):
            pixels = cv2.imdecode(np.frombuffer(archive.read(name), np.uint8), cv2.IMREAD_GRAYSCALE)
            digits.append(digit := name.removesuffix(".png")[-1])
            glyphs.append(binarise(scale_to(crop(pixels), 12 if digit == "0" else 32)))
    return hand(glyphs, digits)


def _miswritten(text: str, kind: str, random: Random) -> str:
    while True:
        at = random.integers(len(text))
        changed = text[:at] + random_digits(random, 1) + text[at + 1 :]
        if text[at].isdecimal() and KINDS[kind].objection(changed):
            return changed


def _counts(plain: Sequence[Reading], with_kind: Sequence[Reading], texts: list[str]) -> Row:
    was_right, right = (
        np.array([ascii_digits(reading.text) for reading in readings]) == texts
        for readings in (plain, with_kind)
    )
    was_sure, sure = (np.array([r.status == "ok" for r in found]) for found in (plain, with_kind))
    chosen = np.array([bool(reading.corrected_from) for reading in with_kind])
    counts = {
        "exact_unchecked": was_right,
        "wrong_and_ok_unchecked": was_sure & ~was_right,
        "exact": right,
        "ok": sure,
        "wrong_and_ok": sure & ~right,
        "chosen": chosen,
        "made_valid": chosen & ~right,
        "made_valid_and_ok": chosen & ~right & sure,
    }
    return {"rows": len(texts), **{name: int(part.sum()) for name, part in counts.items()}}
