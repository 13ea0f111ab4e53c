"""What the fields of an aligned page are found to hold."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

from benchmarks.desk import filled, write_order_form
from dastkhat import FormReader
from dastkhat.forms.lettering import font
from dastkhat.forms.template import Template
from dastkhat.glyphs.geometry import binarise, scale_to
from tests.forms.orders import ANSWERS, TEXTS, hand, page, photo, texts


def pixels_of(box, shape=(1754, 1240)):
    left, top, width, height = np.multiply(box, shape[::-1] * 2).round().astype(int).tolist()
    return left, top, left + width, top + height


def reprinted(folder, models, redraw):
    """The order form's template and its reader, after `redraw` has had each field and the pen."""
    template = write_order_form(folder)
    blank = Image.open(folder / "order.png")
    for field in Template.load(template).fields:
        redraw(field, ImageDraw.Draw(blank))
    blank.save(folder / "order.png")
    return template, FormReader.load(template, **models)


def test_an_empty_form_is_blank(reader, order):
    (record,) = reader.read(photo(page(order, {}), 10))
    assert record.status == "blank"
    assert {(field.text, field.status) for field in record.fields.values()} == {("", "blank")}


@pytest.mark.parametrize(
    ("marks", "text", "status", "reason"),
    [
        ({"express": "cross"}, "express", "ok", ""),
        ({"normal": "filling"}, "normal", "ok", ""),
        ({"express": "tick", "normal": "cross"}, "normal", "unsure", "express and normal"),
        ({"express": "struck-out tick"}, "express", "unsure", "struck out"),
        ({"express": "struck-out filling", "normal": "tick"}, "normal", "unsure", "struck out"),
        ({"normal": "ring"}, "", "unsure", "beside it"),
    ],
)
def test_a_choice_is_sure_of_one_plain_mark_only(reader, order, marks, text, status, reason):
    (record,) = reader.read(photo(page(order, {"post": marks}), 0))
    found = record.fields["post"]
    assert (found.text, found.status, record.status) == (text, status, status)
    assert reason in found.reason


def test_pale_shading_is_a_mark_and_a_shadow_is_none(reader, order):
    left, top, right, bottom = pixels_of(Template.load(order).fields[-1].options["normal"])
    shaded, shadowed = page(order, {}), page(order, {})
    shaded[top:bottom, left:right] = 0.82 * shaded[top:bottom, left:right]
    shadowed[:, left : right + 10] = 0.7 * shadowed[:, left : right + 10]
    found = [record.fields["post"] for record in reader.read([shaded, shadowed])]
    assert [(field.text, field.status) for field in found] == [("normal", "ok"), ("", "blank")]


def test_what_cannot_be_seen_does_not_pass_for_empty(reader, order):
    covered = page(order, {})
    covered[600:740, 500:720] = 255
    hidden, cut, tiny = reader.read(
        [
            covered,
            page(order, {})[:, :1000],
            cv2.resize(page(order), None, fx=0.14, fy=0.14, interpolation=cv2.INTER_AREA),
        ]
    )
    assert "hidden" in hidden.fields["name"].reason and hidden.fields["date"].status == "blank"
    assert "cut off" in cut.fields["postcode"].reason and cut.fields["post"].status == "blank"
    assert hidden.status == cut.status == "unsure" and tiny.status in ("unsure", "error")


def test_checks_and_a_dot_among_letters_raise_doubts(reader, order):
    pixels = page(order, {**ANSWERS, "postcode": "139754681", "date": "1403 /17/18"})
    cv2.circle(pixels, (560, 668), 3, (0, 0, 0), -1)
    (record,) = reader.read(pixels)
    doubts = {name: field.reason for name, field in record.fields.items()}
    assert "10 digits" in doubts["postcode"] and "only a dot" in doubts["name"]
    assert (texts(record)["date"], record.fields["date"].status) == ("1403/17/18", "unsure")


def test_a_line_through_a_field_is_not_taken_for_print(reader, order):
    pixels = page(order)
    for row in (493, 1019):
        cv2.line(pixels, (380, row), (1100, row), (30, 40, 140), 3)
    (record,) = reader.read(pixels)
    assert record.fields["postcode"].status == record.fields["amount"].status == "unsure"


def test_shaded_boxes_are_paper(models, tmp_path):
    template = write_order_form(tmp_path)
    blank = np.array(Image.open(tmp_path / "order.png"))
    for field in Template.load(template).fields:
        for box in [field.box] if field.box else field.options.values():
            left, top, right, bottom = pixels_of(box)
            blank[top:bottom, left:right] = 0.84 * blank[top:bottom, left:right]
    Image.fromarray(blank).save(tmp_path / "order.png")
    pictures = [photo(page(template), 20), photo(page(template, {}), 200)]
    written, empty = FormReader.load(template, **models).read(pictures)
    assert texts(written) == TEXTS and empty.status == "blank"


def test_a_dotted_line_gives_no_zero(models, tmp_path):
    def dot(field, pen):
        if field.name == "amount":
            left, top, right, bottom = pixels_of(field.box)
            pen.rectangle((left - 4, top - 4, right + 4, bottom + 4), 255)
            for x in range(left, right, 10):
                pen.circle((x, bottom - 18), 2, 0)

    template, reader = reprinted(tmp_path, models, dot)
    pixels = page(template)
    _, _, right, bottom = pixels_of(Template.load(template).fields[3].box)
    cv2.circle(pixels, (right + 8, bottom - 18), 2, (0, 0, 0), -1)  # as if the line had slipped
    assert texts(*reader.read(photo(pixels, 0)))["amount"] == ANSWERS["amount"]


def test_a_cross_on_a_lettered_bubble_is_not_missed(models, tmp_path):
    def letter(field, pen):
        for name, box in field.options.items():
            left, top, right, bottom = pixels_of(box)
            pen.rectangle((left - 2, top - 2, right + 2, bottom + 2), 255)
            pen.ellipse((left, top, right, bottom), None, 0, 3)
            pen.text(((left + right) / 2, (top + bottom) / 2), name[0].upper(), 0, font(30), "mm")

    template, reader = reprinted(tmp_path, models, letter)
    marks = [{"normal": "cross"}, {"express": "filling"}, {}]
    records = reader.read([photo(page(template, {"post": mark}), 0) for mark in marks])
    assert [record.fields["post"].text for record in records] == ["normal", "express", ""]
    assert [record.status for record in records[1:]] == ["ok", "blank"]


def test_a_lone_ring_is_judged_against_the_pages_other_digits(models, tmp_path):
    order = write_order_form(tmp_path)
    order.write_text(order.read_text("utf-8").replace("type: letters", "type: digits"), "utf-8")
    reader = FormReader.load(order, **models)

    def with_a_ring(ring, others):
        def writer(character, random):
            side = ring if character == "5" else others
            return binarise(scale_to(hand(character, random), side))

        answers = {"postcode": "1378781978", "name": "5"}
        pixels = filled(order, answers, np.random.default_rng(0), writer)
        return texts(*reader.read(photo(pixels, 0)))["name"]

    assert (with_a_ring(18, 18), with_a_ring(18, 45)) == ("5", "0")
