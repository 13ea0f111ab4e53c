"""Documents as CSV, as xlsx and as a table."""

import csv
import json

import pytest
from openpyxl import load_workbook

from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.xlsx import write_xlsx
from dastkhat.recognition.csv_cells import csv_cell
from tests.forms.piles import LOAN_ANSWERS, MARKS_ANSWERS, as_pdf, back_of, scan, written
from tests.projects import Project


@pytest.fixture(scope="module")
def read(office, model_options, tmp_path_factory):
    here = Project(tmp_path_factory.mktemp("output"))
    loan = written(office / "loan.yaml", LOAN_ANSWERS)[0]
    (marks,) = written(office / "marks.yaml", {**MARKS_ANSWERS, "pupils.3.id": "818"})
    (here.root / "=a.pdf").write_bytes(as_pdf(map(scan, (loan, back_of(loan), marks))))
    (here.root / "bad.png").write_bytes(b"nonsense")

    def read(*options, code=1):
        command = ["form", "read", office, "=a.pdf", "bad.png", *model_options, *options]
        return here.dastkhat(*command, code=code), here.root

    return read


def test_csv_has_a_row_for_each_document_and_each_filled_row_of_a_table(read):
    said, folder = read("--output", "out.csv", "--digits=ascii", "--keep-zeros")
    with (folder / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        loan, first, third, bad = csv.DictReader(file)
    assert "Empty pages passed over: 1, such as =a.pdf#2" in said
    assert [row["form"] for row in (loan, first, bad)] == ["loan", "marks", ""]
    assert (loan["pages"], loan["reason"]) == ("'=a.pdf#1 | missing", "page 2 is missing")
    assert (loan["uses"], loan["mark_status"]) == ('="home 1-2"', "")
    assert [(row["row"], row["id"], row["id.name"], row["total"]) for row in (first, third)] == [
        ("1", '="718"', "'=1+1", '="18"'),
        ("3", '="818"', "", '="18"'),
    ]
    assert (first["reason"], third["reason"]) == ("", "id: it is not in pupils.csv")


def test_xlsx_has_a_sheet_for_each_form_with_typed_and_tinted_cells(read):
    book = load_workbook(read("--format=xlsx", "--output=out.xlsx")[1] / "out.xlsx")
    assert book.sheetnames == ["loan", "marks", "errors"]
    headings, *rows = book["marks"].iter_rows()
    first, third = (dict(zip((c.value for c in headings), row, strict=True)) for row in rows)
    assert [first[key].value for key in ("row", "id", "id.name", "mark")] == [1, "718", "=1+1", 17]
    assert third["id"].comment.text == "it is not in pupils.csv"
    assert [row["id"].fill.patternType for row in (first, third)] == [None, "solid"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_json_has_the_rows_and_a_table_names_each_form(read):
    loan, marks, _ = (json.loads(x) for x in read("--format=jsonl")[0].splitlines() if x[:1] == "{")
    assert loan["pages"] == ["=a.pdf#1", None]
    assert marks["fields"]["pupils"]["rows"][0]["id"]["lookup"] == {"name": "=1+1"}
    said, folder = read("--explain", "drawn")
    assert "\nmarks\nstatus  row" in said and "۸۱۸?" in said
    assert len(list(folder.glob("drawn/*.png"))) == 2


def test_xlsx_needs_a_file(read):
    assert "needs --output" in read("--format=xlsx", code=2)[0]


def test_any_text_fits_in_a_sheet_and_a_failure_keeps_the_old_file(office_reader, tmp_path):
    forms, path = office_reader._sorter.forms, tmp_path / "out.xlsx"
    fields = {"total": FieldReading("9" * 17, 1, "ok", value="9" * 17)}
    write_xlsx([FormReading("a\x01\udc80", "ok", fields=fields, form="marks")], forms, path)
    with pytest.raises(ZeroDivisionError):
        write_xlsx((1 / 0 for _ in "a"), forms, path)
    row = list(load_workbook(path)["marks"].values)[1]
    assert row[0] == "a\\x01\ufffd" and "9" * 17 in row and list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("03-07-24", '="03-07-24"'),
        ("12.500", '="12.500"'),
        ('1"&A1&"', '="1""&A1&"""'),
        ("=1+1", "'=1+1"),
        ("express", "express"),
    ],
)
def test_keep_zeros_protects_whatever_a_spreadsheet_would_convert(text, cell):
    assert csv_cell("text", text, True) == cell
