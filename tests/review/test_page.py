"""The page in Chromium, by the keyboard alone."""

import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.browser import press, settled
from benchmarks.reviewer import reviewing
from dastkhat.core.tables import Table
from tests.forms.orders import ANSWERS, page
from tests.review.desks import cells, doubting
from tests.review.test_queue import table
from tests.samples import write_files

pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=alert(1)>"


def press_persian(tab, key, code, modifiers=0):
    """As the key at that place sends it on a Persian layout."""
    event = {"key": key, "code": code, "modifiers": modifiers}
    session = tab.context.new_cdp_session(tab)
    for kind in ("keyDown", "keyUp"):
        session.send("Input.dispatchKeyEvent", {"type": kind, **event})
    settled(tab)


def test_all_three_views_reach_the_export_and_the_next_retrain(
    weak, tmp_path, open_tab, demo_model
):
    project = weak.copy(tmp_path / "project")
    doubting(demo_model).save(tmp_path / "doubting.model")
    write_files(project.root / MARKUP, cells(30, seed=50))
    project.dastkhat("predict", "--queue", "--model", tmp_path / "doubting.model", MARKUP)
    raw = (project.root / "data/raw/digits/first.cdb").read_bytes()
    with reviewing(project.root, project.environment) as server:
        tab = open_tab(server.url)
        expect(tab.locator(".source")).to_have_text(f"{MARKUP}/0_0.png")
        press(tab, "Enter", "7")
        press_persian(tab, "۹", "Digit9")
        press(tab, "5")
        press_persian(tab, "ظ", "KeyZ", modifiers=2)  # Ctrl-Z
        press(tab, "=")
        tab.reload()
        expect(settled(tab).locator(".source")).to_contain_text("/4_4.png")
        press_persian(tab, "؟", "Slash", modifiers=8)
        tab.keyboard.down("Enter")
        settled(tab).keyboard.down("Enter")  # held down, it answers no more
        tab.keyboard.up("Enter")
        expect(tab.locator("[data-view=items] b")).to_have_text("24")

        press(tab, "Alt+2", "PageDown")
        expect(tab.locator(".groups .current")).to_have_text("۱2")
        press(tab, "PageDown")
        expect(tab.locator(".grid .tile")).to_have_count(2)
        press(tab, "PageDown", "3", "Control+z", "8")
        expect(tab.locator('.tile[data-state="answered"]')).to_have_text("۸")
        expect(tab.locator('.tile.current[data-state="open"]')).to_have_count(1)
        press(tab, "Enter", "Space")
        expect(tab.locator(".groups .current")).to_have_text("۴2")
        press(tab, "Enter")
        expect(tab.locator("#message")).to_have_text("Accepted 1 as ۴. Held, and still waiting: 1.")
        press(tab, "PageUp")
        expect(tab.locator(".grid .tile")).to_have_attribute("data-state", "held")

        press(tab, "Alt+3")
        suspects = server.suspects(3)
        expect(tab.locator(".source")).to_have_text(suspects[0]["source"])
        press(settled(tab), "Enter", suspects[1]["guess"])
        tab.reload()
        press(settled(tab), "?")

        rows = table(project.dastkhat("review", "export", "--digits", "ascii"))
        assert "refused" in (said := project.dastkhat("retrain")) or "promoted" in said
    assert [(row["text"], row["review"]) for row in rows[:7]] == [
        ("0", "confirmed"), ("7", "corrected"), ("9", "corrected"), ("", "corrected"),
        ("", "unreadable"), ("5", "confirmed"), ("6", "waiting"),
    ]  # fmt: skip
    assert sorted(row["text"] for row in rows if row["source"].endswith("_3.png")) == ["", "3", "8"]
    glyphs = Table.read(project.root / "data/glyphs/digits.parquet")
    assert sorted(glyphs.where(~glyphs.is_representative()).rows["label"]) == list("0345789")
    labels = dict(glyphs.rows.select("source", "label").iter_rows())
    expected = [suspects[0]["label"], suspects[1]["guess"], None]
    assert [labels.get(suspect["source"]) for suspect in suspects] == expected
    assert (project.root / "data/raw/digits/first.cdb").read_bytes() == raw
    staged = project.run("git", "diff", "--cached", "--name-only").split()
    assert staged == [f"data/raw/digits/dastkhat-{name}.dvc" for name in ("review", "rulings.json")]
    assert "Review queue: 21 waiting" in project.dastkhat("status")


def test_the_fields_of_a_form_are_typed_on_either_layout(desk, order, models, open_tab):
    options = []
    for kind, path in models.items():
        doubting(path).save(desk.root / kind)
        options.append(f"--{kind}-model={kind}")
    answers = {**ANSWERS, "date": "1403 /17/18", "post": {"express": "tick", "normal": "cross"}}
    Image.fromarray(page(order, answers)).save("order.png")
    desk.project.dastkhat("form", "read", order, "order.png", "--queue", *options)
    with desk.served() as url:
        tab = open_tab(url)
        box, verdict = tab.locator("input"), tab.locator(".verdict")
        expect(verdict).to_contain_text("a valid postcode")
        press(tab, "End", "Backspace")
        expect(verdict).to_contain_text("it should have 10 digits")
        press(tab, "Enter")
        expect(tab.locator(".field")).to_have_text("postcode")
        press(tab, "4", "Enter")

        expect(box).to_have_attribute("dir", "rtl")
        press(tab, "Control+a", "s", "Shift+H")
        press_persian(tab, "ي", "KeyD")
        expect(box).to_have_value("سآی")
        press(tab, "Control+z")
        expect(box).to_have_value("حچ اخ")
        press(tab, "Home", "Delete", "f", "Enter")

        expect(verdict).to_contain_text("no such day")
        press(tab, "Shift+Enter", "PageDown", "1")
        expect(tab.locator(".field")).to_have_text("amount")
        press(tab, "Enter")
        expect(tab.locator("h2")).to_have_text("Nothing waits")
    assert [value[:3] for value in desk.values()] == [
        ("۱۳۹۷۵۴۶۸۱۴", "ok", "corrected"),
        ("بچ اخ", "ok", "corrected"),
        ("۱۴۰۳/۱۷/۱۸", "unsure", "confirmed"),
        ("۷۸۹۱۵", "ok", "confirmed"),
        ("express", "ok", "corrected"),
    ]
    assert desk.lessons()[9:14] == ["4-۴", "2-ب", "7-چ", "1-ا", "9-خ"]
