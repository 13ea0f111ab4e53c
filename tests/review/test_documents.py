"""Whole documents in the queue: correcting them, mending their pages, and exporting them."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from dastkhat.review.database import QUEUE, reading, writing
from dastkhat.review.failed_pages import give_form
from dastkhat.review.listing import find_documents
from dastkhat.review.mending import judge_document, move_page
from dastkhat.review.page_files import expire_pages
from dastkhat.web.messages import Refusal
from tests.projects import ROOT
from tests.review.desks import ONE, TWO
from tests.review.test_queue import table

LOAN, FIRST_HALF, SECOND_HALF, MARKS, TORN, DAMAGED = range(1, 7)
# Of the torn list, which lies on its side with a margin: from the form's top left, clockwise.
CORNERS = np.array([(150, 1390), (150, 150), (1904, 150), (1904, 1390)]) / (2054, 1540)


def exported(desk, *options):
    return table(desk.project.dastkhat("review", "export", "--digits=ascii", *options))


def waiting_in(desk, number):
    """But for spot checks."""
    own = [item for item in desk.waiting() if item.row["reading"] == number]
    return [item.field.name or "document" for item in own if item.row["draw"] is None]


def stored_pages():
    return list(QUEUE.with_name("pages").glob("*/*"))


def judge(desk, number, verdict):
    with desk.acting() as action:
        judge_document(action, number, verdict)


def move(desk, page, target):
    with desk.acting() as action:
        return move_page(action, page["id"], target)


def form_id(desk, name):
    return desk.column(f"SELECT id FROM forms WHERE json_extract(about, '$.name') = '{name}'")[0]


def test_before_any_answer_the_export_is_what_was_read(pile, model_options):
    again = ["form", "read", "forms/loan.yaml", "pile/a.pdf", *model_options, "--queue"]
    assert "Nothing was queued" in pile.project.dastkhat(*again)
    lines = Path("read.jsonl").read_text("utf-8").split("}\n")[:-1]
    said = pile.project.dastkhat("review", "export", "--format=jsonl").split("}\n")[:-1]
    for queued, direct in zip(said, lines, strict=True):
        first, second = (json.loads(line + "}") for line in (queued, direct))
        assert (
            sorted(first.pop("model").split()) == sorted(second.pop("model").split())
            or first["error"]
        )
        assert first == second
    assert len(said) == 6 and len(pile.batches()) == 1


def test_a_field_that_was_ok_can_be_corrected_and_text_takes_anything(pile):
    assert pile.document(LOAN).results["uses"].reading().status == "ok"
    pile.correct(LOAN, "uses", "car home")
    pile.correct(LOAN, "note", " =Tehran،  خیابان ۱۲?\n<b> ")
    row = exported(pile)[0]
    assert (row["uses"], row["uses_status"], row["uses_review"]) == ("home car", "ok", "corrected")
    assert (row["note"], row["note_status"]) == ("'=Tehran، خیابان 12? <b>", "ok")
    pile.project.dastkhat("review", "export", "--output", "out.xlsx")
    assert "home car" in [cell.value for cell in openpyxl.load_workbook("out.xlsx")["loan"][2]]


def test_rules_and_lookups_hold_for_what_is_typed(pile):
    for name, text, cause in (
        ("pupils.1.id", "719", "not in"),
        ("pupils.1.mark", "27", "more than"),
    ):
        with pytest.raises(Refusal, match=cause):
            pile.correct(MARKS, name, text)
    pile.correct(MARKS, "pupils.1.id", "817")
    pile.correct(MARKS, "pupils.3.mark", "27", despite_check=True)
    first, second = (row for row in exported(pile) if row["form"] == "marks")
    assert (first["id.name"], first["id_status"], first["id_review"]) == ("Sara", "ok", "corrected")
    assert (second["row"], second["mark"], second["mark_status"]) == ("3", "27", "unsure")


def test_an_answer_mends_or_breaks_the_rules_of_other_fields_and_undo_follows(pile):
    assert waiting_in(pile, MARKS) == ["pupils.1.mark", "pupils.3.mark", "total"]
    pile.correct(MARKS, "total", "18")
    assert waiting_in(pile, MARKS) == [] and pile.document(MARKS).status == "ok"
    pile.correct(LOAN, "number", "178918")
    assert "again" in waiting_in(pile, LOAN) and pile.document(LOAN).status == "unsure"
    pile.undo()
    pile.undo()
    assert "again" not in waiting_in(pile, LOAN) and len(waiting_in(pile, MARKS)) == 3
    assert pile.batches()[0].waiting == len(pile.waiting())


def test_a_correction_of_what_has_changed_since_it_was_seen_is_refused(pile, monkeypatch):
    stale = pile.document(MARKS)
    pile.correct(MARKS, "total", "18", TWO)
    monkeypatch.setattr(pile, "document", lambda number: stale)
    with pytest.raises(Refusal, match="another tab"):
        pile.correct(MARKS, "total", "17")


def test_pages_move_with_their_answers_and_back(pile):
    before = exported(pile)
    assert waiting_in(pile, FIRST_HALF) == ["document"]
    move(pile, pile.document(SECOND_HALF).pages[0], FIRST_HALF)
    joined = exported(pile)[1]
    assert (joined["pages"], joined["again"]) == ("pile/b/1.png | pile/c/2.png", "817817")
    assert len(exported(pile)) == len(before) - 1 and "document" not in waiting_in(pile, FIRST_HALF)
    pile.undo()
    assert exported(pile) == before

    pile.correct(SECOND_HALF, "note", "typed")
    move(pile, pile.document(SECOND_HALF).pages[0], LOAN)  # which has such a page
    loan = exported(pile)[0]
    assert (loan["note"], loan["status"]) == ("typed", "unsure") and "not-equal" in loan[
        "reason_codes"
    ]
    alone = move(pile, pile.document(LOAN).pages[1], None)
    assert exported(pile)[-1]["pages"] == "missing | pile/c/2.png"
    assert waiting_in(pile, alone) == ["document"] and pile.batches()[0].waiting == len(
        pile.waiting()
    )
    with pytest.raises(Refusal, match="its own form"):
        move(pile, pile.document(LOAN).pages[0], MARKS)


def test_a_missing_page_keeps_its_document_unsure_until_it_is_typed(pile):
    judge(pile, FIRST_HALF, "checked")
    assert waiting_in(pile, FIRST_HALF) == [] and pile.document(FIRST_HALF).status == "unsure"
    for name, text in (("again", "817817"), ("note", ""), ("signature", "signed")):
        pile.correct(FIRST_HALF, name, text)
    assert pile.document(FIRST_HALF).status == "ok"


def test_what_is_set_aside_gives_no_data_and_waits_no_more(pile):
    for number in (MARKS, DAMAGED):
        judge(pile, number, "aside")
        assert waiting_in(pile, number) == []
    row = exported(pile)[3]
    assert (row["status"], row["error"], row["total"], row["review"]) == (
        "error",
        "set aside",
        "",
        "aside",
    )
    judge(pile, MARKS, None)
    assert len(waiting_in(pile, MARKS)) == 3


def test_an_error_is_read_again_by_its_corners_or_is_typed(pile):
    page, marks = pile.document(TORN).pages[0]["id"], form_id(pile, "marks")
    give_form(QUEUE, ONE, page, marks, 0, None)
    assert len(waiting_in(pile, TORN)) == 9 and not pile.document(TORN).results["total"].text
    with pytest.raises(Refusal, match="clockwise"):
        give_form(QUEUE, ONE, page, marks, 0, CORNERS[::-1])
    give_form(QUEUE, ONE, page, marks, 0, CORNERS)
    results = pile.document(TORN).results
    assert (results["pupils.1.id"].value, results["total"].value) == ("718", "18")
    # Its words are gone, so nothing but a person can say that it is this form.
    assert {own.reading().status for own in results.values()} == {"unsure"}
    assert pile.batches()[0].waiting == len(pile.waiting())
    pile.correct(TORN, "total", "18")
    with pytest.raises(Refusal, match="has no answers"):
        give_form(QUEUE, ONE, page, marks, 0, None)


def test_documents_are_found_by_their_values_files_and_states(pile):
    def found(words="", state="all", after=None):
        with reading(QUEUE) as db:
            return [
                own["id"] for own in find_documents(db, ONE, words, state, 1, after)["documents"]
            ]

    pile.correct(LOAN, "note", "علی Karimi")
    assert found("علي KARIMI") == found("۱۷۸۹") == found("a.pdf") == [LOAN]
    assert found("sara") == [MARKS] and found("%") == []
    assert found(state="error") == found(after=MARKS) == [TORN, DAMAGED]


def test_pages_go_when_they_are_old_and_done_or_with_their_batch(pile):
    assert len(stored_pages()) == 6
    judge(pile, MARKS, "aside")
    expire_pages(QUEUE, 1)
    assert len(stored_pages()) == 6
    with writing(QUEUE) as db:
        db.execute("UPDATE pages SET stored = '2020-01-01T00:00:00+00:00' WHERE reading > 1")
    expire_pages(QUEUE, 1)
    assert len(stored_pages()) == 5 and pile.document(MARKS).pages[0]["picture"] is None
    pile.correct(LOAN, "note", "a secret note")
    pile.project.dastkhat("review", "delete", "1", "--force")
    assert stored_pages() == []
    left = b"".join(path.read_bytes() for path in QUEUE.parent.glob("queue*"))
    assert b"a secret note" not in left and b"Sara" not in left


@pytest.mark.parametrize("name", ["queue-v1", "queue-v1-forms", "queue-v2"])
def test_a_queue_of_each_version_opens_whole(desk, name):
    """Every row that it had is still there, with the same values."""
    QUEUE.parent.mkdir()
    with closing(sqlite3.connect(QUEUE)) as db:
        db.executescript((ROOT / f"tests/fixtures/{name}.sql").read_text("utf-8"))
        db.row_factory = sqlite3.Row
        tables = [
            own for (own,) in db.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        ]
        before = {own: list(map(dict, db.execute(f"SELECT * FROM {own}"))) for own in tables}
    derived = {"waiting", "status", "changes", "answer", "seq"}
    with reading(QUEUE) as db:
        assert db.execute("PRAGMA foreign_key_check").fetchall() == []
        for own, rows in before.items():
            after = list(map(dict, db.execute(f"SELECT * FROM {own}")))
            keys = rows[0].keys() - (derived if own != "items" else set()) if rows else ()
            assert {tuple(r[k] for k in keys) for r in rows} <= {
                tuple(r[k] for k in keys) for r in after
            }
    expected = ROOT / f"tests/fixtures/{name}.json"
    for batch, text in json.loads(expected.read_bytes()).items() if expected.exists() else ():
        for old, new in zip(
            table(text), table(desk.project.dastkhat("review", "export", batch)), strict=True
        ):
            assert list(new)[: len(old)] == list(old)
            assert {k: new[k] for k in old} == old or new["status"] == "error"
    assert sum(own.waiting - own.shared for own in desk.batches()) == len(desk.waiting())
    for _ in before["actions"]:
        assert desk.undo() is not None
    assert desk.lessons() == []
