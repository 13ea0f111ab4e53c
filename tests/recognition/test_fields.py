"""Field checks, and choosing among readings with them."""

import math
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dastkhat.cli.recognise import KindOption
from dastkhat.recognition.candidates import Candidate
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.search import best_guesses
from dastkhat.recognition.values import value_of
from dastkhat.recognition.verdict import judge

# 1·8 + 2·7 + 3·6 + 4·5 + 5·4 + 6·3 + 7·2 = 112, which leaves 2, and 11 − 2 = 9.
ID = "0012345679"
CARD = "4111111111111111"
# 0000000000000000000001 1827 00 leaves 76 mod 97, and 98 − 76 = 22.
SHEBA = "22" + "1".zfill(22)


@pytest.mark.parametrize(
    ("kind", "valid", "invalid"),
    [
        # The sums of the last two leave 0 and 1, which are their own check digits.
        ("national-id", [ID, "001-234567-9", "0000000140", "0000000061"], [ID[2:], "0012345678"]),
        ("card", [CARD, "4111-1111-1111-1111", "0000000000000091"], [CARD[:-1] + "2", CARD[1:]]),
        ("sheba", [SHEBA], [SHEBA[:-1] + "2", SHEBA[:-1]]),
        ("postcode", ["1397546813", "13975-46813"], ["139754681", "1397-546813", "13975/46813"]),
        ("mobile", ["09121234567", "0912-1234567"], ["08121234567", "9121234567"]),
        (
            "date",
            [
                "1403/12/30",
                "1399/12/30",
                "1403/6/31",
                "1403-07-24",
                "14030724",
                "03/12/30",
                "68/1/1",
            ],
            [
                "1404/12/30",
                "1403/07/31",
                "1403/13/1",
                "1403/0/1",
                "2024/01/05",
                "24/07/1403",
                "1403/7",
            ],
        ),
        (
            "amount",
            ["7", "12500000", "12,500,000", "1٬000", "12/500"],
            ["12,50", "1250,000", ",500"],
        ),
    ],
)
def test_each_kind_tells_valid_from_invalid(kind, valid, invalid):
    assert [text for text in valid + invalid if not KINDS[kind].objection(text)] == valid


@given(st.sampled_from([("card", CARD), ("sheba", SHEBA)]), st.integers(0, 15), st.integers(1, 9))
def test_a_checksum_catches_any_one_wrong_digit(valid, place, step):
    kind, text = valid
    wrong = text[:place] + str((int(text[place]) + step) % 10) + text[place + 1 :]
    assert "check digit" in str(KINDS[kind].objection(wrong))


@given(st.sampled_from(list(KINDS)), st.text("0123456789/-,٬،.", max_size=26))
def test_no_text_breaks_a_check(kind, text):
    objection = KINDS[kind].objection(text)
    assert KINDS[kind].fits(text) or KINDS[kind].shape in str(objection)


def test_the_command_offers_every_kind():
    assert set(get_args(get_args(get_args(KindOption)[0])[0])) == set(KINDS)


def verdict(text, doubts, kind=None, length=None):
    """`doubts` gives, by place, the probabilities that replace the certain symbol of the text."""
    candidates = [
        Candidate(at, at + 1, symbol, -math.log(probability), 1.0, np.empty(0), 0.95)
        for at, certain in enumerate(text)
        for symbol, probability in doubts.get(at, {certain: 1}).items()
    ]
    guesses = best_guesses(candidates, len(text), True, kind == "amount")
    found = judge(guesses, length, KINDS.get(kind))
    return "".join(found.guess.text), "; ".join(map(str, found.doubts)), found.instead_of


def test_a_check_chooses_the_one_likely_reading_that_passes_and_leaves_it_unsure():
    text, doubts, instead_of = verdict(ID, {3: {"3": 0.6, "2": 0.4}}, "national-id")
    assert (text, instead_of) == (ID, "0013345679") and "fails the check" in doubts


def test_a_check_settles_a_small_doubt_and_no_real_one():
    assert verdict(ID, {3: {"2": 0.9, "3": 0.1}}, "national-id") == (ID, "", "")
    assert "may be 3" in verdict(ID, {3: {"2": 0.9, "3": 0.1}})[1]
    assert "may be 3" in verdict(ID, {3: {"2": 0.7, "3": 0.3}}, "national-id")[1]


def test_a_check_does_not_choose_an_unlikely_reading():
    text, doubts, instead_of = verdict(ID, {3: {"3": 0.7, "2": 0.3}}, "national-id")
    assert (text, instead_of) == ("0013345679", "") and "check digit" in doubts


def test_a_check_does_not_choose_between_two_readings_that_pass():
    assert not KINDS["national-id"].objection("0013345672")
    doubts = {3: {"3": 0.6, "2": 0.4}, 9: {"9": 0.9, "2": 0.1}}
    text, doubts, instead_of = verdict(ID, doubts, "national-id")
    assert (text, instead_of) == ("0013345679", "") and "check digit" in doubts


def test_a_kind_settles_a_stroke_only_where_one_layout_fits():
    stroke = {"1": 0.8, "/": 0.2}
    assert "may be /" in verdict("1403107124", {4: stroke})[1]
    assert verdict("1403107124", {4: stroke, 7: stroke}, "date")[:2] == ("1403/07/24", "")
    assert verdict("1403/1112", dict.fromkeys([6, 7], stroke), "date")[1]


def test_a_speck_is_not_made_a_digit_to_meet_a_length():
    assert verdict("1203", {2: {"": 1, "0": 1e-5}}, length=4)[:2] == (
        "123",
        "it has 3 symbols, not 4",
    )


@pytest.mark.parametrize(
    ("kind", "text"), [*(("national-id", str(n) * 10) for n in range(10)), ("card", "0" * 16)]
)
def test_a_repeated_digit_passes_the_sum_and_is_refused(kind, text):
    assert "are all" in str(KINDS[kind].objection(text))


@pytest.mark.parametrize("text", ["500-", "-500", "#500#", "#-500--"])
def test_marks_at_the_ends_of_an_amount_are_no_digits(text):
    assert verdict(text, {}, "amount")[:2] == ("500", "")


def test_a_fence_hides_neither_a_zero_nor_a_field_that_holds_only_a_dash():
    assert "may be" in verdict("500-", {3: {"-": 0.9, "0": 0.1}}, "amount")[1]
    for text in ("-", "5-00"):
        found, doubts, _ = verdict(text, {}, "amount")
        assert found == text and "not a valid amount" in doubts


def test_without_a_kind_a_dates_shape_counts_but_mends_no_digit():
    stroke = {"/": 0.9, "1": 0.1}
    assert verdict("1403/07/24", {4: stroke, 7: stroke})[:2] == ("1403/07/24", "")
    assert verdict("1403/17/24", {5: {"1": 0.99, "0": 0.01}})[0] == "1403/17/24"


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("۱۴۰۳/۷/۴", "date", "1403/07/04"),
        ("03-07-04", "date", "1403/07/04"),
        ("14030704", "date", "1403/07/04"),
        ("۳٬۷۵۰٬۰۰۰", None, "3750000"),
        ("3/750/000", "amount", "3750000"),
        ("۱۷٫۵", None, "17.5"),
        ("13975-46813", "postcode", "1397546813"),
        ("007", None, "007"),
        ("1403/7/4", None, "1403/7/4"),
        ("علی رضا", None, "علی رضا"),
        ("1403/7", "date", ""),
        ("12 34", None, ""),
        ("12,", None, ""),
        ("", "amount", ""),
    ],
)
def test_a_value_has_one_form(text, kind, value):
    assert value_of(text, KINDS.get(kind)) == value
