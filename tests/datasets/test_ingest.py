"""From sources to one table."""

import shutil
import zipfile
from pathlib import PurePosixPath

import pytest

from dastkhat.core.errors import DataError
from dastkhat.core.tables import Table
from dastkhat.datasets.alphabets import resolve
from dastkhat.datasets.label_map import LabelMap
from dastkhat.datasets.sources import names_test_data
from tests.projects import ROOT
from tests.samples import ingest, picture, write_cdb, write_files, write_folders


def splits(table):
    return dict(table.rows.select("id", "split").iter_rows())


@pytest.mark.parametrize(
    ("folder", "alphabet", "label", "text"),
    [
        ("7", "digits", "7", "۷"),
        ("۷", "digits", "7", "۷"),
        ("٧", "digits", "7", "۷"),
        ("Class 12", "any", "12", ""),
        ("ب", "letters", "1", "ب"),
        ("2-be", "letters", "1", "ب"),
        ("ك", "letters", "24", "ک"),
    ],
)
def test_folder_names_give_classes(folder, alphabet, label, text):
    assert resolve(folder, alphabet) == (label, text)


def test_only_the_word_test_marks_test_data():
    marked = ["Test 20000.cdb", "Test_20000.cdb", "a/TEST/1.png", "HodaTest.cdb"]
    assert all(names_test_data(PurePosixPath(name)) for name in marked)
    assert not any(names_test_data(PurePosixPath(name)) for name in ("latest/1.png", "contest"))


def test_folders_zips_and_hoda_files_merge(tmp_path, capsys):
    raw = tmp_path / "digits"
    shutil.copy(write_cdb(raw / "train.cdb"), raw / "again.dat")
    write_cdb(raw / "test.cdb", per_class=2, seed=1)
    strays = {"Thumbs.db": b"x", ".DS_Store": b"x", "__MACOSX/a.png": b"x", "LICENSE": b"x"}
    tree = write_files(tmp_path / "tree", {"Train/۷/نمونه ۱.PNG": picture(7), **strays})
    shutil.make_archive(raw / "mine", "zip", tree)
    table = ingest(raw, "digits")
    assert len(table) == 221 and table.about["labels"] == list("0123456789")
    assert (table.rows["label"] == "7").sum() == 23
    assert table.about["counts"]["test"] == 20 and not table.about["pooled"]
    assert "counted once" in capsys.readouterr().err


def test_added_data_moves_no_image_across_a_split(tmp_path):
    write_cdb(tmp_path / "a.cdb")
    before = ingest(tmp_path, "digits")
    write_folders(tmp_path / "more")
    after = ingest(tmp_path, "digits")
    assert before.about["pooled"] and set(splits(before).values()) == {"train", "holdout", "test"}
    assert splits(before).items() < splits(after).items()


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"scans/ب/1.png": picture(1)}, "a letter, not a digit"),
        ({"bad.cdb": b"nonsense"}, "bad.cdb: not a picture"),
        ({"scans/1/cut.png": picture(1)[:90]}, "cut.png: a truncated"),
        ({"ifhcdb.rar": b"Rar!\x1a\x07"}, "extract it first"),
    ],
)
def test_unusable_files_are_an_error_and_not_the_demo(tmp_path, files, cause):
    with pytest.raises(DataError, match=cause):
        ingest(write_files(tmp_path, files), "digits", demo_per_class=10)


def test_hoda_letters_are_refused_among_digits(tmp_path):
    write_cdb(tmp_path / "a.cdb", "letters", 1)
    with pytest.raises(DataError, match="holds Hoda letters"):
        ingest(tmp_path, "digits")


def test_a_zip_entry_cannot_point_outside(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../1/a.png", picture(1))
    with pytest.raises(DataError, match="outside the zip"):
        ingest(tmp_path, "digits")


@pytest.mark.parametrize("name", ["labels.csv", "Labels.CSV"])
def test_a_label_map_names_and_selects_classes(tmp_path, name):
    files = {f"t/Class {c}/{n}.png": picture(c, n) for c in (1, 2, 3) for n in range(9)}
    table = ingest(write_files(tmp_path, {**files, name: "1,ب\n3,ی".encode()}), "letters")
    assert len(table) == 18 and table.about["texts"] == ["ب", "ی"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("class,character\n1,ی\n12,ک\n", "utf-8-sig"),
        ("class\tcharacter\r\n۱\tی\r\n۱۲\tک\r\n", "utf-16"),
        ("1.0,ی\n12.0,ک", "utf-16-le"),
        ("character;class\r\nي;Class 1\r\nك;Class 12\r\n", "cp1256"),
    ],
)
def test_a_label_map_reads_the_same_however_saved(tmp_path, text, encoding):
    (path := tmp_path / "labels.csv").write_bytes(text.encode(encoding))
    assert LabelMap.read(path, "letters").classes == {"1": ("31", "ی"), "12": ("24", "ک")}


@pytest.mark.parametrize("row", ["#N/A,ب", "2,#REF!"])
def test_a_failed_formula_in_a_label_map_is_no_comment_or_class(tmp_path, row):
    (path := tmp_path / "labels.csv").write_text(f"# mine\n1,ا\n{row}\n", "utf-8")
    with pytest.raises(DataError, match=r"line 3: #.* failed formula"):
        LabelMap.read(path, "any")


def test_a_table_of_schema_1_opens_and_a_newer_one_says_so(tmp_path, monkeypatch):
    table = Table.read(ROOT / "tests/fixtures/demo-v1.parquet")
    assert len(table.glyphs()) == 100 and table.about["demo"]
    monkeypatch.setattr("dastkhat.core.tables.SCHEMA_VERSION", 99)
    table.write(tmp_path / "new.parquet")
    monkeypatch.undo()
    with pytest.raises(DataError, match="schema version 99"):
        Table.read(tmp_path / "new.parquet")
