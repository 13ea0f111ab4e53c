"""Templates, as people type them."""

from contextlib import suppress
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from benchmarks.desk import ORDER_TEMPLATE
from dastkhat import DastkhatError, FormReader
from dastkhat.drafting.template_text import template_text
from dastkhat.forms.field import Field, Shares
from dastkhat.forms.template import Template
from tests.forms.piles import LOAN, MARKS

FIRST_VERSION = """\
version: 1
blank: forms/blank.pdf
page: 2
fields:
  کد ملی: {type: digits, box: [0.1, 0.2, 0.5, 0.05], cells: 10, check: national-id}
  row: {type: letters, box: [0.1, 0.3, 0.5, 0.05], cells: 4, label: ی}
  agrees:
    type: choice
    options:
      no: [0.1, 0.4, 0.03, 0.02]
      010: [0.2, 0.4, 0.03, 0.02]
"""
OPTIONS = {"no": Shares(0.1, 0.4, 0.03, 0.02), "010": Shares(0.2, 0.4, 0.03, 0.02)}
FIELDS = [
    Field("کد ملی", "digits", Shares(0.1, 0.2, 0.5, 0.05), cells=10, check="national-id", line=5),
    Field("row", "letters", Shares(0.1, 0.3, 0.5, 0.05), cells=4, label="ی", line=6),
    Field("agrees", "choice", options=OPTIONS, line=7),
]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("typed") / "form.yaml"


@pytest.mark.parametrize(
    "data",
    [
        FIRST_VERSION.encode(),
        FIRST_VERSION.replace("\n", "\r\n").replace("/", "\\").encode("utf-8-sig"),
        FIRST_VERSION.encode("utf-16"),
        FIRST_VERSION.replace("cells: 10", "cells: ۱۰").replace("0.2, 0.5", "۰٫۲، 0.5").encode(),
        FIRST_VERSION.replace("label: ی", "label: ي").replace("digits", "Digits").encode(),
    ],
    ids=["plain", "Windows", "UTF-16", "Persian numbers", "Arabic keyboard"],
)
def test_the_first_version_opens_however_it_was_saved(path, data):
    path.write_bytes(data)
    template = Template.load(path)
    assert (template.blank, template.page) == (path.parent / "forms/blank.pdf", 2)
    assert template.fields == FIELDS


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("version: 1", "version: 3\nnew: key", 1, "needs a newer dastkhat"),
        ("version: 1", "", 1, "version is missing"),
        ("order.png", "gone.png", 2, "gone.png: No such file"),
        ("order.png", "order.png\npage: 2", 2, "it has no page 2"),
        ("order.png", "white.png", 2, "too little print"),
        ("cells: 10", "cels: 10", 4, "did you mean cells"),
        ("cells: 10", "cells: 9", 4, "the blank has 10 cells there, not 9"),
        ("cells: 10", "cells: 0", 4, "must be a whole number"),
        ("check: postcode", "check: post-code", 4, "did you mean postcode"),
        ("cells: 8", "check: date", 5, "letters takes no check"),
        ("cells: 8", "label: ab", 5, "must be the one Persian letter"),
        ("0.420, 0.355, 0.480, 0.052", "420, 355, 480, 52", 5, "shares of the page"),
        ("0.420, 0.355, 0.480, 0.052", "0.42, 0.35, 0.9, 0.4", 5, "runs off the page"),
        ("0.420, 0.355", "0,420, 0,355", 5, "not 6 numbers"),
        ("  amount:", "  name:", 7, "name is already on line 5"),
        ("  amount:", "  name_status:", 7, "already has a column name_status"),
        ("cells: 8", "required: true", 5, "required needs `version: 2`"),
        ("    type: choice", "\ttype: choice", 9, "it has a tab"),
    ],
)
def test_a_mistake_gets_its_line_and_cause(order, models, old, new, line, cause):
    Image.new("L", (300, 400), 255).save(order.with_name("white.png"))
    (wrong := order.with_name("wrong.yaml")).write_text(ORDER_TEMPLATE.replace(old, new), "utf-8")
    with pytest.raises(DastkhatError, match=f"wrong.yaml, line {line}: .*{cause}"):
        FormReader.load(wrong, **models)


@pytest.mark.parametrize(
    ("text", "old", "new", "line", "cause"),
    [
        (LOAN, "equals: number", "equals: numbr", 15, "did you mean number"),
        (LOAN, "equals: number", "equals: again", 15, "the field itself"),
        (LOAN, "equals: number", "sum_of: [name]", 15, "holds no number"),
        (LOAN, "text, page: 2", "text, page: 3", 16, "the blank has no page 3"),
        (LOAN, "length: 6", "length: 7", 5, "more than its 6 cells"),
        (LOAN, "length: 6", "pattern: '(1'", 5, "no regular expression"),
        (LOAN, "length: 6", "min_confidence: 90", 5, "from 0 to 1"),
        (LOAN, "length: 6", "min: 9, max: 1", 5, "is more than max"),
        (LOAN, "length: 6", "lexicon: gone.csv", 5, "gone.csv: cannot be read"),
        (LOAN, "car:", "new car:", 10, "has a space"),
        (LOAN, "  code:", "  pages:", 14, "already has a column pages"),
        (MARKS, "sum_of: [mark]", "equals: mark", 11, "has many values"),
        (MARKS, "  total:", "  mark:", 10, "already has a column mark"),
        (MARKS, "rows: 4", "rows: 9999", 5, "over 10,000 boxes"),
        (MARKS, "column: id", "column: number", 9, "has no column number"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_in_the_second_version_too(office, models, text, old, new, line, cause):
    (wrong := office / "wrong.txt").write_text(text.replace(old, new), "utf-8")
    with pytest.raises(DastkhatError, match=f"wrong.txt, line {line}: .*{cause}"):
        FormReader.load(wrong, **models)


def test_merges_work_and_one_that_never_ends_is_refused(path):
    head = "version: 2\nblank: a.png\nfields:\n  a0: &a0 {type: digits, box: [.1, .1, .1, .1]}\n"
    path.write_text(head + "  b: {<<: [{cells: 3}, *a0], type: letters}")
    assert Template.load(path).fields[1] == Field("b", "letters", (0.1,) * 4, cells=3, line=5)
    doubling = "".join(f"  a{n + 1}: &a{n + 1} {{<<: *a{n}, <<: *a{n}}}\n" for n in range(30))
    for rest in (doubling, "  b: &b {<<: *b}", "  b: &b {<<: {<<: *b}}"):
        path.write_text(head + rest)
        with pytest.raises(DastkhatError, match="merges itself, or more than 100 others"):
            Template.load(path)


def test_a_picture_is_no_template_and_digits_are_no_letters(order, models):
    with pytest.raises(DastkhatError, match=r"order\.png: not a template"):
        FormReader.load(order.with_suffix(".png"), **models)
    with pytest.raises(DastkhatError, match="need a model of letters"):
        FormReader.load(order, digits=models["digits"], letters=models["digits"])


@given(
    st.sampled_from([FIRST_VERSION, LOAN, MARKS]),
    st.integers(0, len(LOAN)),
    st.integers(0, 30),
    st.text("0.1-e ,:[]{}&*!|>'\"#?\n\t\x00یa", max_size=5),
)
def test_damage_gives_a_template_or_a_clear_error(path, text, start, length, typed):
    path.write_text(text[:start] + typed + text[start + length :], "utf-8")
    with suppress(DastkhatError):
        assert Template.load(path).fields


shares = st.integers(100, 5000).map(lambda number: number / 10_000)


@given(
    st.builds(Shares, shares, shares, shares, shares),
    st.none() | st.integers(1, 99),
    st.text("a #:'\"[فرم", min_size=1, max_size=8),
)
def test_what_is_written_is_read_back(path, box, cells, name):
    fields = [Field("a", "digits", box, cells=cells), Field("b", "choice", options={"c": box})]
    blank = path.with_name(f"a{name}.png")
    path.write_text(template_text(path, blank, 3, fields, "Two\nlines"), "utf-8")
    template = Template.load(path)
    assert (template.blank, template.page) == (blank, 3)
    assert [replace(field, line=0) for field in template.fields] == fields
