"""The document view, the team's views and the Persian page, in Chromium."""

import re

import jdatetime
import pytest
from playwright.sync_api import expect

from benchmarks.browser import click, press, settled, sign_in
from dastkhat.review.accounts import USERS, Accounts
from dastkhat.review.database import QUEUE, writing
from tests.review.desks import PASSWORD, cells, row
from tests.review.test_documents import CORNERS, FIRST_HALF, LOAN, MARKS, TORN, exported

pytestmark = pytest.mark.slow


def field(tab, name):
    return tab.locator(f'[data-name="{name}"]')


def test_any_field_of_a_document_that_was_searched_for_is_corrected(pile, open_tab):
    with pile.served() as url:
        tab = open_tab(url + "#view=documents")
        tab.keyboard.type("sara")
        expect(tab.locator("tr.link")).to_have_count(1)
        press(tab, "Enter")
        width = tab.locator(".sheet").bounding_box()["width"]
        tab.get_by_label("Zoom in").click()
        assert tab.locator(".sheet").bounding_box()["width"] > 1.2 * width

        field(tab, "pupils.1.id").fill("719")
        expect(tab.locator(".verdict")).to_contain_text("not in pupils.csv")
        press(tab, "Tab")  # it fails, so leaving it stores nothing and loses nothing
        expect(tab.locator("#message")).to_contain_text("not in pupils.csv")
        expect(field(tab, "pupils.1.id")).to_have_attribute("data-state", "changed")
        field(tab, "pupils.1.id").fill("817")
        expect(tab.locator(".verdict")).to_contain_text("Sara")
        press(tab, "Tab")
        expect(field(tab, "pupils.1.id")).to_have_attribute("data-state", "answered")
        tab.locator(".spot").last.click()
        expect(field(tab, "total")).to_be_focused()
        expect(tab.locator(".verdict")).to_contain_text("add up to 18")
        press(tab, "Control+a", "1", "8", "Enter")
        expect(tab.locator(".about .badge")).to_have_text(["ok", "demo model"])

        other = open_tab(f"{url}#view=document&id={MARKS}")
        expect(other.locator(".about")).to_contain_text("you can only look")
        expect(field(other, "total")).not_to_be_editable()

        other.goto(f"{url}#view=document&id={LOAN}")
        other.reload()
        field(settled(other), "note").click()
        expect(other.locator('.bar [aria-pressed="true"]')).to_have_text("Page 2")
        other.keyboard.type("No. 5 + 6 = ?")
        field(other, "uses").get_by_text("car").click()
        press(other, "Enter")
    rows = exported(pile)
    assert (rows[0]["note"], rows[0]["uses"]) == ("No. 5 + 6 = ?", "home car 1-2")
    assert (rows[3]["id"], rows[3]["total"], rows[3]["status"]) == ("817", "18", "ok")


def test_enter_alone_does_not_report_joined_writing_as_blank(pile, open_tab):
    note = pile.document(LOAN).items["note"]["id"]
    with writing(QUEUE) as db:  # as if its template did not say `review: never`
        db.execute("UPDATE items SET review = 'waiting' WHERE id = ?", [note])
    with pile.served() as url:
        tab = open_tab(f"{url}#view=items&id={note}")
        press(tab, "Enter")
        expect(tab.locator("#message")).to_contain_text("Type what is written")
        tab.keyboard.type("a=b?")
        press(tab, "Enter")
    assert exported(pile)[0]["note"] == "a=b?"


def test_pages_are_moved_read_again_and_set_aside(pile, open_tab):
    with pile.served() as url:
        tab = open_tab(f"{url}#view=document&id={FIRST_HALF}")
        expect(tab.locator(".about")).to_contain_text("page 2 is missing")
        click(tab, "text=Move page")
        expect(tab.locator(".targets button").first).to_contain_text("lacks this page")
        click(tab, ".targets button >> nth=0")
        expect(field(tab, "again")).to_have_value("۸۱۷۸۱۷")

        tab.goto(f"{url}#view=document&id={TORN}")
        tab.reload()
        settled(tab).get_by_label("Form").select_option(label="marks")
        tab.get_by_label("Turn").click()
        sheet = tab.locator(".room").bounding_box()
        for at, (x, y) in enumerate(CORNERS):  # on the screen, where the picture is now upright
            tab.locator(".corner").nth(at).hover()
            tab.mouse.down()
            tab.mouse.move(sheet["x"] + (1 - y) * sheet["width"], sheet["y"] + x * sheet["height"])
            tab.mouse.up()
        click(tab, "text=Read again")
        expect(field(tab, "pupils.1.id")).to_have_value("۷۱۸")

        tab.goto(f"{url}#view=items&id={pile.document(TORN + 1).own['id']}")
        tab.reload()
        expect(settled(tab).locator(".about")).to_contain_text("This file could not be read")
        click(tab, "text=Set aside")
        expect(tab.locator("[data-view=items]")).to_have_attribute("aria-current", "page")
    rows = exported(pile)
    assert rows[1]["pages"] == "pile/b/1.png | pile/c/2.png" and rows[-1]["review"] == "aside"


def test_the_page_is_persian_first_and_paths_keep_their_order(desk, open_tab):
    desk.predict({"ع/7-5-10.png": cells(1)["0_0.png"], **cells(12, seed=3)}, "letters")
    with desk.served() as url:
        (number,) = desk.column("SELECT reading FROM records WHERE source LIKE '%7-5-10%'")
        tab = open_tab(f"{url}#view=items&id={number}", language=None)
        expect(tab.locator("html")).to_have_attribute("dir", "rtl")
        expect(tab.locator("[data-view=items]")).to_contain_text("یکی‌یکی ۱۳")
        expect(tab.locator(".source")).to_have_text("letters/ع/7-5-10.png")
        assert not re.search("[a-z]", tab.inner_text(".reason"))
        lefts = tab.locator(".source").evaluate("""(node) => {
            const walker = document.createTreeWalker(node, NodeFilter.SHOW_TEXT), found = [];
            while (walker.nextNode()) for (let at = 0; at < walker.currentNode.length; at++) {
                const range = new Range();
                range.setStart(walker.currentNode, at);
                range.setEnd(walker.currentNode, at + 1);
                found.push(range.getBoundingClientRect().left);
            }
            return found;
        }""")
        assert len(lefts) == 20 and lefts == sorted(lefts)
        press(tab, "Alt+4")
        year = str(jdatetime.date.today().year).translate(str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹"))
        expect(tab.locator("tr.link").first).to_contain_text(year)
        tab.click(".language")
        expect(tab.locator("[data-view=items]")).to_contain_text("One at a time 13")


def test_two_clerks_disagree_and_their_supervisor_settles_it(desk, open_tab, quick_hashes):
    desk.queue(desk.unsure._read_job(None, None, None), {"a.png": row("1378")})
    desk.add_users("sara", "reza", supervisor="boss")
    with desk.served(second_check=1) as url:
        sara = open_tab(url, user=("sara", PASSWORD))
        expect(sara.locator("nav button:visible")).to_have_count(3)
        sara.fill("input", "1377")
        Accounts(USERS).add("sara", "clerk", PASSWORD)  # which ends her session
        sara.keyboard.press("Enter")
        sign_in(sara, "sara", PASSWORD)
        expect(settled(sara).locator("input")).to_have_value("۱۳۷۷")
        reza = open_tab(url, user=("reza", PASSWORD))
        expect(reza.locator(".notice")).to_contain_text("Still with other people: 1")
        press(sara, "Enter")
        press(reza, "Alt+1", "Enter")
        expect(reza.locator(".notice")).to_contain_text("Waiting for a supervisor: 1")

        boss = open_tab(url, user=("boss", PASSWORD))
        press(boss, "Alt+5")
        click(boss, ".disputed button:has-text('reza')")
        press(boss, "Alt+6")
        expect(boss.locator("tr:has-text('sara') td").nth(5)).to_have_text("1 (100%)")
        boss.click("text=Sign out")
        expect(boss.locator("#password")).to_be_visible()
    assert desk.values() == [("۱۳۷۸", "ok", "confirmed")]
