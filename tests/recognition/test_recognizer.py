"""`Recognizer`, `predict` and `read`, with a model of format 1 that was trained on demo glyphs."""

import csv
import io
import itertools
import json
import multiprocessing
import re
import zipfile

import cv2
import numpy as np
import pytest
from PIL import Image

from benchmarks.pictures import boxed_row, free_row, struck_out
from dastkhat import DastkhatError, Recognizer
from dastkhat.core.files import file_hash
from dastkhat.core.tables import Table
from dastkhat.models.model import Model
from tests.projects import Project
from tests.samples import drawn, picture, write_cdb, write_files

DIGITS = [glyph for _, glyph in drawn("digits", 1, seed=5)]


@pytest.fixture
def recognizer(demo_model):
    return Recognizer.load(demo_model)


def row(text, compose=free_row):
    glyphs = [None if digit == " " else DIGITS[int(digit)] for digit in text]
    return compose(glyphs, np.random.default_rng(0))


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_each_format_keeps_its_predictions(demo_model, version):
    """These files are never regenerated: they stand for what users have stored."""
    path = demo_model.with_stem(f"demo-v{version}")
    model, table = Model.load(path), Table.read(demo_model.with_suffix(".parquet"))
    expected = json.loads(path.with_suffix(".json").read_text())
    assert bool(model.blend) == (version in (2, 4)) and bool(model.vote) == (version == 4)
    answers = model.classify(model.extract(table.glyphs()))
    assert answers.codes.tolist() == expected["codes"]
    # OpenCV 4, the last with wheels for Intel Macs, interpolates more coarsely.
    tolerance = 5e-3 if cv2.__version__.startswith("4.") else 2e-3
    assert np.allclose(answers.confidence, expected["confidence"], atol=tolerance)


def test_a_newer_or_damaged_model_gets_a_clear_message(demo_model, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "new.model", "w") as archive:
        archive.writestr("model.json", '{"format": "dastkhat-model", "format_version": 99}')
    with pytest.raises(DastkhatError, match=r"new.model: .*version 99.*Upgrade"):
        Recognizer.load(path)
    path.write_bytes(demo_model.read_bytes()[:500])
    with pytest.raises(DastkhatError, match="damaged"):
        Recognizer.load(path)


def test_every_form_of_image_is_taken(recognizer, tmp_path):
    data = picture(7)
    (path := tmp_path / "هفت.JPG").write_bytes(data)
    image = Image.open(io.BytesIO(data))
    forms = [path, str(path), data, image, np.asarray(image), np.asarray(image.convert("L")) / 255]
    assert {(r.label, r.text, r.status) for r in recognizer.predict(forms)} == {("7", "۷", "ok")}


def test_every_record_names_its_model_after_the_older_fields(recognizer, demo_model):
    images = [picture(7), np.full((40, 40), 230), b"junk"]
    name = f"digits-demo-{file_hash(demo_model)[:12]}"
    for record in (*recognizer.predict(images), *recognizer.read(images)):
        assert list(vars(record).items())[5:7] == [("error", record.error), ("model", name)]


def test_pages_and_records_come_in_order(recognizer, tmp_path):
    first, *rest = (Image.open(io.BytesIO(picture(label))) for label in (7, 8, 1))
    first.save(tmp_path / "a.tif", save_all=True, append_images=rest)
    write_cdb(tmp_path / "b.cdb", per_class=1)
    assert "".join(r.label for r in recognizer.predict(tmp_path)) == "781" + "0123456789"


def test_blank_broken_and_struck_out_are_told_apart(recognizer):
    spoiled = struck_out(DIGITS[2], np.random.default_rng(0))
    records = recognizer.predict([np.full((40, 40), 230), b"junk", spoiled, picture(8)])
    assert [record.status for record in records] == ["blank", "error", "unsure", "ok"]


@pytest.mark.parametrize("compose", [free_row, boxed_row])
def test_a_row_keeps_its_zeros_and_its_order(recognizer, compose):
    (reading,) = recognizer.read(row("0078000190", compose))
    lefts = [digit.box[0] for digit in reading.digits]
    assert reading.text == "۰۰۷۸۰۰۰۱۹۰" and lefts == sorted(lefts)


def test_a_length_that_cannot_be_met_is_unsure(recognizer):
    assert [recognizer.read(row("7887"), n)[0].status for n in (4, 9)] == ["ok", "unsure"]
    assert recognizer.read(row("78 7", boxed_row))[0].status == "unsure"


def test_the_command_writes_csv_for_excel_and_goes_on_after_an_error(demo_model, tmp_path):
    project = Project(write_files(tmp_path, {"=1+1.png": picture(7), "row.png": row("007")}))
    options = ["--model", demo_model, "--format", "csv", "--digits", "ascii"]
    output = project.dastkhat(
        "predict", *options, "--explain", "seen", "no.png", "=1+1.png", code=1
    )
    assert output.startswith("\ufeffsource,") and "DEMO" in output
    missing, found = csv.DictReader(output[1:].splitlines()[:3])
    assert (missing["status"], found["source"], found["text"]) == ("error", "'=1+1.png", "7")
    assert len(list(tmp_path.glob("seen/*.png"))) == 1
    steps = sorted(path.stem for path in tmp_path.glob("seen/*/*.png"))
    assert steps == ["1-decoded", "2-print", "3-writing"]
    output = project.dastkhat("read", *options, "--as", "mobile", "--explain", "rows", "row.png")
    assert "should have 11 digits" in output and len(list(tmp_path.glob("rows/**/*.png"))) == 4
    assert '"=""007"""' in project.dastkhat("read", *options, "--keep-zeros", "row.png")
    project.dastkhat("predict", "--format", "xml", "row.png", code=2)


# It has no guard for `__main__`, as a program that was written for one process need not.
SCRIPT = """
import os, sys, dastkhat
print("started")
records = dastkhat.Recognizer.load(sys.argv[1]).predict("cells")
print(*(f"{record.source},{record.confidence}" for record in records), os.times().children_user)
"""


def test_helpers_give_the_same_records_in_order_to_a_script_and_the_command(demo_model, tmp_path):
    cells = [picture(7), picture(8), b"junk"]
    write_files(tmp_path, {f"cells/{n}.png": cells[n % 3] for n in range(700)})
    write_files(tmp_path, {"script.py": SCRIPT.encode()})
    alone, shared = (Project(tmp_path, {"DASTKHAT_THREADS": count}) for count in "13")
    command = ["predict", "--model", demo_model, "--format", "jsonl", "cells"]
    first, second = (
        re.findall("{.*}", p.run("dastkhat", *command, code=1)) for p in (alone, shared)
    )
    assert first == second
    started, *records, helpers_time = shared.run("python", "script.py", demo_model).split()
    assert started == "started" and float(helpers_time) > 0
    assert records == [f"{r['source']},{r['confidence']}" for r in map(json.loads, first)]


def test_a_stream_is_read_only_a_little_ahead(recognizer, monkeypatch):
    monkeypatch.setenv("DASTKHAT_THREADS", "2")
    taken, blank = itertools.count(), np.full((8, 8), 230, np.uint8)
    records = recognizer.iter_predict(blank for _ in taken)
    assert len(list(itertools.islice(records, 2000))) == 2000 and next(taken) < 3000
    records.close()
    assert not multiprocessing.active_children()
