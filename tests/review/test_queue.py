"""What `--queue` keeps, and deleting it."""

import csv
import io
import sqlite3
from contextlib import closing
from itertools import islice
from pathlib import Path

import pytest
from PIL import Image

from benchmarks.cdb import encode_cdb
from dastkhat import DastkhatError
from dastkhat.review.batches import delete_batches
from dastkhat.review.database import QUEUE, reading
from dastkhat.review.figures import queue_status
from dastkhat.review.intake import queued
from dastkhat.review.sampling import sample_rate
from dastkhat.review.turns import counts
from tests.forms.orders import ANSWERS, page
from tests.projects import ROOT, Project
from tests.review.desks import ONE, TWO, cells
from tests.samples import drawn, write_files


def table(output):
    lines = [line for line in output.splitlines() if not line.startswith("Batch ")]
    return list(csv.DictReader(io.StringIO("\n".join(lines).removeprefix("\ufeff"))))


def test_it_changes_no_record_and_keeps_them_all(desk):
    Image.new("L", (60, 60), 255).save(blank := io.BytesIO(), "PNG")
    files = {
        **cells(3),
        "a.png": blank.getvalue(),
        "b.png": blank.getvalue(),
        "cut.png": b"\x89PNG",
    }
    assert desk.predict(files) == desk.unsure.predict("scans")
    found = [(value.status, value.review) for value in desk.values()]
    assert found == [("unsure", "waiting")] * 3 + [("blank", "")] * 2 + [("error", "waiting")]
    assert len(desk.column("SELECT item FROM pictures")) == 3


def test_a_file_is_queued_once_whatever_it_is_called(desk, capsys):
    desk.predict(cells(3))
    desk.predict(cells(3), desk.root / "scans")
    desk.predict({f"copy-{name}": data for name, data in cells(3).items()}, "copies")
    assert capsys.readouterr().err.count("Nothing was queued") == 2
    desk.predict(cells(5))
    assert [(batch.id, batch.records) for batch in desk.batches()] == [(1, 3), (2, 2)]
    desk.predict({"0_0.png": cells(1, seed=7)["0_0.png"]})
    assert len(desk.waiting()) == 6


def test_a_picture_of_two_batches_is_answered_once_and_outlives_the_first(desk):
    desk.predict(cells(1))
    desk.predict(cells(2), "again")
    assert [batch.waiting for batch in desk.batches()] == [1, 2]
    assert (
        desk.take(ONE, 9, batch=2) == [2, 1]
        and queue_status(QUEUE, {"digits": None})["waiting"] == 2
    )
    desk.answer(desk.waiting()[0], "7")
    with reading(QUEUE) as db:
        assert [(own["id"], own["waiting"]) for own in counts(db, ONE)["batches"]] == [
            (2, 1),
            (1, 1),
        ]
    delete_batches(QUEUE, [1])
    for item in desk.waiting():
        desk.answer(item, "7")
    assert [value.text for value in desk.values(2)] == ["۷", "۷"]


def test_a_batch_that_was_cut_short_goes_on(desk):
    job, paths = desk.unsure._predict_job(None), [write_files(Path("scans"), cells(6))]
    with pytest.raises(KeyboardInterrupt), queued(QUEUE, job, paths, None) as records:
        list(islice(records, 2))
        raise KeyboardInterrupt
    assert [(batch.records, batch.complete) for batch in desk.batches()] == [(2, False)]
    assert "only a part of batch 1" in desk.project.dastkhat("review", "export", code=1)
    desk.predict({})
    assert [(batch.records, batch.complete) for batch in desk.batches()] == [(6, True)]


def test_the_sample_is_small_and_even_along_the_batch(desk):
    desk.predict({"many.cdb": encode_cdb(drawn("digits", 160))}, sure=True)
    places = [int(item.document.source.partition("#")[2]) for item in desk.waiting()]
    assert sample_rate(1600) == desk.batches()[0].sample_rate == 0.025
    # Unthinned, the first quarter would hold about 30 and all about 70.
    assert 25 <= len(places) <= 55 and sum(place <= 400 for place in places) <= 18
    assert len(desk.column("SELECT item FROM pictures")) == len(places)


def test_a_deleted_batch_leaves_no_handwriting_or_name_in_the_file(desk):
    desk.predict(cells(2), "secret")
    (picture, _) = desk.column("SELECT data FROM pictures")
    assert picture[100:140] in QUEUE.read_bytes()
    delete_batches(QUEUE, [1])
    assert picture[100:140] not in QUEUE.read_bytes() and b"secret" not in QUEUE.read_bytes()
    assert desk.batches()[0].tallies[0].unsure == 2


def test_deleting_what_is_finished_spares_an_error_and_the_undo_of_other_batches(desk):
    desk.predict(cells(1))
    desk.predict({"cut.png": b"\x89PNG"}, "broken")
    desk.predict(cells(2, seed=5), "later")
    desk.answer(desk.waiting()[0], "7", TWO)
    desk.answer(desk.waiting()[-1], None, ONE)
    assert desk.project.dastkhat("review", "delete", "--finished").startswith("Deleted batch 1\n")
    assert [batch.deleted for batch in desk.batches()] == [True, False, False]
    assert desk.undo(TWO)["typed"] == "۷" and desk.column("SELECT count(*) FROM actions") == [0]


def test_a_newer_or_damaged_queue_is_refused_and_left_alone(desk):
    desk.predict(cells(1))
    with closing(sqlite3.connect(QUEUE)) as db:
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(DastkhatError, match="Upgrade dastkhat"):
        desk.predict(cells(2))
    QUEUE.write_bytes(text := b"his notes" * 99)
    with pytest.raises(DastkhatError, match=r"queue\.sqlite: not a review queue"):
        desk.predict(cells(2))
    assert QUEUE.read_bytes() == text


def test_a_queue_of_version_1_opens(desk):
    QUEUE.parent.mkdir()
    with closing(sqlite3.connect(QUEUE)) as db:
        db.executescript((ROOT / "tests/fixtures/queue-v1.sql").read_text("utf-8"))
    assert [value.review for value in desk.values()] == ["corrected", "waiting"]
    desk.answer(desk.waiting()[0], "1")
    assert desk.lessons() == ["7-۷", "1-۱"]


def test_the_commands_queue_export_and_delete_a_pile_of_forms(desk, order, model_options):
    answers = {**ANSWERS, "date": "1403 /17/18", "post": {"express": "tick", "normal": "cross"}}
    Image.fromarray(page(order, answers)).save("=1+1.png")
    Path("cut.jpg").write_bytes(b"\xff\xd8\xff\xe0")
    read = ["form", "read", order, "=1+1.png", "cut.jpg", *model_options, "--queue"]
    assert "Queued batch 1. Records: 2." in desk.project.dastkhat(*read, code=1)
    assert "queue" not in desk.project.run("git", "status", "--porcelain", "-uall")
    waiting = {item.field.name: item for item in desk.waiting()}
    desk.answer(waiting["date"], "1403/07/18")

    row, bad = table(desk.project.dastkhat("review", "export", "--digits=ascii", "--keep-zeros"))
    assert list(row)[2:6] == ["error", "postcode", "postcode_status", "postcode_review"]
    assert (row["source"], row["status"], bad["status"]) == ("'=1+1.png", "unsure", "error")
    assert (row["date"], row["date_status"], row["date_review"]) == (
        '="1403/07/18"',
        "ok",
        "corrected",
    )
    assert (row["postcode"], row["post_review"]) == ('="1397546813"', "waiting")

    assert "not finished" in desk.project.dastkhat("review", "delete", "1", code=1)
    assert "Deleted batch 1" in desk.project.dastkhat("review", "delete", "1", "--force")
    assert len(list(desk.root.glob("data/raw/digits/dastkhat-review/*/*.png"))) == 8
    assert (desk.root / "data/raw/digits/dastkhat-review.dvc").exists()
    assert "the queue is empty" in desk.project.dastkhat("review", "export", code=1)


def test_outside_a_project_nothing_is_read(tmp_path, demo_model):
    scans = write_files(tmp_path / "scans", cells(1))
    said = Project(tmp_path).dastkhat("predict", "--queue", "--model", demo_model, scans, code=1)
    assert "not in a dastkhat project" in said and "0_0.png" not in said
