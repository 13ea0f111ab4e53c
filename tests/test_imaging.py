"""Finding the glyph, on each kind of picture."""

import io
import struct

import cv2
import numpy as np
import pytest
from PIL import Image

from benchmarks.pictures import BLACK, KINDS, PAPERS, Sheet
from dastkhat.core.errors import DataError
from dastkhat.core.glyphs import crop, resize
from dastkhat.imaging.decode import open_pages
from dastkhat.imaging.steps import look_at_cell
from tests.samples import drawn


def find(data):
    writing = look_at_cell(open_pages(data)[0]()).writing
    return writing and writing.glyph


def likeness(first, second):
    soft = [cv2.GaussianBlur(resize(crop(g), 24, 24), (0, 0), 2).ravel() for g in (first, second)]
    return np.corrcoef(soft)[0, 1]


@pytest.mark.parametrize("kind", KINDS)
def test_the_glyph_comes_back(kind):
    random, glyphs = np.random.default_rng(0), [glyph for _, glyph in drawn("digits", 1)[2:]]
    scores = [likeness(find(KINDS[kind](glyph, random)), glyph) for glyph in glyphs]
    assert sorted(scores)[1] > 0.8


@pytest.mark.parametrize("paper", PAPERS)
def test_empty_cells_are_blank(paper):
    random = np.random.default_rng(0)
    assert all(find(PAPERS[paper](None, random)) is None for _ in range(10))


def test_a_frame_goes_while_a_dot_and_a_stroke_near_it_stay():
    random, bar = np.random.default_rng(0), np.full((50, 4), 255, np.uint8)
    dot = find(Sheet.blank(random, 96).write(bar[:5]).frame(BLACK).save())
    one = find(Sheet.blank(random, 96).write(bar, place=(0.5, 0.17)).frame(BLACK).save())
    assert max(dot.shape) < 9 and len(one) > 55 and one.shape[1] < 8


def test_a_letter_keeps_its_dots():
    glyph = drawn("letters", 1)[1][1]
    found = find(PAPERS["solid frame"](glyph, np.random.default_rng(0)))
    assert cv2.connectedComponents(found)[0] == cv2.connectedComponents(glyph)[0] == 3


def test_a_huge_picture_is_refused_by_its_header():
    Image.new("L", (4, 4)).save(file := io.BytesIO(), "BMP")
    data = file.getvalue()
    with pytest.raises(DataError, match="past the limit"):
        find(data[:18] + struct.pack("<ii", 10_000, 9_000) + data[26:])
