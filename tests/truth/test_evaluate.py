"""`form evaluate`"""

import json

import pytest
from openpyxl import Workbook
from PIL import Image

from dastkhat import DastkhatError
from dastkhat.forms.field import Field
from dastkhat.forms.results import FieldResult
from dastkhat.reasons.doubt import Doubt
from dastkhat.truth.answers import Answer
from dastkhat.truth.comparing import ComparedField, Comparison
from dastkhat.truth.documents import Document, read_pile
from dastkhat.truth.pairing import pair_up
from dastkhat.truth.table import TruthRow, TruthTable
from dastkhat.truth.thresholds import curve, proposal
from dastkhat.truth.units import Unit
from tests.forms import orders
from tests.projects import Project

POSTCODES = "1397546813", "7815913467", "8874113975"
HEADINGS = "file,postcode,name,date,amount,post"
REST = "حچ اخ,1403/7/18,78915,normal"


def counts(figures):
    return [figures[key] for key in ("count", "right", "untouched", "wrong_untouched")]


@pytest.fixture(scope="module")
def photos(order, tmp_path_factory):
    folder = tmp_path_factory.mktemp("photos")
    for number, postcode in enumerate(POSTCODES, 1):
        page = orders.page(order, orders.ANSWERS | {"postcode": postcode})
        Image.fromarray(page).save(folder / f"{number}.png")
    (folder / "4.png").write_bytes(b"no picture")
    return folder


@pytest.fixture(scope="module")
def compare(reader, photos, tmp_path_factory):
    """The pile is read once."""
    path, job = tmp_path_factory.mktemp("truth") / "truth.csv", reader._job(None)
    with read_pile(job, photos) as documents:

        def with_truth(*lines, key=None):
            path.write_text("\n".join(lines), "utf-8")
            truth = TruthTable.read(path, job.forms)
            return Comparison.of(truth, pair_up(truth, documents, key))

        yield with_truth


def test_the_command_counts_lists_and_draws(order, photos, model_options, tmp_path):
    rows = [
        f"1.png,۱۳۹۷۵-۴۶۸۱۳,{REST}",
        f"2.png,{POSTCODES[1]},حچ اخ,?,78916,",
        f"4.png,{POSTCODES[0]},,,,",
        f"<b>9.png,{POSTCODES[2]},{REST}",
    ]
    (tmp_path / "truth.csv").write_text("\n".join([HEADINGS, *rows]), "utf-8")
    command = ["form", "evaluate", order, photos, "--truth", "truth.csv", *model_options]
    said = Project(tmp_path).dastkhat(*command, "--format=json", "--report=errors.html")
    found, _ = json.JSONDecoder().raw_decode(said[said.index("{") :])
    assert found["demo"] and counts(found["total"]) == [11, 7, 10, 3]
    assert counts(found["fields"]["postcode"]) == [3, 2, 2, 0]
    assert counts(found["documents"]) == [3, 1, 2, 1]
    share = found["total"]["shares"]["wrong_untouched"]
    assert list(share.values()) == pytest.approx([0.3, 0.0667, 0.6525], abs=1e-4)
    assert [row["place"] for row in found["unmatched_rows"]] == ["line 5"]
    assert [own["source"][-5:] for own in found["unmatched_documents"]] == ["3.png"]
    page = (tmp_path / "errors.html").read_text("utf-8")
    assert page.count("data:image/jpeg") == 3 and "<polyline" in page and "DEMO" in page
    assert "&lt;b&gt;9.png" in page and "http" not in page.replace("base64", "")[:2000]
    command[3] = photos / "2.png"
    assert "amount was read as 78915, and line 3 has 78916" in Project(tmp_path).dastkhat(*command)


def test_a_key_matches_even_where_it_was_misread(compare):
    rows = [f",{postcode},{REST}" for postcode in ("8874113975", "7815913461", "5555555555")]
    found = compare(HEADINGS, *rows, key="postcode").pairing
    assert [pair.unit.document.record.source[-5:] for pair in found.pairs] == ["3.png", "2.png"]
    assert [row.place for row, _ in found.lone_rows] == ["line 4"]
    assert [str(unit)[-5:] for unit in found.lone_units] == ["1.png", "4.png"]


def test_swapped_and_repeated_rows_are_named(compare):
    rows = [
        f"{file},{POSTCODES[at]}" for file, at in (("1", 1), ("2.PNG", 0), ("3.png", 2), ("3", 2))
    ]
    found = compare("Typed on Monday", "File Name,Postcode,clerk", *rows)
    assert list(found.swapped) == ["line 3", "line 4"] and found.swapped["line 3"].endswith("2.png")
    assert "line 5 is already about" in found.pairing.lone_rows[0][1]
    assert "were ignored: clerk" in next(found.warnings())


@pytest.mark.parametrize(
    ("text", "key", "cause"),
    [
        ("postcode\n1", None, "no column `source` or `file`"),
        ("postcode\n1", "postcod", "postcode"),
        ("file,colour\n1.png,red", None, "no rows under headings that name fields"),
        ("file,postcode\n1.png,1.39755E+09", None, "line 2: a spreadsheet has shortened"),
        ("file,amount\n1.png,78,915", None, "line 2: it has more cells than headings"),
        ("file,amount,Amount\n1.png,1,2", None, "two columns are amount"),
        ("file,amount\n9.png,1", None, "none of its rows is about this pile"),
    ],
)
def test_a_bad_truth_file_is_named_with_its_cause(reader, tmp_path, text, key, cause):
    (path := tmp_path / "truth.csv").write_text(text)
    with pytest.raises(DastkhatError, match=cause):
        reader.evaluate([], path, key=key)


@pytest.mark.parametrize(
    ("rows", "key"),
    [
        (
            [
                ("source", "row", "id", "mark", "total"),
                ("marks.pdf#1", 1, 718, 17, 18),
                ("marks.pdf", 3, 817, 7, 18),
            ],
            None,
        ),
        ([("id", "mark", "total"), (817, 7.0, 18), (718, "۱۷", 18)], "id"),
    ],
)
def test_a_tables_rows_are_matched_from_a_workbook(office_reader, marks, tmp_path, rows, key):
    (book := Workbook()).active.append(["notes"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(path := tmp_path / "truth.xlsx")
    found = office_reader.evaluate(marks, path, key=key)
    assert {name: counts(own) for name, own in found["fields"].items()} == {
        "id": [2, 2, 2, 0],
        "mark": [2, 1, 2, 1],
        "total": [1, 1, 1, 0],
    }
    assert [(own["row"], own["value"], own["truth"]) for own in found["errors"]] == [(3, "1", "7")]


def made_up(*groups):
    """Each group is a count, a confidence, whether they are right, and perhaps a doubt."""
    fields = []
    for count, confidence, is_right, *doubts in groups:
        result = FieldResult("1", "1", confidence, tuple(map(Doubt, doubts)))
        answer = Answer("1" if is_right else "2", "1", "unsure" if doubts else "ok")
        for _ in range(count):
            unit = Unit(Document(None, None, {"f": result}, b"", None, 0))
            fields.append(
                ComparedField(TruthRow("", {}), unit, "f", answer, "f", Field("f", "digits"))
            )
    return fields


def test_the_curve_lifts_only_doubts_of_confidence():
    fields = made_up(
        (5, 0.99, True), (3, 0.7, False, "low-confidence/symbol"), (2, 1, True, "hidden")
    )
    assert [point[1:] for point in curve(fields, [0.5, 0.9, 0.999])] == [(8, 3), (5, 0), (0, 0)]


def test_a_threshold_is_proposed_only_with_enough_forms():
    enough = proposal(made_up((500, 0.995, True), (30, 0.85, False)), 0.01)
    assert (enough["min_confidence"], enough["untouched"], enough["more_forms"]) == (0.9, 500, 0)
    # With no errors, 0.99 ** n falls under 0.01 at n = 459.
    few = proposal(made_up((100, 0.995, True)), 0.01)
    assert few["min_confidence"] is None and 359 <= few["more_forms"] <= 366
    assert proposal(made_up((90, 1, True), (10, 1, False)), 0.01)["more_forms"] is None
