"""Storing an answer: a first one, a second person's, a supervisor's, or a correction."""

import random

from dastkhat.core.text import canonical
from dastkhat.review.actions import Action
from dastkhat.review.database import Database, now
from dastkhat.review.documents import Row, is_disputed
from dastkhat.review.items import Item
from dastkhat.review.leases import Clerk
from dastkhat.web.messages import Refusal
from dastkhat.web.reasons import in_each_language


def turn_of(clerk: Clerk, item: Row) -> str | None:
    """The kind of answer that the item waits for, if this person may give it."""
    if item["review"] == "waiting":
        return "first"
    if item["second_check"] == "waiting" and item["answered_by"] != clerk.user:
        return "second"
    return "settlement" if is_disputed(item) and clerk.is_supervisor else None


def answer_item(action: Action, number: int, typed: str | None, *, despite_check: bool) -> None:
    """Of one that waits. An empty text is blank, and None unreadable."""
    item = Item.load(action.db, number)
    if (kind := turn_of(action.clerk, item.row)) is None:
        raise Refusal("supervisors-only" if is_disputed(item.row) else "answered")
    action.claim(item.work)
    text = _checked(item, typed, despite_check)
    if kind == "second":
        _check_again(action, item, text)
    else:
        _store(action, item, text, kind)
    view = "disputes" if kind == "settlement" else "items"
    action.save([item.work], view=view, id=number, typed=text)


def correct_item(
    action: Action, number: int, typed: str | None, seen: str, *, despite_check: bool
) -> None:
    """Of any item, whose text the person has `seen`."""
    item = Item.load(action.db, number)
    action.claim(item.work)
    text, row = _checked(item, typed, despite_check), item.row
    if seen != item.document.results[item.field.name].text:
        raise Refusal("answered")
    if row["second_check"] in ("disputed", "settled") and not action.clerk.is_supervisor:
        raise Refusal("supervisors-only")
    kind = "settlement" if is_disputed(row) else "first" if row["review"] == "waiting" else None
    _store(action, item, text, kind or "correction")
    action.save([item.work], view="document", id=row["reading"], item=number, typed=text)


def settle(action: Action, item: Item, text: str | None, kind: str = "first") -> None:
    """Give the item its answer, and leave its crops alone."""
    review = "confirmed" if text == item.row["text"] else "corrected"
    second_check = item.row["second_check"]
    if kind == "first":
        second_check = "waiting" * (random.SystemRandom().random() < action.clerk.second_check)
    elif second_check == "agreed":  # with what it no longer says
        second_check = ""
    elif kind == "settlement":
        second_check = "settled"
        for earlier in disputed_answers(action.db, item.row["id"]):
            outcome = "upheld" if _are_same(item, earlier["text"], text) else "overruled"
            action.set("answers", earlier["id"], outcome=outcome)
    action.set(
        "items",
        item.row["id"],
        review="unreadable" if item.field.is_unreadable(text) else review,
        answer=text,
        answered_by=action.clerk.user,
        answered_at=now(),
        second_check=second_check,
    )
    action.log(kind, item.row["id"], text)


def disputed_answers(db: Database, item: int) -> list[Row]:
    query = "SELECT * FROM answers WHERE item = ? AND stands AND outcome = 'disputed' ORDER BY id"
    return list(map(dict, db.execute(query, [item])))


def _checked(item: Item, typed: str | None, despite_check: bool) -> str | None:
    """The text to store. Raises Refusal."""
    if item.field.type == "document":
        raise Refusal("gone")
    text = None if typed is None else item.field.spelled(typed)
    if item.field.is_unreadable(text):
        return text if text and any(map(str.isalnum, text)) else None
    doubts = item.document.with_answer(item.field.name, text).own_result(item.field.name).doubts
    if doubts and not despite_check:
        raise Refusal("fails-rule", reason=in_each_language(doubts))
    return text


def _store(action: Action, item: Item, text: str | None, kind: str) -> None:
    settle(action, item, text, kind)
    _teach(action, item, text)


def _teach(action: Action, item: Item, text: str | None) -> None:
    for crop, character in zip(item.crops, item.characters(text or ""), strict=True):
        action.set("crops", crop["id"], is_waiting=0, lesson=item.class_folder(crop, character))


def _check_again(action: Action, item: Item, text: str | None) -> None:
    """Nothing is learned from a disputed answer."""
    outcome = "agreed" if _are_same(item, item.row["answer"], text) else "disputed"
    query = "SELECT max(id) FROM answers WHERE item = ? AND stands AND kind != 'crop'"
    (first,) = action.db.execute(query, [item.row["id"]]).fetchone()
    for answer in (first, action.log("second", item.row["id"], text)):
        action.set("answers", answer, outcome=outcome)
    action.set("items", item.row["id"], second_check=outcome)
    if outcome == "disputed":
        _teach(action, item, None)


def _are_same(item: Item, first: str | None, second: str | None) -> bool:
    """1403/7/4 and 1403/07/04 are. So are any two that could not be read."""

    def meaning(text: str | None) -> str | None:
        if text is None or item.field.is_unreadable(text):
            return None
        return canonical(item.field.value(text) or text)

    return meaning(first) == meaning(second)
