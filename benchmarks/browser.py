"""Driving the review page in Chromium: the one on PATH, or that which `CHROMIUM` names."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright


@contextmanager
def chromium() -> Iterator[Browser]:
    path = shutil.which(name := os.environ.get("CHROMIUM") or "chromium") or name
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--no-proxy-server"])


def settled(tab: Page) -> Page:
    """The page takes no keys until it shows what they would answer."""
    tab.wait_for_selector('main[aria-busy="false"]')
    return tab


def press(tab: Page, *keys: str) -> None:
    for key in keys:
        tab.keyboard.press(key)
        settled(tab)
