"""`dastkhat form …` and `data add --form`."""

import csv
import io
import json
import subprocess

import numpy as np
import pytest
from PIL import Image

from benchmarks.desk import filled, labels_written, photographed
from dastkhat import FormReader
from dastkhat.forms.template import Template
from tests.forms.orders import TEXTS, page, photo, texts
from tests.projects import Project
from tests.samples import write_files


@pytest.fixture
def outside(tmp_path):
    return Project(tmp_path)


def test_a_pile_becomes_a_table_and_a_bad_file_fails_alone(outside, order, model_options):
    first, second = (Image.fromarray(photo(page(order), degrees)) for degrees in (0, 90))
    first.save(outside.root / "=pile.pdf", save_all=True, append_images=[second], resolution=200)
    (outside.root / "cut.jpg").write_bytes(b"\xff\xd8\xff\xe0 and no more")
    command = ["dastkhat", "form", "read", order, "cut.jpg", "=pile.pdf", *model_options]
    done = subprocess.run(
        [*command, "--format=csv", "--digits=ascii", "--explain=drawn"],
        cwd=outside.root,
        env={**outside.environment, "LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"},
        capture_output=True,
    )
    assert done.returncode == 1 and b"error: cut.jpg" in done.stderr and b"DEMO" in done.stderr
    bad, *rows = csv.DictReader(io.StringIO(done.stdout.decode("utf-8-sig")))
    assert list(bad)[:5] == ["source", "status", "error", "postcode", "postcode_status"]
    assert (bad["status"], bad["name"], bad["name_status"]) == ("error", "", "error")
    assert [row["source"] for row in rows] == ["'=pile.pdf#1", "'=pile.pdf#2"]
    assert [{name: row[name] for name in TEXTS} for row in rows] == [TEXTS] * 2
    assert len(list(outside.root.glob("drawn/*.png"))) == 2


def test_json_has_the_record_and_a_table_marks_doubts(outside, order, model_options):
    marks = {"express": "tick", "normal": "cross"}
    Image.fromarray(page(order, {"amount": "78", "post": marks})).save(outside.root / "a.png")
    read = ["form", "read", order, "a.png", *model_options]
    record = json.loads(outside.dastkhat(*read, "--format=jsonl").splitlines()[0])
    assert list(record)[:4] == ["source", "status", "error", "fields"]
    assert list(record["fields"]["amount"])[:3] == ["text", "confidence", "status"]
    assert (record["status"], record["fields"]["amount"]["text"]) == ("unsure", "۷۸")
    table = outside.dastkhat(*read)
    assert "normal?" in table and "post: express and normal are marked" in table


def test_a_new_template_needs_only_names_and_types(outside, order, models):
    assert "Combs: 2. Boxes for free writing: 2. Tick boxes: 2." in outside.dastkhat(
        "form", "new", order.with_suffix(".png")
    )
    assert (outside.root / "order-fields.png").exists()
    template = outside.root / "order.yaml"
    template.write_text(template.read_text().replace("2: {type: digits", "2: {type: letters"))
    (record,) = FormReader.load(template, **models).read(photo(page(order), 40))
    assert list(texts(record).values()) == [*list(TEXTS.values())[:4], "option1"]
    assert "already there" in outside.dastkhat("form", "new", order.with_suffix(".png"), code=1)
    assert "type: letters, box" in template.read_text()


@pytest.mark.slow
def test_from_a_sheet_to_a_champion_that_reads_forms(prefect_url, tmp_path, order):
    project = Project.create(tmp_path / "project", PREFECT_API_URL=prefect_url)
    project.shrink(letters=False).hasten().dastkhat("form", "sheet", "digits")
    template, random = project.root / "digits-sheet.yaml", np.random.default_rng(0)
    whole = labels_written(template)
    pages = [
        filled(template, answers, random) for answers in (whole, whole, {**whole, "row3": "2"})
    ]
    photos = {f"{n}.jpg": photographed(pixels, random) for n, pixels in enumerate(pages)}
    write_files(tmp_path / "week1", {**photos, "other.jpg": photographed(page(order), random)})

    add = ["data", "add", "digits", "--form", template]
    said = project.dastkhat(*add, tmp_path / "week1")
    assert "2.jpg: 109 cells, and 11 empty ones" in said and "other.jpg: not this form" in said
    assert "Added data/raw/digits/week1-cells: 349 images" in said
    assert "dastkhat-digits: promoted version 1" in project.dastkhat("retrain")

    fields = Template.load(template).fields
    numbers = {field.name: "".join(map(str, random.integers(10, size=12))) for field in fields}
    write_files(tmp_path, {"new.jpg": photographed(filled(template, numbers, random), random)})
    read = ["form", "read", template, tmp_path / "new.jpg", "--format=jsonl", "--digits=ascii"]
    found = json.loads(project.dastkhat(*read))["fields"]
    written, seen = "".join(numbers.values()), "".join(field["text"] for field in found.values())
    # So small a model reads 114 to 120 of the 120, by the page.
    assert sum(a == b for a, b in zip(written, seen, strict=True)) >= 0.94 * len(written)

    said = project.dastkhat(*add, tmp_path / "new.jpg", code=1)
    assert "check row1-" in said and "Nothing was added" in said
    assert not (project.root / "data/raw/digits/new-cells").exists()
