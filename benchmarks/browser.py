"""Driving the review page in Chromium: the one on PATH, or that which `CHROMIUM` names."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which(name := os.environ.get("CHROMIUM") or "chromium") or name
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--no-proxy-server"])


def settled(tab: Page) -> Page:
    """The page takes no keys until it shows what they would answer."""
    tab.wait_for_function("() => document.querySelector('main')?.ariaBusy === 'false'")
    return tab


def sign_in(tab: Page, name: str, password: str) -> None:
    tab.fill("#name", name)
    tab.fill("#password", password)
    tab.keyboard.press("Enter")


def click(tab: Page, selector: str) -> None:
    tab.locator(selector).click()
    settled(tab)


def drag(tab: Page, start: Sequence[float], end: Sequence[float]) -> None:
    """Between two places on the page that is shown, as shares of it."""
    for place, act in ((start, tab.mouse.down), (end, tab.mouse.up)):
        sheet = tab.locator(".sheet").bounding_box()
        assert sheet
        tab.mouse.move(
            sheet["x"] + place[0] * sheet["width"], sheet["y"] + place[1] * sheet["height"], steps=3
        )
        act()


def press(tab: Page, *keys: str) -> None:
    for key in keys:
        tab.keyboard.press(key)
        settled(tab)
