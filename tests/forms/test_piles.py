"""Sorting a pile into documents."""

import cv2
import numpy as np
import pytest
import zxingcpp
from PIL import Image

from benchmarks.desk import write_order_form
from benchmarks.stationery import print_form
from dastkhat import DastkhatError, FormReader
from dastkhat.forms.alignment import Aligner
from dastkhat.forms.sorting import Sorter
from dastkhat.recognition.inputs import pictures
from tests.forms import orders
from tests.forms.piles import (
    LOAN_ANSWERS,
    MARKS_ANSWERS,
    as_pdf,
    back_of,
    scan,
    values,
    written,
)

CLASS = """\
version: 2
name: class {0}
blank: {0}.tif
fields:
  number: {{type: digits, box: [0.4, 0.2, 0.42, 0.045], cells: 6}}
"""


def qr_code(text, scale=6):
    code = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.QRCode)
    return np.array(zxingcpp.write_barcode_to_image(code, scale))


def test_a_duplex_pile_is_sorted_joined_and_counted(office, office_reader, order):
    loans = [written(office / "loan.yaml", LOAN_ANSWERS, seed) for seed in range(3)]
    (marks,) = written(office / "marks.yaml", MARKS_ANSWERS)
    pile = [
        *(scan(page, is_upside_down=True) for page in loans[0]),
        *map(scan, (loans[1][0], back_of(loans[1][0]), *loans[2][::-1], marks, back_of(marks))),
        scan(orders.page(order)),
    ]
    empty = []
    *records, stranger = office_reader.iter_read(as_pdf(pile), on_empty=empty.append)
    assert [(record.source, record.form, record.pages) for record in records] == [
        ("0#1", "loan", ("0#1", "0#2")),
        ("0#3", "loan", ("0#3", None)),
        ("0#6", "loan", ("0#6", "0#5")),
        ("0#7", "marks", ("0#7",)),
    ]
    assert [record.status for record in records] == ["ok", "unsure", "ok", "ok"]
    assert empty == ["0#4", "0#8"] and "fits no form" in stranger.error
    assert records[1].reason == "page 2 is missing"
    assert records[1].fields["signature"].reason_codes == ("page-missing",)
    assert values(records[0]) == {
        **LOAN_ANSWERS, "uses": "home 1-2", "code": "", "note": "", "signature": "signed"
    }  # fmt: skip
    assert records[0].fields["note"].status == "unsure"


def test_a_sheet_that_is_scanned_twice_is_flagged_and_the_same_answers_are_not(
    office, office_reader
):
    first, other = (written(office / "marks.yaml", MARKS_ANSWERS, seed)[0] for seed in (1, 2))
    records = office_reader.read([scan(first), scan(other), scan(first, 5, is_upside_down=True)])
    assert [record.reason for record in records] == ["", "", "the same page came before, as 0"]
    assert records[2].status == "unsure"


def test_a_page_that_is_scanned_too_light_or_has_only_a_note_is_not_empty(office, office_reader):
    (marks,) = written(office / "marks.yaml", MARKS_ANSWERS)
    note, punched = np.full((2, 1754, 1240), 255, np.uint8)
    cv2.putText(note, "see me", (400, 800), cv2.FONT_HERSHEY_SIMPLEX, 2, 0, 2)
    for y in (640, 1110):
        cv2.circle(punched, (70, y), 18, 0, -1)
    punched[:, 600:602] = 120  # a streak from dirt on the glass
    records = office_reader.read([scan(np.uint8(255 - 0.18 * (255 - marks))), note, punched])
    assert [record.status for record in records] == ["unsure", "error"]


def test_one_template_of_version_1_gives_a_record_for_every_page(reader, order):
    page = orders.page(order)
    records = reader.read([page, page, np.full_like(page, 255)])
    assert [record.status for record in records] == [records[0].status] * 2 + ["error"]
    assert (records[1].form, records[1].pages, records[1].reason) == ("order", ("1",), "")


@pytest.fixture(scope="module")
def classes(tmp_path_factory):
    """Their blanks differ in one or two digits."""
    folder = tmp_path_factory.mktemp("classes")
    for number in (1, 7, 3, 8, 11, 17):
        print_form(folder / f"{number}.yaml", CLASS.format(number), [f"List of class {number}"])
    return folder


def test_forms_that_differ_in_a_digit_are_told_apart_by_two_alignments(
    classes, models, monkeypatch
):
    reader, aligned, align = FormReader.load(classes, **models), [], Aligner.align
    monkeypatch.setattr(Aligner, "align", lambda *given: aligned.append(1) or align(*given))
    numbers = 7, 8, 3, 11
    pages = [written(classes / f"{n}.yaml", {"number": "178917"}, n)[0] for n in numbers]
    records = reader.read([*map(scan, pages[:2]), *(orders.photo(page, 70) for page in pages[2:])])
    assert [(r.form, r.reason) for r in records] == [(f"class {n}", "") for n in numbers]
    assert len(aligned) <= 2 * len(pages)


def test_the_blank_that_is_tried_first_is_not_favoured(classes, models, monkeypatch):
    """The titles are centred, so that of class 17 starts further left than that of class 1."""
    monkeypatch.setattr(Sorter, "_likeliest", lambda *_: [0])
    pages = [scan(written(classes / f"{n}.yaml", {"number": "178917"}, n)[0]) for n in (17, 11)]
    records = FormReader.load(classes, **models).read(pages)
    assert [record.form for record in records] == ["class 17", "class 11"]


def test_a_page_with_other_words_than_its_only_template_is_unsure(classes, models, tmp_path):
    other = print_form(tmp_path / "1.yaml", CLASS.format(1), ["List of group 1"])
    pages = [scan(written(t, {"number": "178917"})[0]) for t in (classes / "1.yaml", other)]
    own, foreign = FormReader.load(classes / "1.yaml", **models).read(pages)
    assert own.status == "ok" and "print-differs" in foreign.reason_codes


def test_twins_are_told_apart_by_markers_or_a_code_and_else_not_guessed(models, tmp_path):
    for first in (10, 20):
        template = write_order_form(tmp_path / str(first), first)
        text = template.read_text().replace("order.png", f"{first}/order.png")
        (tmp_path / f"markers {first}.yaml").write_text(text)
    for name in ("a", "b", "twin", "other twin"):
        print_form(tmp_path / f"{name}.yaml", CLASS.format(name), ["List"], wording=len(name) > 1)
        if len(name) == 1:
            blank = Image.open(tmp_path / f"{name}.tif").copy()
            blank.paste(Image.fromarray(qr_code(name)), (500, 900))
            blank.save(tmp_path / f"{name}.tif")
    pages = [written(tmp_path / f"{name}.yaml", {})[0] for name in ("b", "a", "twin")]
    pages = [orders.page(tmp_path / "20/order.yaml"), *map(scan, pages)]
    *found, twin = FormReader.load(tmp_path, **models).read(pages)
    assert [record.form for record in found] == ["markers 20", "class b", "class a"]
    assert "class other twin and class twin equally well" in twin.error


def test_a_bar_code_is_read_and_a_torn_one_is_unsure(office, office_reader):
    def with_code(code, seed):
        page = written(office / "loan.yaml", LOAN_ANSWERS, seed)[0]
        page[830 : 830 + len(code), 560 : 560 + code.shape[1]] = code[..., None]
        return scan(page)

    bars = zxingcpp.create_barcode("0071", zxingcpp.BarcodeFormat.Code128)
    codes = qr_code("وام-۷"), np.array(zxingcpp.write_barcode_to_image(bars, 3)), qr_code("x")[:70]
    found = [r.fields["code"] for r in office_reader.read(map(with_code, codes, range(3)))]
    assert [(field.value, field.status) for field in found] == [
        ("وام-۷", "ok"),
        ("0071", "ok"),
        ("", "unsure"),
    ]


def test_a_folder_needs_templates_with_different_names(classes, models, tmp_path):
    with pytest.raises(DastkhatError, match="holds no template"):
        FormReader.load(tmp_path, **models)
    for name in "ab":
        text = CLASS.format(1).replace("1.tif", str(classes / "1.tif"))
        (tmp_path / f"{name}.yml").write_text(text)
    with pytest.raises(DastkhatError, match=r"b\.yml: a\.yml has the name class 1 too"):
        FormReader.load(tmp_path, **models)


def test_a_page_that_is_placed_by_its_corners_is_trusted_if_its_print_is_there(
    office, office_reader
):
    """The corners are a little off, and start at the wrong one."""
    job, pixels = office_reader._job(None), scan(written(office / "marks.yaml", MARKS_ANSWERS)[0])
    corners = np.array([(0.99, 0.01), (1.01, 0.99), (0.01, 1.0), (0.0, -0.01)])
    result = job.read_by_corners(next(pictures(pixels)), 1, 0, corners).fields["total"]
    assert (result.value, result.doubts) == ("18", ())
