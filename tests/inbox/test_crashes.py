"""`watch` as a real process: killed, on a full disk, and beside the review page."""

import os
import random
import subprocess
import threading
import time
from collections import Counter
from contextlib import contextmanager

import pytest
from sqlalchemy import NullPool, create_engine, text

from benchmarks.browser import press
from benchmarks.cards import write_card_form
from dastkhat.inbox import taking
from tests.inbox.offices import number, rows, scan
from tests.projects import kill_with_children, wait_until
from tests.samples import zipped

pytestmark = pytest.mark.slow
GOOD, TWICE, CORRUPT, HALVED = 160, 25, 15, 20
# It mounts a small disk for itself, puts the project's state there, fills it, and later frees it.
ON_A_SMALL_DISK = """
mkdir -p .dastkhat && mount -t tmpfs -o size=14m none .dastkhat || exit 77
"$@" > first.log 2>&1 &
until ls ../out/*.jsonl > /dev/null 2>&1; do sleep 0.1; done
cat /dev/zero > .dastkhat/filling 2> /dev/null
mv ../later/* ../inbox
wait $!; echo "exit $?" >> first.log
ls ../inbox > left.log
rm .dastkhat/filling
"$@" --once
"""


def two_hundred_files():
    """Names and contents in a random order, and the numbers on the good ones."""
    names = [f"برگهٔ {n} ‌ی.jpg" if n % 4 == 0 else f"day {n % 3}/scan {n}.jpg" for n in range(GOOD)]
    good = [(name, scan(number(n), seed=n)) for n, name in enumerate(names)]
    again = [(f"again/{name}", data) for name, data in good[:TWICE]]
    kinds = [b"", b"%PDF-1.4 and no more", good[0][1][:900], b"\x89PNG\r\n", b"some text"]
    corrupt = [(f"خراب {n}.jpg", kinds[n % 5] + bytes(n // 5)) for n in range(CORRUPT)]
    random.Random(0).shuffle(files := good + again + corrupt)
    return files, sorted(map(number, range(GOOD)))


def drop_slowly(inbox, files):
    """Every tenth pauses in the middle. Half of those are closed meanwhile, as on a share."""
    for index, (name, data) in enumerate(files):
        (path := inbox / name).parent.mkdir(parents=True, exist_ok=True)
        if index % (len(files) // HALVED) or len(data) < 1000:
            path.write_bytes(data)
            continue
        with path.open("wb", buffering=0) as file:
            file.write(data[: len(data) // 2])
            if index % 20:
                file.close()
            time.sleep(0.9)
        with path.open("ab") as file:
            file.write(data[len(data) // 2 :])


def test_each_document_arrives_once_however_often_watch_is_killed(watched, postgres, receiver):
    (files, numbers), chance, project = two_hundred_files(), random.Random(1), watched.desk.project
    project.variables |= {"OFFICE_DB": postgres, "DASTKHAT_SIGNING_SECRET": "signs-in-no-log"}
    targets = watched.sqlite, "env:OFFICE_DB", receiver.url, watched.folder / "out"
    command = "dastkhat", *watched.arguments(*targets, settle=0.6), "--verbose"
    scanner = threading.Thread(target=drop_slowly, args=[watched.inbox, files])
    scanner.start()

    def moved():
        return len(watched.originals("archive"))

    for kill in range(7):
        if kill == 4:
            assert rows(postgres, "card") and not receiver.requests
            receiver.start()
        with project.start(*command) as process:
            enough = min(moved() + chance.randint(1, 20), GOOD)
            wait_until(lambda: moved() >= enough or process.poll(), pause=0.05)  # noqa: B023
            time.sleep(chance.uniform(0, 0.3))
            assert process.poll() is None
            kill_with_children(process)
    scanner.join()
    log = project.dastkhat(*command[1:-1], "--once")
    for item in watched.desk.waiting():  # a clerk accepts each doubt and each spot check
        if item.field.type != "document":
            watched.desk.answer(item, item.row["text"])
    log += watched.once(*targets) + (project.root.parent / "background.log").read_text()

    for url in (watched.sqlite, postgres):
        found = rows(url, "card")
        assert sorted(row["number"] for row in found) == numbers
        assert {(row["revision"], row["status"]) for row in found} == {(1, "ok")}
    by_key = {headers["Idempotency-Key"]: body for headers, body in receiver.requests}
    assert len(by_key) == len({body for _, body in receiver.requests}) == GOOD
    assert {own["document_id"] for own in receiver.documents} == {r["document_id"] for r in found}
    assert sorted(own["fields"]["number"]["value"] for own in watched.delivered()) == numbers

    failures = watched.originals("failures")
    failed = {name: data for name, data in failures.items() if not name.endswith(".why.txt")}
    assert len(failed) == CORRUPT and all(failures[f"{name}.why.txt"] for name in failed)
    assert watched.originals("archive") | failed == dict(files) and len(files) == 200
    assert not [path for path in watched.inbox.rglob("*") if path.is_file()]
    assert "in-no-log" not in log and "Traceback" not in log and "Connection refused" in log
    assert b"in-no-log" not in (project.root / ".dastkhat/queue.sqlite").read_bytes()
    status = watched.status()
    assert sum(day["documents"] for day in status["days"]) == GOOD
    assert [target["waiting"] for target in status["targets"]] == [0] * 4


def test_a_full_disk_stops_it_with_the_cause_and_it_goes_on_afterwards(watched):
    project, private = watched.desk.project, ["unshare", "--map-root-user", "--mount"]
    try:
        subprocess.run([*private, "mount", "-t", "tmpfs", "none", "/mnt"], check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this system lets no test mount a small disk of its own")
    watched.drop(
        {"0.jpg": scan(number(0))} | {f"../later/{n}.jpg": scan(number(n)) for n in (1, 2)}
    )
    project.run(*private, "sh", "-c", ON_A_SMALL_DISK, "sh", "dastkhat", *watched.arguments())
    first = (project.root / "first.log").read_text()
    assert "the disk is full" in first and first.endswith("exit 1\n") and "Traceback" not in first
    assert (project.root / "left.log").read_text().split() == ["1.jpg", "2.jpg"]
    assert [own["source"] for own in watched.delivered()] == ["0.jpg", "1.jpg", "2.jpg"]


def test_a_correction_in_the_page_changes_its_row_and_no_other(watched, postgres, open_tab):
    """PostgreSQL's `xmin` shows any row that was written, even with the same values."""

    write_card_form(watched.folder / "forms", "کارت")
    (watched.folder / "forms/card.yaml").unlink()
    watched.drop({f"{n}.jpg": scan(number(n)) for n in range(3)})
    watched.desk.project.variables["OFFICE_DB"] = postgres

    def table():

        with create_engine(postgres, poolclass=NullPool).connect() as db:
            query = 'SELECT number, revision, xmin::text FROM "کارت" ORDER BY source'
            return db.execute(text(query)).all()

    command = "dastkhat", *watched.arguments("env:OFFICE_DB")
    with watched.desk.project.start(*command) as process, watched.desk.served() as url:
        wait_until(lambda: len(rows(postgres, "کارت")) == 3)
        before, tab = table(), open_tab(f"{url}#view=document&id=2")
        tab.locator('[data-name="number"]').fill("۴۰۵۶")
        press(tab, "Enter")
        wait_until(lambda: table() != before)
        assert watched.status()["watched"]
        assert "another `dastkhat watch`" in watched.once(code=1)
        process.terminate()
        assert process.wait() == 0
    after = table()
    assert after[1][:2] == ("4056", 2) and [after[0], after[2]] == [before[0], before[2]]


@contextmanager
def crashing(monkeypatch, owner, name, after=0):
    """As `kill -9` at one chosen step."""
    real, calls = getattr(owner, name), Counter()

    def crash(*arguments):
        calls[name] += 1
        if calls[name] > after:
            raise SystemExit(137)
        return real(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(owner, name, crash)
        yield


@pytest.mark.parametrize("step", ["finish_file", "_has_failed"])
def test_a_long_file_that_is_cut_short_is_stored_once_though_its_template_changes(
    watched, monkeypatch, step
):

    monkeypatch.setattr(taking, "_STORED_AT_ONCE", 2)
    watched.drop({"pile.zip": zipped({f"{n}.jpg": scan(number(n)) for n in range(5)})})
    with crashing(monkeypatch, taking, step, after=int(step == "_has_failed")):
        watched.once(code=137)
    write_card_form(watched.folder / "forms", fields=2)
    watched.once()
    assert [own["source"] for own in watched.delivered()] == [f"pile.zip/{n}.jpg" for n in range(5)]
    assert list(watched.originals("archive")) == ["pile.zip"]
    assert len(list(watched.desk.root.glob(".dastkhat/pages/*/*"))) == 5


def _dies(job, data):

    os._exit(1)


def test_a_file_that_stops_the_program_each_time_goes_to_the_failures(watched, monkeypatch):
    watched.drop({"a.jpg": scan(number(1))})
    for _ in range(3):
        with crashing(monkeypatch, taking, "pictures_in"):
            watched.once(code=137)
    monkeypatch.setattr(taking, "_read_all", _dies)
    assert "stops the program" in watched.once()
    (watched.desk.root / "failures/a.jpg").rename(watched.inbox / "a.jpg")
    watched.once()
    assert len(watched.delivered()) == 1
