"""What each kind of target gets, and when."""

import base64
import hashlib
import hmac
import json
import shutil

import openpyxl
import pytest

from benchmarks.cards import write_card_form
from dastkhat.core.files import read_csv
from dastkhat.delivery import sender
from dastkhat.review.mending import judge_document, move_page
from tests.forms import piles
from tests.inbox.offices import execute, number, rows, scan
from tests.projects import ROOT
from tests.review.desks import ONE

CARDS = {f"{n}.jpg": scan(number(n)) for n in range(3)}


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(sender, "_FIRST_PAUSE", 0.01)


def edit(path, old, new):
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")


def history(watched):
    return [
        (own["revision"], own["status"], own["fields"].get("number", {}).get("value"))
        for own in watched.delivered()
    ]


def test_a_document_goes_out_when_its_review_ends_and_again_for_each_change(watched):
    desk = watched.desk
    edit(watched.folder / "forms/card.yaml", "cells: 4", "cells: 4, review: always")
    watched.drop({"a.jpg": scan("1378")}).once()
    assert history(watched) == [] and watched.status()["in_review"] == 1

    desk.answer(desk.waiting()[0], "1378")
    desk.correct(1, "number", "۱۳۷۸")  # the same value is no revision
    assert "not reached" in desk.project.dastkhat("review", "delete", 1, code=1)
    desk.correct(1, "number", "0078")
    for _ in range(3):
        desk.undo()
    desk.answer(desk.waiting()[0], None)
    with desk.acting() as action:
        judge_document(action, 1, "aside")
    watched.once(watched.folder / "out", watched.sqlite)
    values = ["1378", "0078", "1378", "1378", "", None]
    statuses = ["ok", "ok", "ok", "unsure", "unsure", "withdrawn"]
    assert history(watched) == list(zip(range(1, 7), statuses, values, strict=True))
    (row,) = rows(watched.sqlite, "card")
    assert (row["revision"], row["status"], row["number"]) == (6, "withdrawn", None)
    (day,) = watched.status()["days"]
    assert (day["documents"], day["untouched"]) == (1, 0)

    assert "Deleted batch 1" in desk.project.dastkhat("review", "delete", "--finished")
    assert b"0078" not in b"".join(p.read_bytes() for p in desk.root.glob(".dastkhat/queue*"))
    assert "seen before" in watched.drop({"b.jpg": scan("1378")}).once()
    assert watched.status()["days"] == [day]


def test_a_spot_check_holds_nothing_back_and_its_finding_is_counted(watched):
    watched.drop({f"{n}.jpg": scan(number(n), seed=n) for n in range(25)}).once()
    assert len(watched.delivered()) == 25
    first, *others = watched.desk.waiting()
    watched.desk.answer(first, "5555")
    for item in others:
        watched.desk.answer(item, item.row["text"])
    watched.once()
    assert history(watched)[25:] == [(2, "ok", "5555")]
    line = f"25     100.0%      25     100.0% {f'1 of {1 + len(others)}':>21}"
    assert line in watched.desk.project.dastkhat("status")


def test_pages_that_a_person_joins_go_out_as_one_document(watched, office):
    shutil.copytree(office, watched.folder / "forms", dirs_exist_ok=True)
    pages = piles.written(office / "loan.yaml", piles.LOAN_ANSWERS)
    (marks,) = piles.written(office / "marks.yaml", piles.MARKS_ANSWERS)
    files = {f"{n}.pdf": piles.as_pdf([piles.scan(page)]) for n, page in enumerate([*pages, marks])}
    targets = watched.sqlite, watched.folder / "out"
    watched.drop(files).once(*targets)
    assert rows(watched.sqlite, "loan") == []
    with watched.desk.acting() as action:
        move_page(action, watched.desk.document(2).pages[0]["id"], 1)
    for item in watched.desk.waiting():
        watched.desk.answer(item, item.row["text"], ONE, despite_check=True)
    watched.once(*targets)
    (loan,) = rows(watched.sqlite, "loan")
    assert (loan["pages"], loan["uses"], loan["again"]) == ("0.pdf | 1.pdf", "home 1-2", "178917")

    def pupils():
        found = rows(watched.sqlite, "marks_pupils")
        return [(own["row"], own["id"], own["id_name"], own["mark"]) for own in found]

    assert pupils() == [(1, "718", "=1+1", "17"), (3, "817", "Sara", "1")]
    for name, text in {"pupils.3.id": "", "pupils.3.mark": "", "total": "17"}.items():
        watched.desk.correct(3, name, text, despite_check=True)
    watched.once(*targets)
    assert pupils() == [(1, "718", "=1+1", "17")]
    assert [(own["total"], own["status"]) for own in rows(watched.sqlite, "marks")] == [
        ("17", "ok")
    ]


@pytest.mark.parametrize("kind", ["sqlite", "postgres"])
def test_a_table_gains_columns_and_keeps_those_of_the_office(watched, kind, request):
    url = watched.sqlite if kind == "sqlite" else request.getfixturevalue(kind)
    (watched.folder / "forms/card.yaml").unlink()
    template = write_card_form(watched.folder / "forms", "Order")
    assert "in-no-log" not in watched.drop({"a.jpg": scan("1378")}).once(url)
    execute(url, 'ALTER TABLE "Order" ADD paid TEXT')
    execute(url, """UPDATE "Order" SET paid = 'yes'""")

    write_card_form(watched.folder / "forms", "Order", fields=2)
    odd = '100% :a "b"; DROP TABLE x --' + "ش" * 30
    edit(template, "branch:", f"'{odd}':")
    edit(template, "number:", "Revision:")
    watched.desk.correct(1, "number", "0001")
    watched.drop({"b.jpg": scan("9917", "8873")}).once(url)
    first, second = sorted(rows(url, "Order"), key=lambda row: row["source"])
    assert (first["number"], first["paid"], first["revision"]) == ("0001", "yes", 2)
    assert (second["number"], second["Revision_"], second["revision"]) == (None, "9917", 1)
    assert [own for name, own in second.items() if name.startswith(odd[:25])] == ["8873", "ok"]


def test_files_that_are_read_again_after_a_restore_add_no_row_and_undo_no_correction(watched):
    watched.drop(CARDS).once(watched.sqlite)
    watched.desk.correct(1, "number", "5555")
    watched.once(watched.sqlite)
    shutil.rmtree(watched.desk.root / ".dastkhat")
    watched.drop(CARDS).once(watched.sqlite)
    assert [row["number"] for row in rows(watched.sqlite, "card")] == ["5555", *map(number, (1, 2))]
    watched.desk.correct(1, "number", "6666")
    watched.once(watched.sqlite)
    assert rows(watched.sqlite, "card")[0]["number"] == "6666"


def test_a_table_of_the_office_s_own_is_left_alone(watched):
    execute(watched.sqlite, "CREATE TABLE card (owner TEXT)")
    assert "not one of dastkhat's" in watched.drop(CARDS).once(watched.sqlite, code=1)
    execute(watched.sqlite, "ALTER TABLE card RENAME TO theirs")
    watched.once(watched.sqlite)
    assert len(rows(watched.sqlite, "card")) == 3 and rows(watched.sqlite, "theirs") == []


def test_a_folder_gets_csv_or_xlsx_and_a_new_target_gets_what_came_before(watched):
    watched.drop({"=1.jpg": scan("1378")}).once()
    (sent,) = watched.delivered()
    fixture = json.loads((ROOT / "tests/fixtures/delivery-v1.json").read_bytes())
    assert list(sent)[: len(fixture)] == list(fixture)
    assert sent["fields"]["number"].keys() >= fixture["fields"]["number"].keys()
    assert sent["file_sha256"] == hashlib.sha256(scan("1378")).hexdigest()
    for kind in ("csv", "xlsx"):
        watched.once(watched.folder / "out", f"--format={kind}")
    stem = watched.folder / f"out/card-{sent['document_id']}-1"
    (row,) = read_csv(stem.with_suffix(".csv"))
    assert (row["\ufeffsource"], row["number_value"], row["revision"]) == ("'=1.jpg", "1378", "1")
    cells = dict(
        zip(*openpyxl.load_workbook(stem.with_suffix(".xlsx"))["card"].values, strict=True)
    )
    assert (cells["number"], cells["document_id"]) == ("1378", sent["document_id"])

    shutil.rmtree(watched.folder / "out")  # the other system has taken them
    watched.once()
    assert watched.delivered() == []


@pytest.mark.parametrize("secret", ["a plain secret", "whsec_YSBwbGFpbiBzZWNyZXQ="])
def test_a_request_is_signed(watched, receiver, secret):
    watched.desk.project.variables["DASTKHAT_SIGNING_SECRET"] = secret
    watched.drop({"برگه.jpg": scan("1378")}).once(receiver.start().url)
    ((headers, body),) = receiver.requests
    signed = f"{headers['Webhook-Id']}.{headers['Webhook-Timestamp']}.".encode() + body
    expected = base64.b64encode(hmac.digest(b"a plain secret", signed, "sha256")).decode()
    assert headers["Webhook-Signature"] == f"v1,{expected}"
    assert headers["Idempotency-Key"].startswith(f"{json.loads(body)['document_id']}-1-")


@pytest.mark.parametrize("status", [302, 401, 429, 503])
def test_a_target_that_is_down_loses_nothing_and_holds_up_no_other(watched, receiver, status):
    receiver.start().answer = lambda document: status
    targets = f"{receiver.url}?token=in-no-log", watched.folder / "out"
    output = watched.drop(CARDS).once(*targets, code=1)
    output += watched.desk.project.dastkhat("status")
    assert f"answered {status}" in output and "3 waiting" in output and "in-no-log" not in output
    assert len(watched.delivered()) == 3
    receiver.answer = lambda document: 200
    watched.once(*targets)
    assert [own["source"] for own in receiver.documents] == list(CARDS)
    assert {(own["waiting"], own["error"]) for own in watched.status()["targets"]} == {(0, None)}


def test_a_refused_document_holds_up_no_other_and_never_overtakes_its_correction(watched, receiver):
    def answer(document):
        return 422 if document["source"] != "2.jpg" else 200

    receiver.start().answer = answer
    assert "refused the document" in watched.drop(CARDS).once(receiver.url, code=1)
    (target,) = watched.status()["targets"]
    assert (target["waiting"], target["refused"]) == (2, 2)
    watched.desk.correct(1, "number", "5555")
    receiver.answer = lambda document: 200
    watched.once(receiver.url)
    sent = [(own["source"], own["revision"]) for own in receiver.documents]
    assert sent == [("2.jpg", 1), ("0.jpg", 2), ("1.jpg", 1)]
