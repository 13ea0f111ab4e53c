"""A template's rules, lookups and lexicons, on results that are made by hand."""

import pytest
from openpyxl import Workbook
from PIL import Image, ImageDraw

from benchmarks.stationery import print_form
from dastkhat import DastkhatError, FormReader
from dastkhat.forms.field import Field, LookupFile
from dastkhat.forms.form import Form
from dastkhat.forms.results import FieldResult
from dastkhat.forms.rules import prior_odds, with_own_rules, with_rules_across
from dastkhat.forms.value_lists import LISTED_ODDS, Lookup, key_of, read_lexicon
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.candidates import Candidate
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.search import best_guesses
from dastkhat.recognition.values import value_of
from dastkhat.recognition.verdict import judge
from tests.forms.piles import MARKS_ANSWERS, scan, written

DIGITS, LETTERS = Field("a", "digits"), Field("a", "letters")
RULED = """\
version: 2
blank: ruled.tif
fields:
  grade: {type: digits, box: [0.4, 0.15, 0.3, 0.04], check: decimal, min: 0.5, max: ۲۰}
  day: {type: digits, box: [0.4, 0.22, 0.3, 0.04], check: date, min: 1403/1/1}
  code: {type: digits, box: [0.4, 0.29, 0.3, 0.04], length: 4, pattern: '۴0\\d+'}
  strict: {type: digits, box: [0.4, 0.36, 0.3, 0.04], min_confidence: 0.8, review: always}
"""


@pytest.fixture(scope="module")
def ruled(tmp_path_factory):
    return Form.load(print_form(tmp_path_factory.mktemp("ruled") / "ruled.yaml", RULED, ["Rules"]))


def codes(result):
    return " ".join(doubt.code for doubt in result.doubts)


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("grade", "۲۰", ""),
        ("grade", "۰/۵", ""),
        ("grade", "۲۰٫۲۵", "out-of-range"),
        ("grade", "۰.۲۵", "out-of-range"),
        ("grade", "۱//", "out-of-range"),
        ("day", "۱۴۰۳/۱/۱", ""),
        ("day", "۱۴۰۲/۱۲/۲۹", "out-of-range"),
        ("code", "۴۰۱۲", ""),
        ("code", "۴۱۱۲", "pattern-failed"),
        ("code", "۴۰۱", "wrong-length"),
    ],
)
def test_a_value_is_held_to_its_own_rules(ruled, name, text, expected):
    field = next(field for field in ruled.template.fields if field.name == name)
    result = FieldResult(text, value_of(text, KINDS.get(field.check)), 1.0)
    assert codes(with_own_rules(field, result, ruled.lookups.get(field.name))) == expected


def test_min_confidence_takes_the_place_of_the_models_threshold_and_of_no_other_doubt(ruled):
    field, low = ruled.template.fields[-1], Doubt("low-confidence/symbol")
    cases = [(0.85, [low]), (0.85, [low, Doubt("cut-off")]), (0.75, [])]
    found = [with_own_rules(field, FieldResult("7", "7", c, tuple(d))) for c, d in cases]
    assert list(map(codes, found)) == ["", "cut-off", "low-confidence"]
    assert codes(with_rules_across(ruled, {"strict": found[0]})["strict"]) == "review-always"


@pytest.mark.parametrize(
    ("text", "value"),
    [("17/5", "17.5"), ("۱۷٫۵۰", "17.5"), ("09.25", "9.25"), ("20.00", "20"), ("12,500", "")],
)
def test_a_decimal_has_one_value_whatever_its_mark(text, value):
    assert value_of(text, KINDS["decimal"]) == value


def across(form, given):
    results = {field.name: FieldResult() for page in form.pages for field in page.fields}
    results |= {name: FieldResult(value, value) for name, value in given.items()}
    found = with_rules_across(form, results)
    return {name: codes(result) for name, result in found.items() if result.doubts}


def test_rules_across_fields_doubt_each_that_may_be_the_wrong_one(office_reader):
    loan, marks = office_reader._sorter.forms
    signed = {"signature": "signed", "number": "12"}
    assert across(loan, {**signed, "again": "12"}) == {}
    for again in ("13", ""):
        assert across(loan, {**signed, "again": again}) == dict.fromkeys(
            ("number", "again"), "not-equal"
        )
    rows = {"pupils.1.mark": "0.1", "pupils.4.mark": "0.2"}
    assert across(marks, {**rows, "total": "0.3"}) == across(marks, {}) == {}
    assert across(marks, {**rows, "total": "3"}) == dict.fromkeys([*rows, "total"], "wrong-sum")
    assert across(marks, {"pupils.2.id": "718"}) == {"pupils.2.mark": "required"}


def test_a_table_has_its_rows_and_a_lookup_its_other_columns(office, office_reader):
    answers = {**MARKS_ANSWERS, "pupils.3.id": "818", "pupils.3.mark": "71", "total": "88"}
    (record,) = office_reader.read(scan(written(office / "marks.yaml", answers)[0]))
    first, second, third, _ = record.fields["pupils"].rows
    assert (first["id"].lookup, first["mark"].value) == ({"name": "=1+1"}, "17")
    assert {cell.status for cell in second.values()} == {"blank"}
    assert [(cell.value, cell.reason) for cell in third.values()] == [
        ("818", "it is not in pupils.csv"),
        ("71", "it is more than 20"),
    ]
    assert (record.status, record.fields["total"].status) == ("unsure", "ok")


@pytest.mark.parametrize("mark", ["/", ".", ""])
def test_a_comb_with_a_printed_decimal_mark_may_have_no_decimals(models, tmp_path, mark):
    text = """version: 2\nblank: a.tif\nfields:
      a: {type: digits, box: [0.3, 0.2, 0.35, 0.045], cells: 5}"""
    template = print_form(tmp_path / "a.yaml", text, ["Grade"])
    pen = ImageDraw.Draw(blank := Image.open(tmp_path / "a.tif").copy())
    pen.rectangle((548, 345, 630, 435), 255)
    if mark == "/":
        pen.line((602, 365, 578, 415), 0, 4)
    if mark == ".":
        pen.circle((590, 415), 5, 0)
    blank.save(tmp_path / "a.tif")
    pages = [scan(written(template, {"a": answer})[0]) for answer in ("17 71", " 8", "   1")]
    template.write_text(text.replace("cells: 5", "cells: 4, check: decimal"))
    found = [record.fields["a"] for record in FormReader.load(template, **models).read(pages)]
    assert [(field.value, field.status) for field in found] == [
        ("17.71", "ok"),
        ("8", "ok"),
        ("", "unsure"),
    ]


@pytest.mark.parametrize(
    ("cost", "text", "doubts"),
    [(-1.5, "8", []), (1.0, "8", ["chosen-by-check", "low-confidence"]), (6.0, "7", [])],
)
def test_a_list_may_confirm_a_reading_and_never_passes_one_that_it_chose(
    office_reader, cost, text, doubts
):
    marks = office_reader._sorter.forms[1]
    odds = prior_odds(field := marks.pages[0].fields[0], marks.lookups[field.name])
    symbols = [(0, "7", 0), (1, "1", 0), (2, "7", 0), (2, "8", cost)]
    candidates = [Candidate(at, at + 1, own, c, 1, None, 0.95) for at, own, c in symbols]
    verdict = judge(best_guesses(candidates, 3, False), None, None, odds)
    assert (verdict.guess.text[-1], [doubt.code for doubt in verdict.doubts]) == (text, doubts)


ROSTER = "نام,کد ملی\nعلی,0071\nرضا,88\n"


@pytest.mark.parametrize(
    "data",
    [
        ROSTER.encode("utf-8-sig"),
        ROSTER.replace("ی", "ي").replace("ک", "ك").replace(",", ";").encode("windows-1256"),
        ROSTER.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        f"فهرست کلاس\n\n{ROSTER}".replace("0071", "۰۰۷۱").encode(),
        ROSTER.replace("0071", "71").encode(),
        ("#," + ROSTER.replace("\n", "\n,", 2)).encode(),
    ],
    ids=["Excel", "Arabic Windows", "UTF-16", "a title", "lost zeros", "a column #"],
)
def test_a_lookup_opens_however_it_was_saved(tmp_path, data):
    (path := tmp_path / "roster.csv").write_bytes(data)
    lookup = Lookup.load(LookupFile(path, "کد_ملی"), DIGITS)
    assert key_of(lookup.find("0071")["نام"], LETTERS) == "علی"
    assert lookup.find("7") is None and len(lookup.rows) == 2


def test_a_lookup_in_xlsx_is_found_on_any_sheet_with_its_zeros(tmp_path):
    book = Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet()
    for row in (["id", "name", "class"], [71, "a", 1], [402312587.0, "b", 1], [71, "c", 1]):
        sheet.append(row)
    sheet["A2"].number_format = sheet["A4"].number_format = "0000"
    book.save(path := tmp_path / "roster.xlsx")
    assert Lookup.load(LookupFile(path, "ID"), DIGITS).rows == {
        "0071": ("", "1"),
        "402312587": ("b", "1"),
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"id\n4.02E+08\n", "line 2: a spreadsheet has shortened"),
        (b"ids,name\n1,a\n", "no column id .did you mean ids"),
        (b"\n\n", "it is empty"),
        (b"PK\x03\x04 cut", "not readable as xlsx"),
    ],
)
def test_a_lookup_that_cannot_be_used_is_refused(tmp_path, data, cause):
    (path := tmp_path / "roster.csv").write_bytes(data)
    with pytest.raises(DastkhatError, match=cause):
        Lookup.load(LookupFile(path, "id"), DIGITS)


@pytest.mark.parametrize(("mark", "doubts"), [("-", ["unclear-split"]), (".", [])])
def test_a_dash_is_not_dropped_in_silence_to_fit_a_shape(mark, doubts):
    symbols = [(0, "1", 0), (1, mark, 0.5), (1, "", 7.9), (1, "0", 9.3)]
    candidates = [Candidate(at, at + 1, own, c, 1, None, 0.95) for at, own, c in symbols]
    verdict = judge(best_guesses(candidates, 2, True), None, KINDS["decimal"])
    assert verdict.guess.text == ("1",) and [doubt.code for doubt in verdict.doubts] == doubts


def test_a_listed_amount_keeps_its_thousands(tmp_path):
    (path := tmp_path / "fees.csv").write_text("fee\n440.000\n5000.0\n")
    found = Lookup.load(LookupFile(path, "fee"), Field("a", "digits", check="amount"))
    assert list(found.rows) == ["440000", "5000"]


def test_a_lexicon_adds_up_its_spellings_and_favours_the_common(tmp_path):
    (path := tmp_path / "names.csv").write_text(
        "row;name;share\n1;علي;2,5%\n2;علی;1,5%\n3;آرش;1%\n4;محمد رضا;0,1%\n", "utf-8"
    )
    found = read_lexicon(path, LETTERS)
    assert [found[name] / LISTED_ODDS for name in ("علی", "ارش", "محمدرضا")] == [2, 1, 1]
