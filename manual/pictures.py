"""`python -m manual.pictures` takes the manual's pictures of the review page. It needs Chromium.

It makes a demo of its own, so no real handwriting can get into them.
"""

import io
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page

from benchmarks.browser import chromium, press, settled, sign_in
from benchmarks.reviewer import serving
from dastkhat import Project
from dastkhat.review.accounts import USERS, Accounts
from manual.pages import ROOT

_FOLDERS = {"en": ROOT / "docs/pictures", "fa": ROOT / "docs/pictures/fa"}
_CLERK = ("demo", "only for the demo")
_WIDTH, _SHORT, _TALL = 1200, 520, 600
# The field whose month does not exist.
_FIELD = "birth_date"
# In milliseconds: the page checks a value after a short pause.
_PAUSE = 700


def _save(tab: Page, path: Path, height: int) -> None:
    tab.set_viewport_size({"width": _WIDTH, "height": height})
    tab.wait_for_timeout(_PAUSE)
    path.parent.mkdir(exist_ok=True)
    # A palette makes the file several times smaller.
    picture = Image.open(io.BytesIO(tab.screenshot())).convert("RGB")
    picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(path, optimize=True)


def _take(browser: Browser, url: str, language: str) -> None:
    """Only the clerks' guide, which is in Persian, shows signing in and the list."""
    folder, context = _FOLDERS[language], browser.new_context()
    context.add_init_script(f"localStorage.language = '{language}'")
    (tab := context.new_page()).goto(url)
    if language == "fa":
        _save(tab, folder / "sign-in.png", _SHORT)
    sign_in(tab, *_CLERK)
    while _FIELD not in settled(tab).inner_text("main"):
        press(tab, "PageDown")
    _save(tab, folder / "value.png", _SHORT)
    press(tab, "F2")
    _save(tab, folder / "document.png", _TALL)
    if language == "fa":
        press(tab, "Alt+4")
        _save(tab, folder / "documents.png", _SHORT)
    context.close()


def take_pictures(demo: Path) -> None:
    Accounts(demo / USERS).add(_CLERK[0], "clerk", _CLERK[1])
    with serving(demo, ["review"]) as url, chromium() as browser:
        for language in _FOLDERS:
            _take(browser, url, language)


if __name__ == "__main__":
    # From inside the folder, so that the pictures show no path of this machine.
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        take_pictures(Project.demo(".").root)
