"""Which pages belong together. A pile is a word for each page: its number and its owner's letter,
`-` for an empty page, `!` for an error, and `|` where another file starts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dastkhat.forms.joining import joined_pages
from dastkhat.forms.results import FieldResult, PageResult


@pytest.fixture(scope="module")
def join(office_reader):
    def join(pile, has_numbers=False):
        pages, file = [], 0
        for word in pile.split():
            file += word == "|"
            if word in "-!":
                pages.append(PageResult(word, str(file), error="bad" * (word == "!")))
            elif word != "|":
                page = int(word[0]) - 1
                fields = {("number", "again")[page]: FieldResult(word[1:], word[1:])}
                pages.append(
                    PageResult(word, str(file), "", 0, page, fields if has_numbers else {})
                )
        found = joined_pages(office_reader._sorter.forms, pages, lambda source: None)
        return [" ".join(p.source for p in own) + "?" * (not sure) for own, sure in found]

    return join


@pytest.mark.parametrize(
    ("pile", "documents"),
    [
        ("1a 2a 2b 1b 1c 2c", ["1a 2a", "2b 1b", "1c 2c"]),
        ("1a 1b 2b", ["1a", "1b 2b"]),
        ("1a - 2b 1b", ["1a", "2b 1b"]),
        ("1a - 2b 1b 2c -", ["1a", "2b 1b", "2c"]),
        ("1a - - 2b", ["1a", "2b"]),
        ("1a - 2a - 1b - 2b -", ["1a 2a", "1b 2b"]),
        ("1a ! ! 2b", ["1a", "!", "!", "2b"]),
        ("1a | 2b 1b", ["1a", "2b 1b"]),
        ("1a 2b 1b", ["1a 2b?", "1b?"]),
        ("2a 1b 2b", ["2a?", "1b 2b?"]),
    ],
)
def test_pages_are_joined_by_their_order_and_sheets(join, pile, documents):
    assert join(pile) == documents


def test_a_repeated_number_settles_whose_page_it_is(join):
    assert join("1a 2b 1b", has_numbers=True) == ["1a", "2b 1b"]


def test_a_long_pile_that_lies_face_down_is_joined_as_it_comes(join):
    documents = [f"2{number} 1{number}" for number in range(150)]
    assert join(" ".join(documents)) == documents


@given(st.lists(st.sampled_from(["1{0} 2{0}", "2{0} 1{0}", "1{0} -", "- 1{0}"]), max_size=40))
def test_no_sheet_of_a_duplex_scan_lends_a_page(join, sheets):
    sheets = [sheet.format(number) for number, sheet in enumerate(sheets)]
    found = [document.rstrip("?") for document in join(" ".join(sheets))]
    assert found == [sheet.strip(" -") for sheet in sheets]
