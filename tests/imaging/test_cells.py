"""Finding the glyph, on each kind of picture."""

import io
import struct

import cv2
import numpy as np
import pytest
from PIL import Image

from benchmarks.pictures import BLACK, KINDS, PAPERS, Sheet, encode
from dastkhat.core.errors import DataError
from dastkhat.glyphs.geometry import crop, fit_square, pad, resize
from dastkhat.imaging.decode import open_pages
from dastkhat.imaging.page import Page
from dastkhat.imaging.steps import look_at_cell
from tests.samples import drawn


def find(data):
    writing = look_at_cell(open_pages(data)[0]()).writing
    return writing and writing.glyph


def similarity(first, second):
    soft = [cv2.GaussianBlur(resize(crop(g), 24, 24), (0, 0), 2).ravel() for g in (first, second)]
    return np.corrcoef(soft)[0, 1]


@pytest.mark.parametrize("kind", KINDS)
def test_the_glyph_comes_back(kind):
    random, glyphs = np.random.default_rng(0), [glyph for _, glyph in drawn("digits", 1)[2:]]
    scores = [similarity(find(KINDS[kind](glyph, random)), glyph) for glyph in glyphs]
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


def beaded(random):
    """A rounded frame of dots that differ in size and tone, beside a neighbour's."""
    pixels = np.full((320, 320), 250, np.uint8)
    angles = np.linspace(0, 2 * np.pi, 400)
    outline = (
        np.sign([np.cos(angles), np.sin(angles)]) * np.abs([np.cos(angles), np.sin(angles)]) ** 0.25
    )
    along = np.append(0, np.cumsum(np.hypot(*np.diff(outline))))
    beads = [np.interp(np.arange(0, along[-1], 0.17), along, side) for side in outline]
    for x, y in np.transpose(beads) * [140, 120] + 160 + random.integers(-8, 9, 2):
        for shift in (0, -300):
            tone, radius = int(random.integers(40, 210)), int(random.integers(4, 9))
            cv2.circle(pixels, (round(x) + shift, round(y)), radius, tone, -1)
    return cv2.resize(pixels, (80, 80), interpolation=cv2.INTER_AREA)


def test_a_beaded_frame_is_blank_until_a_zero_is_in_it():
    random = np.random.default_rng(0)
    for _ in range(20):
        pixels = beaded(random)
        assert find(encode(Image.fromarray(pixels), "JPEG")) is None
        cv2.circle(pixels, (42, 38), 3, 60, -1)
        assert 5 <= max(find(encode(Image.fromarray(pixels), "JPEG")).shape) <= 9


@pytest.mark.parametrize(
    ("place", "radius", "tone", "doubt"),
    [
        ((48, 48), 4, 40, ""),
        ((48, 48), 1, 40, "dirt"),
        ((30, 78), 2, 40, None),
        ((48, 48), 6, 210, None),
    ],
)
def test_a_dot_is_a_zero_only_if_it_is_large_dark_and_central(place, radius, tone, doubt):
    pixels = cv2.rectangle(np.full((96, 96), 240, np.uint8), (4, 4), (91, 91), 20, 2)
    writing = look_at_cell(Page(cv2.circle(pixels, place, radius, tone, -1))).writing
    assert (writing and str(writing.doubt or "").rpartition(" ")[2]) == doubt


def test_a_cropped_glyph_of_two_straight_strokes_is_no_frame():
    six = cv2.polylines(
        np.zeros((60, 50), np.uint8), [np.array([(0, 2), (38, 1), (48, 59)])], 0, 255, 4
    )
    assert np.array_equal(find(encode(Image.fromarray(255 - six))), six)


def test_a_glyph_that_fills_a_soft_picture_keeps_its_strokes():
    scores = []
    for _, glyph in drawn("digits", 8)[16:]:
        soft = cv2.GaussianBlur(pad(fit_square(glyph, 58), 3), (0, 0), 1.3)
        found = find(encode(Image.fromarray(255 - soft)))
        scores.append(0 if found is None else similarity(found, glyph))
    assert min(scores) > 0.8


@pytest.mark.parametrize("radius", range(10, 17))
def test_the_bowl_of_a_letter_is_no_frame(radius):
    bowl = np.zeros((48, 48), np.uint8)
    cv2.ellipse(bowl, (24, 24), (radius, radius), 0, -50, 230, 255, 2)
    glyph = crop(cv2.circle(bowl, (24, 22), 2, 255, -1))
    assert similarity(find(encode(Image.fromarray(255 - pad(glyph, 8)))), glyph) > 0.9


def test_a_letter_keeps_its_dots():
    glyph = drawn("letters", 1)[1][1]
    found = find(PAPERS["solid frame"](glyph, np.random.default_rng(0)))
    assert cv2.connectedComponents(found)[0] == cv2.connectedComponents(glyph)[0] == 3


def test_a_huge_picture_is_refused_by_its_header():
    Image.new("L", (4, 4)).save(file := io.BytesIO(), "BMP")
    data = file.getvalue()
    with pytest.raises(DataError, match="past the limit"):
        find(data[:18] + struct.pack("<ii", 10_000, 9_000) + data[26:])
