"""What hurried people, small windows and failing servers do to the page."""

import sqlite3
from contextlib import closing
from dataclasses import asdict

import pytest
from playwright.sync_api import expect

from benchmarks.browser import click, press, settled
from dastkhat.project.folder import ProjectFolder
from dastkhat.review import suspects
from dastkhat.review.background import SuspectSearch
from dastkhat.review.database import QUEUE, as_json, writing
from dastkhat.review.fields import QueueField
from dastkhat.review.training_export import export_reviewed
from tests.review.desks import cells, row
from tests.samples import picture

pytestmark = pytest.mark.slow


def in_a_hurry(tab, first, second, milliseconds):
    """Each is a key, or a place to click. The browser is told when they came, so a slow machine
    changes nothing."""
    session = tab.context.new_cdp_session(tab)
    start = tab.evaluate("performance.timeOrigin + performance.now()") / 1000
    for action, delay in ((first, 0), (second, milliseconds)):
        tab.wait_for_timeout(delay)
        own = {"timestamp": start + delay / 1000}
        if isinstance(action, str):
            for kind in ("keyDown", "keyUp"):
                session.send("Input.dispatchKeyEvent", {"type": kind, "key": action, **own})
        else:
            own |= {"x": action["x"] + 9, "y": action["y"] + 9, "button": "left", "clickCount": 1}
            for kind in ("mousePressed", "mouseReleased"):
                session.send("Input.dispatchMouseEvent", {"type": kind, **own})
    settled(tab)


def answered(desk):
    return [value for value in desk.values() if value.review != "waiting"]


def add_suspects(desk, monkeypatch, found):
    """As a search would list them: a data set, an image and a confidence for each."""
    monkeypatch.setattr(SuspectSearch, "__call__", lambda _: {"is_searching": False, "notes": []})
    with writing(QUEUE) as db:
        for name in ("digits", "letters"):
            field = asdict(QueueField.read_by(desk.sure._model, "", "glyph")) | {"dataset": name}
            rows = [
                (name, i, i, "train", "1", "2", c, picture(2)) for d, i, c in found if d == name
            ]
            suspects.list_found(db, name, rows)
            db.execute("REPLACE INTO searches VALUES (?, '', ?)", [name, as_json(field)])


def test_a_second_key_or_click_answers_nothing_that_was_not_seen(desk, open_tab, monkeypatch):
    desk.predict(cells(30))
    add_suspects(desk, monkeypatch, [("digits", str(n), 0.9) for n in range(9)])
    with desk.served() as url:
        tab = open_tab(url)
        for keys, count in (
            ("Alt+1", "SELECT count(*) FROM answers"),
            ("Alt+3", "SELECT count(ruling) FROM suspects"),
        ):
            press(tab, keys)
            place = tab.locator(".keypad button").first.bounding_box()
            pairs = [
                ("Enter", "Enter", 150),
                ("Enter", "Enter", 400),
                ("7", "Enter", 800),
                (place, place, 150),
                (place, place, 400),
            ]
            for done, pair in enumerate(pairs, 1):
                in_a_hurry(tab, *pair)
                assert desk.column(count) == [done], (keys, pair)

        press(tab, "Alt+2")
        in_a_hurry(tab, "9", "Enter", 400)
        assert len(answered(desk)) == 6
        shown = tab.locator('.tile[data-state="open"]').count()
        in_a_hurry(tab, "Enter", "Enter", 400)
        assert len(answered(desk)) == 6 + shown and shown > 0


def test_undo_mixes_no_new_crop_into_a_checked_screen_and_hides_none(desk, open_tab):
    desk.predict({name: data for name, data in cells(400).items() if "_7" in name})
    with desk.served() as url:
        tab = open_tab(url + "#view=characters", size=(910, 420))
        tiles = tab.locator(".grid .tile")
        ids = lambda: tiles.evaluate_all("(all) => all.map((tile) => tile.dataset.id)")  # noqa: E731
        checked = ids()
        assert 10 < len(checked) < 40
        for tile in (tiles.first, tiles.last):
            expect(tile).to_be_in_viewport(ratio=1)
        press(tab, "3", "Control+z")
        assert ids() == checked and answered(desk) == []
        press(tab, "Enter")
        first = len(answered(desk))
        press(tab, "Enter", "Control+z")
        assert len(answered(desk)) == first
        # What was left on the first screen is not accepted with the second.
        expect(tab.locator(f'.tile[data-id="{checked[0]}"][data-state="open"]')).to_have_count(0)

        tab.set_viewport_size({"width": 910, "height": 130})
        press(tab, "Enter")
        expect(tab.locator("#message")).to_contain_text("not in view")
        assert len(answered(desk)) == first


def test_after_undo_the_crops_before_it_are_still_shown(desk, open_tab):
    desk.predict({name: data for name, data in cells(40).items() if "_7" in name})
    with desk.served() as url:
        tab = open_tab(url + "#view=characters")
        tab.locator('.tile[data-id="1"][data-state="open"]').click()
        press(tab, "Enter", "Control+z")
        expect(tab.locator(".grid .tile")).to_have_count(4)
        expect(tab.locator('.tile[data-id="1"]')).to_have_attribute("data-state", "held")


def test_if_a_picture_fails_nothing_can_be_answered_until_it_comes(desk, open_tab):
    desk.predict(cells(3))
    with desk.served() as url:
        tab = open_tab(url)
        tab.route("**/pictures/crops/**", lambda route: route.abort())
        tab.route("**/pictures/items/**", lambda route: route.abort())
        tab.evaluate("import('./page/api.js').then((api) => api.fetchAhead([]))")
        press(tab, "Enter", "Enter", "7")
        expect(tab.locator("main img, main .option")).to_have_count(0)
        assert len(answered(desk)) == 1
        tab.unroute_all()
        click(tab, "text=Try again")
        expect(tab.locator(".source")).to_contain_text("1_1.png")


def test_no_typing_is_lost(desk, open_tab):
    rows = {"a.png": row("1378"), "b.png": row("1377")}
    desk.queue(desk.unsure._read_job(None, None, None), rows)
    with desk.served() as url:
        tab = open_tab(url)
        box = tab.locator("input")
        press(tab, "Control+a", *"2468", *["Tab"] * 6)
        tab.reload()
        expect(settled(tab).locator("input")).to_have_value("۲۴۶۸")
        press(tab, *["Tab"] * 6, "Enter")
        assert answered(desk) == [("۲۴۶۸", "ok", "corrected")]
        press(tab, "Control+z")
        expect(box).to_have_value("۲۴۶۸")
        press(tab, "Control+a", *"24+?=8")
        expect(box).to_have_value("۲۴?۸")
        assert answered(desk) == []
        press(tab, "Enter")
        expect(box).to_have_value("۱۳۷۷")
    assert answered(desk) == [("۲۴?۸", "unsure", "unreadable")]


def test_an_old_draft_hides_no_later_answer(desk, open_tab):
    item = desk.read("1378")
    with desk.served() as url:
        tab = open_tab(url)
        press(tab, "End", "9", "Alt+4")
        desk.answer_crop(item.crops[1], None)
        press(tab, "Alt+1")
        expect(tab.locator("input")).to_have_value("۱?۷۸")
        press(tab, "3", "F2")
        expect(tab.locator("input")).to_have_value("۱۳۷۸")
        press(tab, "End", "1", "Enter", "Control+z", "PageDown")
    assert answered(desk) == []


def test_a_bad_value_is_never_ok_and_the_mouse_can_give_every_answer(desk, open_tab):
    desk.read("13780718", "date")
    with desk.served() as url:
        tab = open_tab(url)
        for typed, cause in (("1405/05/2 7", "a space"), ("140505", "with no day")):
            tab.fill("input", typed)
            expect(tab.locator(".verdict")).to_contain_text(cause)
            press(tab, "Enter")
        assert answered(desk) == []
        click(tab, ".keys")
        for key in ("erase", "۹", "/"):
            click(tab, f'.keypad button:text-is("{key}")')
        expect(tab.locator("input")).to_have_value("۱۴۰۵۰۹/")
        for part in (".paper", ".strip", "input", ".insist", ".keypad"):
            expect(tab.locator(part)).to_be_in_viewport(ratio=1)
        desk.predict(cells(2))
        click(tab, ".insist")
        click(tab, '.keypad button:text-is("۸")')
        click(tab, "[data-view=characters]")
        click(tab, '.keypad button:text-is("۶")')
        click(tab, "[data-view=items]")
        expect(tab.locator("code")).to_contain_text(["review export 1", "review export 2"])
    assert desk.values() == [("۱۴۰۵۰۹/", "unsure", "corrected")]
    assert [value.text for value in desk.values(2)] == ["۸", "۶"]


def test_the_batch_menu_gives_back_the_keys_and_its_counts_are_true(desk, open_tab):
    desk.predict(cells(1))
    desk.predict(cells(2), "again")
    desk.predict(cells(1, seed=9), "newest")
    with desk.served() as url:
        tab = open_tab(url)
        tab.focus("header select")
        tab.select_option("header select", "2")
        press(settled(tab), "7")
        expect(tab.locator("[data-view=items] b")).to_have_text("1")
        tab.dispatch_event("header select", "pointerdown")
        tab.focus("header select")  # as when it was opened, and closed again
        press(tab, "Enter")
        expect(tab.locator("code")).to_have_text("dastkhat review export 2")
    assert [value.review for value in desk.values(2)] == ["confirmed", "corrected"]


def test_suspects_of_all_alphabets_come_by_confidence_and_outlast_a_retrain(
    desk, open_tab, monkeypatch
):
    found = [("digits", "a" * 16, 0.9), ("digits", "b" * 16, 0.8), ("letters", "c" * 16, 0.85)]
    add_suspects(desk, monkeypatch, found)
    with desk.served() as url:
        tab = open_tab(url + "#view=suspects")
        press(tab, "2")
        expect(tab.locator(".source")).to_contain_text("ccc")
        tab.select_option("header select", "digits")
        expect(settled(tab).locator(".source")).to_contain_text("bbb")
        export_reviewed(ProjectFolder.here(), ["digits"])
        add_suspects(desk, monkeypatch, [("digits", "d" * 16, 0.99), found[2]])  # a new model's
        press(tab, "3")
        expect(tab.locator("#message")).to_have_text("Labelled ۳")
        press(tab, "Control+z", "Control+z")
        expect(tab.locator(".source")).to_contain_text("aaa")
    assert desk.column("SELECT count(ruling) FROM suspects") == [0]


def test_an_old_token_and_a_locked_queue_are_explained(desk, open_tab):
    desk.predict(cells(2))
    with desk.served() as url, closing(sqlite3.connect(QUEUE, isolation_level=None)) as other:
        tab = open_tab(url)
        other.execute("BEGIN EXCLUSIVE")
        tab.keyboard.press("7")
        expect(tab.locator("#message")).to_contain_text("Another job is writing", timeout=20_000)
        other.execute("ROLLBACK")
        expect(settled(tab).locator(".source")).to_contain_text("1_1.png")
        tab.goto(url + "old")
        expect(tab.locator("main")).to_contain_text("This address is old")
        expect(tab.locator("main")).to_contain_text("این نشانی قدیمی")
    assert answered(desk) == [("۷", "ok", "corrected")]
