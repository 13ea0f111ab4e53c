"""`form edit` in Chromium."""

import httpx
import pytest
from PIL import Image
from playwright.sync_api import expect

from benchmarks.browser import click, drag, press, settled
from dastkhat.forms.template import Template
from tests.editor.drawing import draw, editing, set_keys
from tests.forms.conftest import model_options, models  # noqa: F401
from tests.forms.piles import MARKS_ANSWERS, scan, write_office, written

pytestmark = pytest.mark.slow
START = """\
version: 1  # the first
blank: marks.tif
fields:
  # Signed by the teacher
  total: {type: digits, box: [0.2, 0.7, 0.1, 0.03]}  # not yet in its place
"""


def test_a_table_is_drawn_tried_and_saved_with_the_comments(tmp_path, open_tab, model_options):  # noqa: F811
    office = write_office(tmp_path)
    Image.fromarray(scan(written(office / "marks.yaml", MARKS_ANSWERS)[0])).save(tmp_path / "a.png")
    (path := tmp_path / "mine.yaml").write_text(START, "utf-8")
    with editing(path, *model_options) as url:
        assert httpx.get(url.partition("?")[0] + "api/template", trust_env=False).status_code == 403
        tab = open_tab(url, size=(1280, 800))
        tab.get_by_label("Whole page").click()
        drag(tab, (0.25, 0.715), (0.5, 0.515))
        drag(tab, (0.55, 0.53), (0.65, 0.55))  # by its corner
        tab.keyboard.press("Delete")
        expect(tab.locator("#message")).to_contain_text("fields is empty")
        tab.keyboard.press("Control+z")

        draw(tab, "table", (0.17, 0.18), (0.68, 0.42), "pupils")
        expect(tab.locator(".cell")).to_have_count(8)
        tab.locator(".part-name").first.click()
        tab.keyboard.type("mark")
        set_keys(tab, Check="decimal", At_most="20")
        tab.locator(".list button").first.click()
        set_keys(tab, Check="decimal", Sum_of="pupils.mark", Boxes="0")
        expect(tab.locator("#message")).to_contain_text("must be a whole number")
        click(tab, "header .main")
        assert path.read_text("utf-8") == START
        set_keys(tab, Boxes="")
        tab.locator(".list button").last.click()
        tab.fill(".field-name", "class")
        tab.locator(".field-name").blur()

        tab.set_input_files("[type=file]", tmp_path / "a.png")
        expect(tab.locator(".result").first).to_contain_text("total۱۸ok", timeout=60_000)
        expect(tab.locator(".result:has-text('class.3.column2')")).to_contain_text("۸۱۷")
        click(tab, "text=Back to editing")
        press(tab, "Control+s")
        expect(tab.locator("#message")).to_have_text("Saved.")
        saved = path.read_text("utf-8")

        path.write_text(saved + "# his own line\n", "utf-8")
        click(tab, "header .main")
        expect(settled(tab).locator("#message")).to_contain_text("changed by another program")
    total, table = Template.load(path).fields
    assert total.box == pytest.approx((0.45, 0.5, 0.2, 0.05), abs=0.006)
    assert (total.rules.sum_of, table.rows, table.columns[0].rules.max) == (
        ("class.mark",),
        4,
        "20",
    )
    assert saved.startswith("version: 2  # the first\nblank: marks.tif\nfields:\n  # Signed by")
    assert "}  # not yet in its place\n" in saved
