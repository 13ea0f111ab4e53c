"""What a person's answers do to the table and to the training data."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dastkhat.datasets.alphabets import LETTERS
from dastkhat.reasons.wording import PLACES, WORDING
from dastkhat.recognition.fields import KINDS
from dastkhat.review import characters
from dastkhat.review.alignment import characters_by_place
from dastkhat.review.database import QUEUE, writing
from dastkhat.review.fields import QueueField
from dastkhat.review.items import Item
from dastkhat.review.pictures import decoded, tile
from dastkhat.review.shown import preview
from dastkhat.web import reasons
from dastkhat.web.messages import Refusal
from tests.review.desks import ONE, TWO, cells

DIGITS = QueueField("digits", texts=list("۰۱۲۳۴۵۶۷۸۹"))
NAME = QueueField("letters", labels=list(map(str, range(36))), texts=list(LETTERS))


@pytest.mark.parametrize(
    ("field", "typed", "text"),
    [
        (DIGITS, " \u200e1٤۰3/7 ", "۱۴۰۳/۷"),
        (DIGITS, "2٫5", "۲٫۵"),
        (NAME, "علي  كريمـي", "علی کریمی"),
        (NAME, "مؤمن\u200cزاده", "مؤمن\u200cزاده"),
        (NAME, "ﻻله", "لاله"),
    ],
)
def test_typed_text_gets_the_spelling_of_the_model(field, typed, text):
    assert field.spelled(typed) == text


@pytest.mark.parametrize(("field", "typed"), [(DIGITS, "1o"), (NAME, "سارا2"), (NAME, "sara")])
def test_a_field_refuses_what_it_cannot_hold(field, typed):
    with pytest.raises(Refusal):
        field.spelled(typed)


@pytest.mark.parametrize(
    ("read", "typed", "is_boxed", "expected"),
    [
        ("1234", "1734", False, "1734"),
        ("12034", "12-34", False, "12-34"),
        ("1234", "12-35", False, "1235"),
        ("1234", "1784", True, "1784"),
        ("1234", "1784", False, ""),
        ("1234", "123", True, ""),
        ("1234", "1345", True, ""),
        ("12-34", "12345", True, ""),
    ],
)
def test_crops_take_the_typed_characters_only_if_they_are_in_step(read, typed, is_boxed, expected):
    assert "".join(characters_by_place(read, typed, is_boxed=is_boxed).values()) == expected


@given(st.permutations("0123456789"), st.integers(0, 8), st.integers(0, 8))
def test_a_missed_symbol_beside_an_invented_one_teaches_nothing(digits, missed, invented):
    assume(missed != invented)
    written = "".join(digits[:9])
    kept = written[:missed] + written[missed + 1 :]
    read = kept[:invented] + digits[9] + kept[invented:]
    assert characters_by_place(read, written, is_boxed=True) == {}


def test_only_what_is_confirmed_is_learned(desk):
    desk.predict(cells(5))
    first, *others, _ = desk.waiting()
    desk.answer(first, first.row["text"])
    for item, text in zip(others, ["٩", "", None], strict=True):
        desk.answer(item, text)
    assert [value[:3] for value in desk.values()] == [
        ("۰", "ok", "confirmed"),
        ("۹", "ok", "corrected"),
        ("", "blank", "corrected"),
        ("", "unsure", "unreadable"),
        ("۴", "unsure", "waiting"),
    ]
    assert desk.lessons() == ["0-۰", "9-۹"]


def test_a_cell_of_several_glyphs_is_answered_but_not_learned(desk):
    desk.predict(cells(1))
    with writing(QUEUE) as db:
        db.execute("UPDATE crops SET is_whole = 0")
    desk.answer(desk.waiting()[0], "3")
    assert (desk.values()[0].text, desk.lessons()) == ("۳", [])


def test_a_letter_of_several_classes_gets_the_likeliest():
    crop = {"is_whole": True, "guesses": '[["ع", "20", 0.6], ["ه", "34", 0.4]]'}
    item = Item(None, NAME, {}, [], None)
    assert [item.class_folder(crop, text) for text in "هبؤ"] == ["34-ه", "1-ب", None]


def test_a_second_tab_overwrites_nothing_and_undoes_only_its_own(desk):
    desk.predict(cells(2))
    first, second = desk.waiting()
    desk.answer(first, "5", ONE)
    with pytest.raises(Refusal):
        desk.answer(first, "6", TWO)
    desk.answer(second, "6", TWO)
    assert desk.undo(ONE) == {"view": "items", "id": first.row["id"], "typed": "۵"}
    with pytest.raises(Refusal, match="nothing to undo"):
        desk.undo(ONE)
    assert [value.review for value in desk.values()] == ["waiting", "corrected"]
    assert desk.lessons() == ["6-۶"] and desk.column("SELECT waiting FROM batches") == [1]


def test_the_newest_batch_comes_first_and_a_skipped_item_comes_round(desk):
    desk.predict(cells(2))
    desk.predict(cells(4))
    assert desk.take(ONE, 9) == [3, 4, 1, 2]
    assert desk.take(ONE, 9, after=4) == [1, 2, 3, 4]
    assert desk.take(ONE, 9, batch=1, start=2) == [2, 1]


@pytest.mark.parametrize(
    ("field", "typed", "code"),
    [
        ({"check": "date"}, "1405/05/2 7", "empty-box"),
        ({"check": "date"}, "140505", "check-failed"),
        ({"check": "amount"}, "12 500", "empty-box"),
        ({"cells": 8}, "123456789012", "wrong-length"),
        ({"cells": 8, "check": "amount"}, "123,456,789", "wrong-length"),
        ({}, "12//3", "stray-separator"),
        ({}, "/", "stray-separator"),
        ({"check": "date", "cells": 8}, " 1405 / 05 / 27", None),
        ({"check": "date"}, "030704", None),
        ({"cells": 8}, "1234", None),
    ],
)
def test_a_typed_value_that_its_field_cannot_hold_is_objected_to(field, typed, code):
    own = replace(DIGITS, **field)
    assert [doubt.code for doubt in own.objections(own.spelled(typed))] == [code] * bool(code)


@given(st.text(max_size=12), st.sampled_from([None, *KINDS]))
def test_whatever_is_typed_is_refused_or_objected_to_or_has_a_value(typed, kind):
    field = replace(DIGITS, check=kind)
    with suppress(Refusal):
        text = field.spelled(typed)
        assert (
            not text
            or field.is_unreadable(text)
            or field.value(text)
            or list(field.objections(text))
        )


def test_a_symbol_that_is_marked_unreadable_stays_so(desk):
    item = desk.read("1378")
    for crop, text in zip(item.crops, ["1", None, "7", "8"], strict=True):
        desk.answer_crop(crop, text)
    (item,) = desk.waiting()
    assert item.draft == "۱?۷۸"
    desk.answer(item, item.draft)
    assert desk.values() == [("۱?۷۸", "unsure", "unreadable")]
    assert desk.lessons() == ["1-۱", "7-۷", "8-۸"]


def test_a_letter_fills_its_tile_and_a_digit_shows_its_size():
    paper = np.full((90, 90), 255, np.uint8)
    paper[35:55, 35:55], box = 0, (35, 35, 20, 20)
    shares = [
        (decoded(tile(paper, box, [box], shows_size=own)) < 128).any(0).mean()
        for own in (False, True)
    ]
    assert shares[0] > 0.7 and shares[1] < 0.25


@pytest.mark.parametrize("table", [(WORDING, reasons.PERSIAN), (PLACES, reasons.PERSIAN_PLACES)])
def test_every_reason_has_a_persian_wording_with_the_same_details(table):
    english, persian = ({k: set(re.findall("{.*?}", s)) for k, s in own.items()} for own in table)
    assert english == persian


@given(st.sampled_from(list(KINDS.values())), st.data())
def test_every_failed_check_is_worded_in_persian(kind, data):
    text = data.draw(
        st.from_regex(re.compile(kind.pattern, re.ASCII), fullmatch=True) | st.just("/")
    )
    for sentence in reasons.worded(filter(None, [kind.objection(text)]), "fa"):
        assert not re.search("[a-z0-9]", sentence)


def test_a_number_that_fails_its_check_needs_insisting_and_is_never_ok(desk):
    item = desk.read("1397546813", "card")
    assert "16 digits" in preview(item, "139", "en")["objections"][0]
    with pytest.raises(Refusal, match="not a valid card"):
        desk.answer(item, "1397546813")
    desk.answer(item, "1397546813", despite_check=True)
    assert desk.values()[0][:3] == ("۱۳۹۷۵۴۶۸۱۳", "unsure", "confirmed")


def test_crops_that_another_tab_answered_do_not_count_as_accepted(desk):
    desk.predict(cells(3))
    desk.answer_crop({"id": 1}, "8")
    with desk.acting(TWO) as action:
        assert characters.answer_crops(action, [1, 2, 3], "3") == 2


def test_a_row_is_settled_by_its_crops_and_undo_opens_it_again(desk):
    item = desk.read("1378")
    for crop, text in zip(item.crops[:3], "138", strict=True):
        desk.answer_crop(crop, text)
    assert desk.values()[0].review == "waiting" and desk.waiting()[0].draft == "۱۳۸۸"
    desk.answer_crop(item.crops[3], "8")
    assert desk.values()[0][:3] == ("۱۳۸۸", "ok", "corrected")
    assert desk.undo()["view"] == "characters" and desk.values()[0].review == "waiting"
    desk.answer(item, "13788")
    assert desk.lessons() == []


@pytest.mark.parametrize(
    "doubt",
    [
        "UPDATE items SET draw = 0",
        "UPDATE pictures SET about = json_set(about, '$.is_split_sure', 0)",
        "UPDATE fields SET about = json_set(about, '$.length', 5)",
    ],
)
def test_crops_do_not_settle_a_row_that_may_lack_a_symbol(desk, doubt):
    item = desk.read("1378")
    with writing(QUEUE) as db:
        db.execute(doubt)
    for crop in item.crops:
        desk.answer_crop(crop, crop["text"])
    assert desk.values()[0].review == "waiting"


def test_a_crop_of_another_shape_stands_first_and_is_held(desk):
    desk.predict(
        {name: data for name, data in cells(120).items() if "_7" in name or name == "85_5.png"}
    )
    group = {"dataset": "digits", "text": "۷", "batch": None, "start": 0}
    with writing(QUEUE) as db:
        db.execute("UPDATE crops SET text = '۷', guesses = '[[\"۷\", \"7\", 1]]'")
        crops = characters.screen(db, characters.take_screen(db, ONE, group, 50))["crops"]
    assert (crops[0]["id"], crops[0]["is_odd"]) == (9, True)
    assert sum(crop["is_odd"] for crop in crops) <= 4
