"""Filled copies of the made-up order form, in a hand that the demo model of digits can read."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
from PIL import Image

from benchmarks.desk import filled, photographed
from dastkhat.core.text import ascii_digits
from dastkhat.demo.pen import demo_writer
from dastkhat.models.model import Model
from tests.projects import ROOT

# The digits go by these names in the model of letters.
LETTERS = "هابپتثجچحخ"
ANSWERS = {
    "postcode": "1397546813",
    "name": "حچ اخ",
    "date": "1403 /07/18",
    "amount": "78915",
    "post": {"normal": "tick"},
}
TEXTS = {**ANSWERS, "date": "1403/07/18", "post": "normal"}


def as_letters(model):
    return replace(Model.load(model), texts=list(LETTERS))


@cache
def _clearest(digit):
    """These tests are of the page, so no glyph should be near the model's limits."""
    random, model = np.random.default_rng(0), Model.load(ROOT / "tests/fixtures/demo-v1.model")
    glyphs = [demo_writer(str(digit), random) for _ in range(30)]
    glyphs = sorted(glyphs, key=lambda glyph: max(glyph.shape))[15:]
    return glyphs[model.probabilities(model.extract(glyphs))[:, digit].argmax()]


def hand(character, random):
    return _clearest(LETTERS.index(character) if character in LETTERS else int(character))


def page(template, answers=ANSWERS, seed=0):
    return filled(template, answers, np.random.default_rng(seed), hand)


def photo(pixels, degrees=None, seed=0, **options):
    data = photographed(pixels, np.random.default_rng(seed), degrees, **options)
    return np.array(Image.open(io.BytesIO(data)))


def texts(record):
    assert record.error == ""
    return {name: ascii_digits(field.text) for name, field in record.fields.items()}
