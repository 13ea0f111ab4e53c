"""From the queue to the table of glyphs."""

import shutil

import pytest

from benchmarks.cdb import encode_cdb
from dastkhat import DastkhatError
from dastkhat.core.layout import RAW, REVIEWED
from dastkhat.datasets.catalogue import CORRECTIONS, fingerprints, list_sources
from dastkhat.datasets.corrections import LabelCorrection, write_corrections
from dastkhat.labels.at_promotion import check_gains
from dastkhat.labels.issue import of_severity
from dastkhat.lifecycle.retrain import retraining
from dastkhat.lifecycle.status import status
from dastkhat.models.model import Model
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.training_export import export_reviewed
from tests.review.desks import cells
from tests.samples import drawn, ingest, write_cdb, write_files

pytestmark = pytest.mark.slow
FOLDER = RAW / "digits"


def reviewed():
    export_reviewed(ProjectFolder.here(), ["digits"])
    table = ingest(FOLDER, "digits", 10)
    return table.where(~table.is_representative())


def errors(champion, glyphs, gains):
    return list(map(str, of_severity(list(check_gains(champion, glyphs, gains, FOLDER)), "error")))


def test_reviewed_crops_are_trained_on_as_the_model_saw_them_and_move_no_split(desk):
    write_cdb(FOLDER / "first.cdb")
    before = ingest(FOLDER, "digits")
    glyphs = [glyph for _, glyph in drawn("digits", 4, seed=5)]
    desk.predict({"new.cdb": encode_cdb([(0, glyph) for glyph in glyphs])})
    for item in desk.waiting():
        desk.answer(item, "4")
    found = reviewed()
    assert set(found.rows.select("label", "split").iter_rows()) == {("4", "train")}
    assert {glyph.tobytes() for glyph in found.glyphs()} == {glyph.tobytes() for glyph in glyphs}
    after = ingest(FOLDER, "digits")
    assert after.where(after.is_representative()).rows.equals(before.rows)


def test_status_counts_an_answer_as_not_trained_on_before_and_after_its_export(desk):
    def pending():
        entries = status(ProjectFolder.here(), ["digits"])["datasets"]["digits"]["not_trained_on"]
        return [(entry["source"], entry.get("answers")) for entry in entries]

    desk.predict(cells(2))
    assert pending() == []
    for item in desk.waiting():
        desk.answer(item, "5")
    assert pending() == [(REVIEWED, 2)]
    export_reviewed(ProjectFolder.here(), ["digits"])
    assert pending() == [(REVIEWED, None)]


def test_undo_reaches_what_was_exported_and_a_removed_source_stays_out(desk):
    desk.predict(cells(2))
    first, second = desk.waiting()
    desk.answer(first, "5")
    assert reviewed().rows["label"].to_list() == ["5"] and reviewed().about["demo"]
    desk.undo()
    assert not len(reviewed()) and list_sources(FOLDER) == []
    desk.answer(first, "0")
    assert reviewed().rows["label"].to_list() == ["0"]
    shutil.rmtree(FOLDER / REVIEWED)
    desk.answer(second, "1")
    assert reviewed().rows["label"].to_list() == ["1"]


def test_an_export_that_failed_halfway_leaves_nothing_that_is_then_undone(desk):
    desk.predict(cells(1))
    desk.answer(desk.waiting()[0], "5")
    (damaged := FOLDER / f"{REVIEWED}.dvc").write_text("[")
    with pytest.raises(DastkhatError, match="dvc add"):
        export_reviewed(ProjectFolder.here(), ["digits"])
    assert list(FOLDER.glob(f"{REVIEWED}/*/*.png"))
    damaged.unlink()
    desk.undo()
    with retraining(ProjectFolder.here(), ["digits"]):  # as a schedule's flow enters it
        assert list_sources(FOLDER) == []


def test_a_test_image_a_disputed_one_and_a_foreign_class_are_left_out_aloud(desk, capsys):
    write_cdb(FOLDER / "train.cdb")
    known = write_cdb(FOLDER / "test.cdb", per_class=1, seed=3).read_bytes()
    desk.predict({"a.cdb": known, **cells(2)})
    for item in desk.waiting():
        desk.answer(item, "2")
    assert len(reviewed()) == 2
    first, second = (FOLDER / name for name in reviewed().rows["source"])
    for path, other in ((first, "3-۳"), (second, "2-پ")):
        write_files(FOLDER / REVIEWED, {f"{other}/{path.name}": path.read_bytes()})
    capsys.readouterr()
    assert reviewed().rows["source"].to_list() == [second.relative_to(FOLDER).as_posix()]
    said = capsys.readouterr().err
    assert "10 reviewed crops that another source holds" in said
    assert "1 reviewed crops that were given two" in said and "1 reviewed crops whose class" in said


def test_answers_that_overrule_all_that_is_ok_stop_a_promotion_until_they_are_confirmed(
    desk, demo_model
):
    desk.predict(cells(30))
    for item in desk.waiting():
        desk.answer(item, str((int(item.row["text"]) + 1) % 10))
    glyphs, champion = reviewed(), Model.load(demo_model)
    gains = {REVIEWED: {"gained": 30, "champion_accuracy": 0.0}}
    (reason,) = errors(champion, glyphs, gains)
    command = reason.split("`")[3].split()
    assert "as they are" in desk.project.dastkhat(*command[1:])
    assert errors(champion, reviewed(), gains) == [] and len(reviewed()) == 30


def test_corrections_relabel_and_leave_out_and_edit_no_file(desk):
    data = write_cdb(FOLDER / "first.cdb").read_bytes()
    before = ingest(FOLDER, "digits")
    kept, changed, dropped = before.rows.filter(label="3")["id"][:3]
    labels = {kept: "3", changed: "8", dropped: None, "0" * 16: "1"}
    write_corrections(
        FOLDER, {image: LabelCorrection("first.cdb", "3", new) for image, new in labels.items()}
    )
    after = ingest(FOLDER, "digits")
    expected = dict(before.rows.select("id", "label").iter_rows()) | {changed: "8"}
    del expected[dropped]
    assert dict(after.rows.select("id", "label").iter_rows()) == expected
    assert sum(after.about["counts"].values()) == 199
    assert after.about["data_hash"] != before.about["data_hash"]
    assert (FOLDER / "first.cdb").read_bytes() == data and CORRECTIONS in fingerprints(FOLDER)


@pytest.mark.parametrize(
    ("text", "cause"), [("{", "damaged"), ("[]", "damaged"), ('{"format_version": 2}', "Upgrade")]
)
def test_corrections_that_cannot_be_read_stop_the_ingest(desk, text, cause):
    (FOLDER / CORRECTIONS).write_text(text)
    with pytest.raises(DastkhatError, match=f"{CORRECTIONS}: .*{cause}"):
        ingest(FOLDER, "digits", 10)
