"""All the ink is read or reported, and `blank` needs proof."""

import cv2
import numpy as np
import pytest

from benchmarks import bubbles
from benchmarks.desk import write_order_form
from dastkhat import FormReader
from dastkhat.demo.filling import pixels_of
from dastkhat.forms.template import Template
from tests.forms import orders
from tests.forms.piles import LOAN_ANSWERS, MARKS_ANSWERS, scan, written

PEN = (30, 50, 160)
# The last box of the loan's number, the box after the end of its name, and an empty tick box.
LAST_BOX, NEXT_BOX, TICK_BOX = (973, 338), (626, 478), (704, 618)


def stroke(*points, width=3):
    return lambda page: cv2.polylines(page, [np.array(points)], False, PEN, width, cv2.LINE_AA)


def glare(middle):
    def shine(page):
        spot = cv2.circle(np.zeros(page.shape), middle, 42, (1, 1, 1), -1)
        spot = cv2.GaussianBlur(spot, (0, 0), 6)
        return np.uint8(0.6 * page * (1 - spot) + 235 * spot)

    return shine


def faded(page):
    box = page[305:371, 938:1010]
    box[:] = 255 - 0.07 * (255 - box)
    return page


@pytest.mark.parametrize(
    ("spoil", "name", "code"),
    [
        (stroke((960, 250), (975, 288), (990, 250)), "number", "ink-outside"),
        (stroke((440, 460), (455, 500), (470, 460)), "name", "ink-outside"),
        (stroke((742, 618), (750, 636), (768, 598)), "uses", "ink-outside"),
        (glare(LAST_BOX), "number", "hidden"),
        (glare(NEXT_BOX), "name", "hidden"),
        (glare(TICK_BOX), "uses", "hidden"),
        (faded, "number", "faint-ink"),
    ],
    ids=["above", "past the end", "beside a box", "glare", "glare on none", "on a tick", "faint"],
)
def test_ink_that_was_not_read_makes_its_field_unsure_and_no_other(
    office, office_reader, spoil, name, code
):
    first, second = written(office / "loan.yaml", LOAN_ANSWERS)
    (record,) = office_reader.read([scan(spoil(first)), scan(second)])
    unsure = {key for key, field in record.fields.items() if field.status == "unsure"}
    assert unsure - {"note", "again"} == {name} and code in record.fields[name].reason_codes


def test_a_note_far_from_the_fields_is_reported_and_dust_and_a_fold_are_not(office, office_reader):
    dusty, noted = (written(office / "marks.yaml", MARKS_ANSWERS, seed)[0] for seed in (1, 2))
    for middle in ((300, 1200), (700, 850), (1000, 400)):
        cv2.circle(dusty, middle, 2, (0, 0, 0), -1)
    dusty[1100:1102] = 170
    stroke((300, 1200), (340, 1260), (380, 1190), (420, 1260))(noted)
    clean, found = office_reader.read([scan(dusty), scan(noted)])
    assert clean.status == "ok" and {field.status for field in found.fields.values()} == {"ok"}
    assert (found.status, found.reason_codes) == ("unsure", ("ink-outside",))


@pytest.mark.parametrize(
    ("points", "status"),
    [
        ([(950, 478), (995, 480)], "blank"),
        ([(952, 500), (995, 458)], "blank"),
        ([(962, 503), (987, 453)], "unsure"),
    ],
    ids=["dash", "slash", "steep slash"],
)
def test_a_lone_dash_or_slash_means_no_value(office, office_reader, points, status):
    page = stroke(*points)(written(office / "loan.yaml", {})[0])
    assert office_reader.read(scan(page))[0].fields["name"].status == status


def test_an_amount_that_is_struck_through_is_no_dash(reader, order):
    page = orders.page(order, {"amount": "78915178911"})
    left, top, right, bottom = pixels_of(Template.load(order).fields[3].box)
    stroke((left + 10, (top + bottom) // 2), (right - 10, (top + bottom) // 2))(page)
    assert reader.read(page)[0].fields["amount"].status == "unsure"


def test_a_name_that_is_written_from_the_left_is_unsure(office, office_reader):
    page = written(office / "loan.yaml", {"name": "  حچاخ"})[0]
    assert office_reader.read(scan(page))[0].fields["name"].reason_codes == ("empty-box",)


def test_a_dot_is_no_signature(office, office_reader):
    page = written(office / "loan.yaml", {})[1]
    dotted = stroke((700, 1300), (712, 1306))(page.copy())
    found = [r.fields["signature"] for r in office_reader.read([scan(page), scan(dotted)])]
    assert [field.reason_codes for field in found] == [("required",), ("maybe-dirt",)]


def test_a_scan_in_black_and_white_aligns_without_its_hairlines(models, tmp_path):
    template = write_order_form(tmp_path)
    blank = cv2.imread(str(tmp_path / "order.png"), cv2.IMREAD_GRAYSCALE)
    blank[1260:1560:60, 60:1180] = 120
    cv2.imwrite(str(tmp_path / "order.png"), blank)
    page = np.where(scan(orders.page(template)) > 140, 255, 0).astype(np.uint8)
    assert page[1250:1560].all()
    assert orders.texts(*FormReader.load(template, **models).read(page)) == orders.TEXTS


@pytest.mark.parametrize("style", ["scanned at 90 dpi", "a scan for a blank, at 110 dpi"])
def test_a_plain_filling_of_a_lettered_bubble_is_ok(style, tmp_path):
    found = bubbles.counts_of(bubbles.STYLES[style], 1, tmp_path, seed=2)
    assert found["filled_ok"] == found["filled"] > 10
    assert (found["empty_blank"], found["wrong_untouched"]) == (found["empty"], 0)
