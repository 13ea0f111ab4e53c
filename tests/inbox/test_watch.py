"""Which files `watch` takes, and where their originals go."""

import errno
import io
import os
from pathlib import Path

import pytest
from PIL import Image

from benchmarks.cards import write_card_form
from dastkhat import Project
from dastkhat.inbox import arrivals
from dastkhat.inbox.arrivals import LONGER_WAIT, Arrivals
from dastkhat.inbox.current_forms import follow_forms
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.mending import judge_document
from tests.inbox.offices import number, scan
from tests.samples import write_files, zipped

ONE, TWO = scan(number(1)), scan(number(2))


def saved_again(data, kind="PNG"):
    Image.open(io.BytesIO(data)).save(file := io.BytesIO(), kind)
    return file.getvalue()


def test_a_file_is_whole_when_it_has_ended_and_is_still(tmp_path, monkeypatch):
    clock, found = [0.0], Arrivals(tmp_path, [tmp_path / "done"], settle=5)
    monkeypatch.setattr(arrivals.time, "monotonic", lambda: clock[0])

    def whole_at(seconds):
        clock[0] = seconds
        return {arrival.shown for arrival in found.whole(100)}

    ended = {"a.jpg": ONE, "b/notice.png": saved_again(ONE), "c.pdf": saved_again(ONE, "PDF")}
    ended["d.zip"] = zipped({"a.jpg": ONE})
    unended = {"half.jpg": ONE[:900], "room.jpg": ONE[:900] + bytes(900), "empty.pdf": b""}
    unended["pages.tif"] = saved_again(ONE, "TIFF")
    never = dict.fromkeys([".hidden.jpg", "Thumbs.db", "x.pdf.part", "~$x.pdf", "done/a.jpg"], ONE)
    write_files(tmp_path, ended | unended | never | {"growing.jpg": ONE, "open.jpg": ONE})
    (tmp_path / "link.jpg").symlink_to(tmp_path / "a.jpg")
    os.utime(tmp_path / "a.jpg", (0, 0))  # a copy keeps its old time
    with (tmp_path / "open.jpg").open("ab"):
        assert whole_at(0) == whole_at(4.9) == set()
        (tmp_path / "growing.jpg").write_bytes(ONE + ONE)
        assert whole_at(5) == set(ended)
        assert whole_at(5 * LONGER_WAIT) == {*ended, *unended, "growing.jpg"}
    assert "open.jpg" in whole_at(31)


def test_originals_keep_their_names_and_never_replace_each_other(watched):
    long, odd = "ن" * 125 + ".jpg", os.fsdecode(b"\xe3\xcf.jpg")
    watched.drop({"a.jpg": ONE, long: b"text", odd: scan(number(3))}).once()
    assert "seen before" in watched.drop({"a.jpg": ONE}).once()
    assert watched.drop({"a.jpg": TWO, "b.jpg": TWO}).once().count("seen before") == 1
    watched.drop({"a.jpg": ONE}).once()
    archive = watched.originals("archive")
    assert sorted(archive.values()) == sorted([ONE, ONE, ONE, TWO, TWO, scan(number(3))])
    assert archive["a.jpg"] == ONE and odd in archive and len(watched.delivered()) == 3
    (note,) = (text for name, text in watched.originals("failures").items() if "why" in name)
    assert "not a picture" in note.decode()
    assert "a.jpg" not in watched.desk.project.run("git", "status", "--short", "-uall")


def test_an_archive_on_another_disk_gets_a_copy_and_a_file_that_cannot_go_stays(
    watched, monkeypatch
):
    def across_disks(source, target):
        raise OSError(errno.EXDEV, "Invalid cross-device link")

    def unlink(path, missing_ok=False, real=Path.unlink):
        if path == watched.inbox / "b.jpg":
            raise OSError(errno.EBUSY, "Device or resource busy")
        real(path, missing_ok)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", across_disks)
        patch.setattr(Path, "unlink", unlink)
        output = watched.drop({"a.jpg": ONE, "b.jpg": TWO}).once(code=1)
    assert "b.jpg stays in the inbox" in output and watched.originals("archive") == {"a.jpg": ONE}
    assert watched.status()["files"] == 1
    watched.once()
    assert watched.originals("archive")["b.jpg"] == TWO and len(watched.delivered()) == 2


def test_a_sheet_that_is_scanned_again_on_another_day_waits_for_a_person(watched):
    watched.drop({"a.jpg": ONE}).once()
    watched.drop({"b.png": saved_again(ONE), "c.jpg": scan(number(1), seed=9)}).once()
    assert [own["source"] for own in watched.delivered()] == ["a.jpg", "c.jpg"]
    assert "a.jpg" in watched.desk.document(2).record().reason
    with watched.desk.acting() as action:
        judge_document(action, 2, "aside")
    watched.once()
    assert len(watched.delivered()) == 2 and watched.status()["in_review"] == 0


def test_a_failed_file_is_read_again_when_its_form_has_a_template(watched):
    other, white = scan(number(4), marker=40), io.BytesIO()
    Image.new("L", (700, 500), 255).save(white, "PNG")
    pile = zipped({"1.jpg": ONE, "2.jpg": other, "3.jpg": b"\xff\xd8\xff"})
    watched.drop({"pile.zip": pile, "white.png": white.getvalue()}).once()
    notes = {name: data for name, data in watched.originals("failures").items() if "why" in name}
    assert b"face down" in notes["white.png.why.txt"]
    assert all(cause in notes["pile.zip.why.txt"] for cause in (b"2.jpg", b"3.jpg", b"(1) were"))
    assert (len(watched.delivered()), watched.status()["failures"]) == (1, 2)
    assert watched.status()["in_review"] == 1

    write_card_form(watched.folder / "forms", "other", marker=40)
    (watched.desk.root / "failures/pile.zip").rename(watched.inbox / "pile.zip")
    watched.once()
    assert [own["form"] for own in watched.delivered()] == ["card", "other"]
    assert watched.status()["in_review"] == 0


@pytest.mark.parametrize(
    ("inbox", "option", "cause"),
    [
        (".", [], "holds the project"),
        ("../forms", [], "holds the forms"),
        ("../missing", [], "no such folder"),
        ("../inbox", ["--archive", "../inbox"], "must not be the archive"),
        ("../inbox", ["--to", "../inbox"], "or a target"),
        ("../inbox", ["--to", "env:NOT_SET"], "not set"),
        ("../inbox", ["--to", "nothing://a:hidden@b/c"], "knows no database"),
        ("../inbox", ["--to", "mysql://a:hidden@b/c"], "pip install"),
        ("../inbox", ["--to", "http://a:hidden@[/"], "no valid address"),
        ("../inbox", ["--to", "sqlite://"], "needs a file"),
        ("../inbox", ["--cron", "@daily", "--to", "postgresql://a:hidden@b/c"], "env:NAME"),
    ],
)
def test_a_wrong_command_moves_nothing(watched, inbox, option, cause):
    watched.drop({"a.jpg": ONE})
    options = [*watched.arguments()[2:], *option, *["--once"] * ("--cron" not in option)]
    output = watched.desk.project.dastkhat("watch", inbox, *options, code=2 - ("such" in cause))
    assert cause in output and "hidden" not in output and (watched.inbox / "a.jpg").exists()


def test_python_and_the_flow_do_the_same(watched, models, prefect_url):
    watched.drop({"a.jpg": ONE})
    given = {"forms": str(watched.folder / "forms"), "to": [str(watched.folder / "out")]}
    options = {"settle": 0, "digits": str(models["digits"])}
    Project(watched.desk.root).watch(watched.inbox, **given, **options, once=True)
    watched.drop({"b.jpg": TWO})
    given |= {"inbox": str(watched.inbox), "options": options}
    script = f"from flows.watch import watch; watch(**{given})"
    watched.desk.project.variables["PREFECT_API_URL"] = prefect_url
    assert "b.jpg: documents: 1" in watched.desk.project.run("python", "-c", script)
    assert len(watched.delivered()) == 2


def test_templates_and_champions_are_followed(improved, tmp_path, capsys):
    project, template = improved.copy(tmp_path / "project"), write_card_form(tmp_path / "forms")
    forms = follow_forms(template.parent, {}, ProjectFolder(project.root), "reading")
    first = forms.current
    forms.refresh()
    assert forms.current is first

    project.dastkhat("rollback")
    forms.refresh()
    assert forms.current.job.names["digits"] == project.predict("three.png")[0]["model"]
    assert forms.current.job.names != first.job.names

    template.write_text("version: 2\nfields: [")
    forms.refresh()
    assert "still reading card" in capsys.readouterr().err
    write_card_form(template.parent, fields=2)
    forms.refresh()
    assert len(forms.current.job.forms[0].template.fields) == 2 and not forms.complaint
