"""Reading composed rows and combs, with models that were trained on demo glyphs."""

import io
from dataclasses import replace

import cv2
import numpy as np
import pytest
from PIL import Image

from benchmarks.combs import COMBS, Comb, bent, turned
from benchmarks.writer import hand, written
from dastkhat import DastkhatError, Recognizer
from dastkhat.core.text import ascii_digits
from dastkhat.glyphs.geometry import binarise, scale_to
from dastkhat.imaging.dividers import Upright, even_spacing
from dastkhat.imaging.page import Page
from dastkhat.imaging.steps import look_at_row
from dastkhat.models.model import Model
from tests.samples import drawn

DIGITS = [glyph for _, glyph in drawn("digits", 1, seed=5)]
TO_ASCII = str.maketrans("۰۱۲۳۴۵۶۷۸۹", "0123456789")
# Demo glyphs differ in size more than those of one writer.
EVEN = [DIGITS[0], *(binarise(scale_to(glyph, 38)) for glyph in DIGITS[1:])]
WRITER = hand(EVEN, "0123456789")


@pytest.fixture(scope="module")
def recognizer(demo_model):
    return Recognizer.load(demo_model)


@pytest.fixture(scope="module")
def of_letters(demo_model):
    """The digits' model under the names of letters."""
    return Recognizer(replace(Model.load(demo_model), texts=list("هابپتثجچحخ")))


def boxed(text, comb=COMBS["black"]):
    glyphs = [None if digit == " " else DIGITS[int(digit)] for digit in text]
    return comb.filled(glyphs, np.random.default_rng(0))


def free(text, **options):
    data = written(text, WRITER, np.random.default_rng(1), **options)
    return np.array(Image.open(io.BytesIO(data)))


def read(recognizer, pixels, **options):
    (reading,) = recognizer.read(pixels, **options)
    return ascii_digits(reading.text), reading.status


@pytest.mark.parametrize("style", COMBS)
def test_each_style_of_comb_is_read_level_turned_bent_and_empty(recognizer, style):
    pixels = boxed("  1708119 ", COMBS[style])
    pictures = [pixels, turned(pixels, 15), turned(pixels, -7), bent(pixels, 0.1)]
    assert [read(recognizer, picture)[0] for picture in pictures] == ["1708119"] * 4
    assert read(recognizer, turned(boxed(" " * 6, COMBS[style]), 3)) == ("", "blank")


def test_a_comb_is_read_in_perspective_cut_off_and_on_any_ground(recognizer):
    pixels = boxed("17081197")
    height, width = pixels.shape[:2]
    corners = np.float32([[0, 0], [width, 0], [width, height], [0, height]])
    view = cv2.getPerspectiveTransform(
        corners, corners + np.float32([[0, 0], [0, 14], [0, -14], [0, 0]])
    )
    pictures = [cv2.warpPerspective(pixels, view, (width, height), borderValue=(225,) * 3)]
    pictures += [pixels[28:], pixels[:-28], pixels[:, 28:-28], pixels[28:-28]]
    pictures += [np.pad(pixels * 0.7, ((70,), (30,), (0,)), constant_values=v) for v in (10, 255)]
    assert [read(recognizer, picture)[0] for picture in pictures] == ["17081197"] * len(pictures)


def test_a_box_lies_on_its_digit_in_the_picture_as_it_was_given(recognizer):
    for pixels in (turned(boxed("7887"), 12), free("78877887", tilt=-12)):
        large = cv2.resize(pixels, None, fx=6, fy=6)
        is_blue = large[..., 2].astype(int) - large[..., 0] > 60
        is_ink = is_blue if is_blue.any() else large[..., 0] < 100
        boxes = [digit.box for digit in recognizer.read(large)[0].digits]
        within = sum(is_ink[y : y + h, x : x + w].sum() for x, y, w, h in boxes)
        assert 0.98 * is_ink.sum() < within < 1.05 * is_ink.sum()


def test_a_tall_stroke_is_no_divider_and_an_unseen_divider_is_placed():
    uprights = [Upright(x, True) for x in (0, 60, 90, 120, 240, 300)]
    spacing = even_spacing(uprights, depth=70)
    assert spacing.chosen == [0, 1, 3, 4, 5]
    assert spacing.boxes == [(left, left + 60) for left in range(0, 300, 60)]


def test_a_stroke_that_crosses_the_print_is_mended():
    pixels = boxed("    ").copy()
    cv2.line(pixels, (105, 45), (118, 105), (30, 50, 160), 3)
    ((piece,),) = look_at_row(Page(pixels)).row.lines
    assert piece.cell == 1 and np.ptp(piece.points[:, 1]) >= 60


def test_show_through_is_blank_beside_a_pen_and_a_small_zero_is_not(recognizer):
    pixels = boxed("  78").copy()
    cv2.putText(pixels, "ab", (30, 65), cv2.FONT_HERSHEY_SIMPLEX, 1, (195, 195, 195), 2)
    cv2.circle(pixels, (112, 58), 3, (30, 50, 160), -1)
    assert read(recognizer, pixels) == ("078", "ok")


def test_a_ring_is_zero_or_five_by_its_size(recognizer):
    five, seven = (binarise(scale_to(DIGITS[digit], 44)) for digit in (5, 7))
    glyphs = [seven, five, seven, binarise(scale_to(five, 17)), seven]
    assert read(recognizer, Comb().filled(glyphs, np.random.default_rng(0)))[0] == "75707"


@pytest.mark.parametrize(
    "text",
    [
        "1403/07/24",
        "13975-46813",
        "12,500,000",
        "87٬000",
        "87،000",
        "187.78",
        "187٫78",
        "1000000000",
    ],
)
def test_separators_are_kept(recognizer, text):
    assert recognizer.read(free(text))[0].text.translate(TO_ASCII) == text


def test_a_stroke_between_slash_and_one_is_unsure_unless_the_kind_settles_it(recognizer):
    stroke = cv2.line(np.zeros((44, 14), np.uint8), (11, 2), (3, 41), 255, 3)
    writer = hand([*DIGITS[:2], stroke, *DIGITS[3:]], "0123456789")
    data = written("1378207218", writer, np.random.default_rng(0))
    assert "/" in recognizer.read(data)[0].reason
    assert read(recognizer, data, kind="date") == ("1378/07/18", "ok")


def test_a_failed_check_gives_its_cause(recognizer):
    (reading,) = recognizer.read(free("1378/18/07"), kind="date")
    assert reading.status == "unsure" and "no such day" in reading.reason
    with pytest.raises(DastkhatError, match="national-id"):
        recognizer.read(free("1"), kind="national_id")


@pytest.mark.parametrize("tilt", [-15, 8, 15])
def test_a_tilted_row_is_read_whole(recognizer, tilt):
    assert read(recognizer, free("5820374916", tilt=tilt))[0] == "5820374916"


@pytest.mark.parametrize(
    ("text", "found", "cause"),
    [
        ("48171 87789", "48171 87789", "2 lines"),
        ("7 87789", "7 87789", "2 lines"),
        ("87789 00", "87789", "above or below"),
    ],
)
def test_two_lines_are_never_ok(recognizer, text, found, cause):
    (reading,) = recognizer.read(free(text, spacing=70), length=5)
    assert (ascii_digits(reading.text), reading.status) == (found, "unsure")
    assert cause in reading.reason


def test_squared_paper_is_no_comb(recognizer):
    for square in (24, 40):
        pixels = free("5820374916") * 1.0
        pixels[9::square] *= 0.7
        pixels[:, 9::square] *= 0.7
        assert read(recognizer, pixels)[0] == "5820374916"


def test_what_would_be_dropped_or_added_in_silence_is_doubted(recognizer):
    pale = free("78787")
    pale[:, -62:] = 245 - (245 - pale[:, -62:].clip(0, 245)) * 0.33
    overrun = np.pad(boxed("7887"), ((0, 0), (0, 40), (0, 0)), "edge")
    cv2.polylines(overrun, [np.array([(275, 40), (287, 78), (299, 40)])], False, (30, 50, 160), 4)
    sides = cv2.line(free("7887"), (8, 20), (8, 110), (0, 0, 0), 2)
    causes = {"paler mark": pale, "box's side": sides, "outside": overrun}
    for cause, pixels in causes.items():
        assert cause in recognizer.read(pixels)[0].reason


def test_writing_outside_a_comb_is_never_ok(recognizer):
    for above in (boxed("7887"), np.pad(free("78"), ((0, 0), (0, 300), (0, 0)), "edge")[:, :284]):
        (reading,) = recognizer.read(np.vstack([above, boxed("8778")]))
        assert reading.status == "unsure" and "outside" in reading.reason


def test_letters_run_from_the_right_and_need_boxes(of_letters):
    (reading,) = of_letters.read(boxed(" 18 778 "))
    assert (reading.text, reading.status) == ("حچچ حا", "ok")
    assert [digit.text for digit in reading.digits] == list("حچچحا")
    assert "only from boxes" in of_letters.read(free("778"))[0].reason
    with pytest.raises(DastkhatError, match="model of digits"):
        of_letters.read(boxed("78"), kind="date")


@pytest.mark.parametrize("shape", [(1, 1), (1, 300), (300, 1), (3, 50), (40, 40), (90, 400)])
def test_no_picture_breaks_a_step(recognizer, shape):
    random = np.random.default_rng(0)
    stripes = 255 * (np.indices(shape) % 9 > 1)
    pictures = [random.integers(256, size=shape), np.zeros(shape), *stripes, stripes.min(axis=0)]
    for records in (recognizer.predict(pictures), recognizer.read(pictures)):
        assert len(records) == 5 and records[1].status == "blank"
        assert all(bool(record.reason) == (record.status == "unsure") for record in records)


def test_a_record_has_codes_and_a_value_after_the_older_fields(recognizer):
    (good,) = recognizer.read(free("1378/7/18"), kind="date")
    (bad,) = recognizer.read(free("1378/18/07"), 9, kind="date")
    assert list(vars(good).items())[-2:] == [("reason_codes", ()), ("value", "1378/07/18")]
    assert {"wrong-length", "check-failed"} <= set(bad.reason_codes)


def test_a_closing_dash_is_no_zero(recognizer):
    assert read(recognizer, free("78000-"), kind="amount") == ("78000", "ok")
    assert "stray-separator" in recognizer.read(free("78000-"))[0].reason_codes


def test_a_blot_is_no_zero_and_tall_boxes_make_no_five_one(recognizer):
    five, seven = (binarise(scale_to(DIGITS[digit], 22)) for digit in (5, 7))
    random, blot = np.random.default_rng(0), binarise(scale_to(DIGITS[0], 44))
    tall = Comb(width=80, height=84).filled([five, five, five], random)
    assert read(recognizer, tall) == ("555", "ok")
    assert read(recognizer, Comb().filled([seven, blot, seven], random))[1] == "unsure"


def test_a_halo_along_the_print_leaves_no_ink_in_the_boxes(recognizer):
    small = cv2.resize(boxed("  1708119 ", Comb(pen=(120, 120, 150))), None, fx=0.6, fy=0.6) * 0.6
    sharpened = (2.5 * small - 1.5 * cv2.GaussianBlur(small, (0, 0), 2)).clip(0, 255)
    assert read(recognizer, sharpened.astype(np.uint8))[0] == "1708119"
