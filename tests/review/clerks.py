"""Three clerks in Chromium, who know the truth of the office's piles."""

from collections import Counter
from pathlib import Path

from playwright.sync_api import expect

from benchmarks.browser import click, press, settled
from benchmarks.office import OFFICE
from dastkhat.core.files import read_csv
from dastkhat.review.database import QUEUE
from dastkhat.review.export import corrected_records
from tests.review.desks import PASSWORD
from tests.review.test_queue import table

CLERKS = ("sara", "reza", "مینا")
# The truth has nothing for joined writing.
TYPED = "تهران، خیابان ۱۲"


def _truth():
    """By the name of a page and of a field. `?` is what nobody could pass."""
    found = {}
    for row in read_csv(OFFICE / "mixed.csv"):
        found |= {
            (f"mixed.pdf#{page}", k): v for page in row["pages"].split() for k, v in row.items()
        }
    for row in read_csv(OFFICE / "grades.csv"):
        found |= {(row["source"], f"students.{row['row']}.{k}"): v for k, v in row.items()}
    return found


def _answer(tab, text):
    """Without waiting for the next item, so that the others go on meanwhile."""
    if text == "?":
        tab.keyboard.press("Alt+Slash")
    elif tab.locator("input").count():
        tab.fill("input", text)
        tab.keyboard.press("Enter")
    else:
        options = {own.locator("bdi").inner_text(): own for own in tab.locator(".option").all()}
        is_multiple = tab.locator(".options .main").count()
        for name, option in options.items() if is_multiple else ():
            if (option.get_attribute("aria-pressed") == "true") != (name in text.split()):
                option.click()
        if is_multiple or not text:
            tab.keyboard.press("Enter" if is_multiple else "=")
        else:
            options[text].click()


def _correct_what_was_ok(tab, url, truth):
    """As when someone finds it wrong later. Returns how many there were."""
    wrong = [
        (record.document.row["id"], name, right)
        for batch in (1, 2)
        for record in corrected_records(QUEUE, batch)
        for name, result in record.document.results.items()
        if (right := truth.get((Path(record.source).name, name))) is not None
        and not result.doubts
        and result.value != right
    ]
    for number, name, right in wrong:
        tab.goto(f"{url}#view=document&id={number}")
        tab.reload()
        settled(tab).locator(f'[data-name="{name}"]').fill(right)
        press(tab, "Enter")
    return len(wrong)


def clear_together(desk, open_tab):
    truth, shown = _truth(), Counter()
    desk.add_users(*CLERKS)
    with desk.served(second_check=0) as url:
        working = tabs = [open_tab(url, user=(name, PASSWORD)) for name in CLERKS]
        while working := [tab for tab in working if not settled(tab).locator(".notice").count()]:
            for tab in working:
                if tab.locator(".about").count():
                    click(tab, "text=I have checked this")
                    continue
                item = Path(tab.inner_text(".source")).name, tab.inner_text(".field")
                shown[item] += 1
                assert shown[item] == 1
                _answer(tab, truth.get(item, TYPED))
        press(tabs[0], "Alt+1")
        expect(tabs[0].locator(".notice h2")).to_have_text("Nothing waits")
        answered = desk.column("SELECT item FROM answers")
        assert len(answered) == len(set(answered)) >= len(shown) > 40
        assert set(desk.column("SELECT user FROM answers")) == set(CLERKS)
        corrected = _correct_what_was_ok(tabs[0], url, truth)

    mixed, grades = (table(desk.project.dastkhat("review", "export", n)) for n in "12")
    rows = {(Path(row["source"]).name, row["row"]): row for row in mixed + grades}
    for expected in read_csv(OFFICE / "mixed.csv") + read_csv(OFFICE / "grades.csv"):
        row = rows.pop((expected["source"], expected.get("row", "")))
        for name in (name for name in expected if f"{name}_value" in row):
            is_passed = (
                row[f"{name}_status"] != "unsure" or f"{name}: it is empty, and" in row["reason"]
            )
            found = row[f"{name}_value"] if is_passed else "?"
            assert found == expected[name], (row["source"], row["row"], name)
    assert not rows
    return len(shown), corrected
