"""`data add --truth`, and the forms that it holds out."""

import json
import zipfile

import numpy as np
import pytest
from PIL import Image

from benchmarks.desk import filled
from benchmarks.writer import random_digits
from dastkhat import DastkhatError
from dastkhat.core.files import write_csv
from dastkhat.core.tables import Table
from dastkhat.datasets.typed import TypedDocument, typed_documents
from dastkhat.demo.pen import demo_writer
from dastkhat.forms.field import Field
from dastkhat.forms.frames import DEPTH
from dastkhat.forms.writing import FieldWriting, bare_row
from dastkhat.imaging.rows import Piece
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.evidence import Split, Symbol
from dastkhat.recognition.inputs import Picture
from dastkhat.truth.answers import Answer
from dastkhat.truth.documents import read_pile
from dastkhat.truth.held_out import TypedField, held_out_documents, read_again
from dastkhat.truth.lessons import is_held_out
from dastkhat.truth.splitting import cut_up
from tests.forms import orders
from tests.projects import ROOT, Project

STORED = ROOT / "tests/fixtures/typed-v1"


def comb(cells, count=8, **more):
    """Each piece is as many pixels wide as its cell's number and one."""
    pieces = [Piece(np.argwhere(np.ones((at + 1, 3))), at, at) for at in cells]
    return FieldWriting(bare_row([pieces], count, []), **more)


def split(text, is_sure=True):
    glyphs = [np.ones((3, at + 1), np.uint8) for at in range(len(text))]
    return Split(
        [Symbol(s, 1, (), g, True) for s, g in zip(text, glyphs, strict=True)], [], is_sure
    )


DIGITS, NAME, DATE = Field("f", "digits"), Field("f", "letters"), Field("f", "digits", check="date")


@pytest.mark.parametrize(
    ("field", "writing", "read", "truth", "text", "widths"),
    [
        (DIGITS, comb([0, 1, 2]), split("۱.", False), "105", "۱۰۵", [1, 2, 3]),
        (NAME, comb([4, 6, 7]), Split(), "اب پ", "ابپ", [8, 7, 5]),
        (DATE, comb(range(8)), split("۱۴۰۳/۷/۴"), "1403/07/04", "۱۴۰۳۷۴", [1, 2, 3, 4, 6, 8]),
        (DATE, comb(range(8)), Split(), "1403/07/04", "", []),
        (DATE, comb(range(7), parts=(4, 1, 2)), Split(), "1403/07/04", "", []),
        (NAME, comb([0, 1]), Split(), "اب", "", []),
        (DIGITS, comb([0, 1], unread=(Doubt("ink-outside"),)), split("۱۲"), "12", "", []),
        (DIGITS, comb([0, 1], hindrances=(Doubt("hidden"),)), split("۱۲"), "12", "", []),
    ],
)
def test_a_glyph_is_taken_only_where_the_split_is_sure(field, writing, read, truth, text, widths):
    cut = cut_up(field, writing, read, truth)
    assert (cut.text, [glyph.shape[1] for glyph in cut.glyphs], cut.misfit) == (text, widths, "")


def test_a_box_that_holds_a_divider_teaches_nothing():
    writing = comb([0, 1])
    writing.pieces[1].points[-1, 1] = DEPTH - 2
    assert cut_up(DIGITS, writing, Split(), "12") == ("", (), "")


def test_a_dropped_digit_is_named():
    assert cut_up(DIGITS, comb([0, 1, 2]), Split(), "12") == ("", (), "3 boxes are filled")


def test_a_stored_field_is_read_just_as_on_its_page(reader, order, office_reader, marks, tmp_path):
    page = orders.page(order, orders.ANSWERS | {"postcode": "13975 6813"})
    page[330:430, 600:606] = 0
    statuses = set()
    for own, pile in ((reader, orders.photo(page, 20)), (office_reader, marks)):
        job = own._job(None)
        with read_pile(job, pile) as (document,):
            for alphabet, model in job.models.items():
                fields = [
                    TypedField(field, crop.writing, "").stored()
                    for name, crop in document.crops().items()
                    if (field := document.field(name)).type == alphabet
                ]
                (typed := TypedDocument(b"1", "", held_out=fields)).save(tmp_path / "typed")
                restored = next(held_out_documents(tmp_path), [])
                expected = [Answer.of(document.results[own.field.name], "") for own in restored]
                assert read_again(restored, model) == expected and len(expected) == len(fields)
                statuses |= {answer.status for answer in expected}
    assert statuses == {"ok", "unsure", "blank"} and typed.file_name == "31.typed.zip"


def test_version_1_opens_and_a_damaged_or_newer_file_is_named(demo_model, tmp_path):
    glyphs = [glyph for document in typed_documents(STORED) for glyph in document.glyphs]
    model = Model.load(demo_model)
    codes = model.classify(model.extract([glyph.pixels for glyph in glyphs])).codes
    assert "".join(map(str, codes)) == "".join(g.kind.label for g in glyphs) == "1397546813"
    (fields,) = held_out_documents(STORED.parent)
    assert [own.value for own in read_again(fields, model)] == ["1397546813", "1403/07/18", "78915"]
    with zipfile.ZipFile(path := tmp_path / "a.typed.zip", "w") as archive:
        archive.writestr("document.json", '{"format_version": 2}')
    with pytest.raises(DastkhatError, match=r"a\.typed\.zip: it has format version 2"):
        TypedDocument.load(path)
    path.write_bytes(b"cut")
    with pytest.raises(DastkhatError, match=r"a\.typed\.zip: damaged"):
        TypedDocument.load(path)


def their_hand(character, random):
    """These writers lay their ۷ and ۸ on their sides."""
    glyph = demo_writer(character, random)
    return np.rot90(glyph).copy() if character in "78" else glyph


@pytest.fixture(scope="module")
def typed(order, tmp_path_factory):
    """Ten forms to learn from, and then two that are held out."""
    folder, random, groups = tmp_path_factory.mktemp("typed"), np.random.default_rng(0), ([], [])
    while len(groups[0]) < 10 or len(groups[1]) < 2:
        row = {
            "postcode": random_digits(random, 10),
            "amount": random_digits(random, 5),
            "name": "بت",
        }
        path = folder / f"{row['postcode']}.png"
        Image.fromarray(filled(order, row, random, their_hand)).save(path, compress_level=1)
        group = groups[is_held_out(Picture("", path.read_bytes()).digest())]
        if len(group) < (10 if group is groups[0] else 2):
            group.append({"file": path.name, **row})
        else:
            path.unlink()
    return folder, groups[0] + groups[1]


@pytest.mark.slow
def test_typed_forms_teach_and_their_held_out_fields_are_scored(improved, order, typed, tmp_path):
    project, (pile, rows) = improved.copy(tmp_path / "project"), typed
    slipped = [dict(row) for row in rows]
    slipped[0]["file"], slipped[1]["file"] = rows[1]["file"], rows[0]["file"]
    slipped[2]["amount"] = rows[2]["amount"][:-1] + "26"[rows[2]["amount"][-1] in "234"]
    write_csv(truth := tmp_path / "truth.csv", slipped)
    said = project.dastkhat("data", "add", pile, "--form", order, "--truth", truth)
    assert "line 2 does not match" in said and "line 3 does not match" in said
    assert f"line 4: amount {slipped[2]['amount']} may be mistyped" in said
    assert "of 8 documents, and 4 fields of 2 that are held out" in said
    write_csv(truth, rows[:3])
    again = [pile / row["file"] for row in rows[:3]]
    said = project.dastkhat("data", "add", "digits", *again, "--form", order, "--truth", truth)
    assert "1 documents were there already" in said
    assert (project.root / "data/raw/digits/typed-forms.dvc").exists()

    said = project.dastkhat("retrain")
    assert "promoted version 3" in said and "the held-out forms: of " in said
    glyphs = Table.read(project.root / "data/glyphs/digits.parquet")
    glyphs = glyphs.where(glyphs.source_names() == "typed-forms")
    assert len(set(glyphs.groups())) == 10 and len(glyphs) > 130
    assert not any(row["file"] in name for row in rows[10:] for name in glyphs.rows["source"])
    path = project.root / "reports/metrics/forms/digits-gradient-svm-1.json"
    staged, shown = json.loads(path.read_text()), project.status()["champion"]["forms"]
    assert shown.items() <= staged.items() and (shown["documents"], shown["count"]) == (2, 4)
    assert f"{shown['untouched']} of 4 fields untouched" in project.dastkhat("status")
    assert max(run.data.metrics.get("forms/count", 0) for run in project.runs()) == 4
    project.repro("report")
    assert "On your held-out forms" in (project.root / "reports/index.html").read_text("utf-8")


@pytest.mark.slow
def test_both_alphabets_are_taken_with_no_champion_and_shifted_rows_are_not(order, typed, tmp_path):
    project, (pile, rows) = Project.create(tmp_path / "project"), typed
    add = ["data", "add", pile, "--form", order, "--truth", truth := tmp_path / "truth.csv"]
    shifted = [row | {"file": rows[at - 1]["file"]} for at, row in enumerate(rows)]
    write_csv(truth, shifted)
    assert "--key needs a champion" in project.dastkhat(*add, "--key", "postcode", code=2)
    assert "Are the rows shifted?" in project.dastkhat(*add, code=1)
    assert not list(project.root.glob("data/raw/*/typed-forms*"))
    write_csv(truth, rows)
    project.dastkhat(*add)
    digits, letters = (
        {own.source: "".join(g.kind.text for g in own.glyphs) for own in typed_documents(folder)}
        for folder in sorted(project.root.glob("data/raw/*/typed-forms"))
    )
    assert sum(map(len, digits.values())) >= 95 and digits[rows[-1]["file"]] == ""
    assert sorted(letters.values()) == ["", "", *["بت"] * 10]
