import json

import pytest
from openpyxl import load_workbook

from dastkhat import FormReader
from dastkhat.demo.pile import DOCUMENTS
from dastkhat.demo.shaping import shaped
from tests.projects import Project
from tests.samples import write_files


def test_letters_take_the_form_of_their_place_and_run_from_the_right():
    assert shaped("نمره\u200cها کد") == "\ufeaa\ufb90 \ufe8e\ufeeb\ufee9\ufeae\ufee4\ufee7"


def test_a_folder_with_other_files_is_left_alone(tmp_path):
    write_files(tmp_path, {"mine/scan.pdf": b"mine"})
    for name in ("mine", "mine/scan.pdf"):
        assert "not empty" in Project(tmp_path).dastkhat("demo", name, code=1)
    assert [path.name for path in tmp_path.glob("mine/*")] == ["scan.pdf"]


@pytest.mark.slow
def test_it_leaves_a_spreadsheet_and_work_to_review_all_marked_as_demo(demo):
    book = load_workbook(demo.root / "demo.xlsx")
    assert sorted(book.sheetnames) == ["demo-deposit", "demo-grades", "demo-registration"]
    statuses = {row[1] for sheet in book for row in sheet.iter_rows(2, values_only=True)}
    assert statuses == {"ok", "unsure"}
    assert "demo-pile.pdf" in demo.dastkhat("review", "list")
    assert (demo.root / "DEMO.txt").read_text("utf-8").startswith("DEMO")
    assert "is a demo already" in demo.dastkhat("demo", ".", code=1)


@pytest.mark.slow
def test_each_fault_on_its_paper_is_found_and_nothing_wrong_is_untouched(demo):
    models = {k: demo.root / f"models/{k}-cnn-svm-1.model" for k in ("digits", "letters")}
    reader, pile = FormReader.load(demo.root / "forms", **models), demo.root / "demo-pile.pdf"
    exported = demo.dastkhat("review", "export", "--format", "jsonl").splitlines()
    records = [json.loads(line) for line in exported if line.startswith("{")]
    codes = {code for record in records for code in record["reason_codes"]}
    assert reader.demo and all("-demo-" in record["model"] for record in records)
    assert codes >= {"check-failed", "several-marked", "out-of-range", "wrong-sum", "needs-typing"}
    found = reader.evaluate(pile, demo.root / "demo-truth.csv")
    assert found["documents"]["count"] == len(DOCUMENTS) and not found["unmatched_rows"]
    assert found["total"]["wrong_untouched"] == 0


@pytest.mark.slow
def test_a_demo_that_was_cut_short_goes_on(demo, tmp_path):
    copy = demo.copy(tmp_path / "demo")
    (copy.root / "demo.xlsx").unlink()
    assert "Documents read: 10." in copy.dastkhat("demo", ".")
    assert (copy.root / "demo.xlsx").exists()
