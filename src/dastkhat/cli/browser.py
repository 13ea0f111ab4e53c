"""What the commands that serve a page have in common."""

import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from dastkhat.core.errors import notify

Port = Annotated[int, typer.Option(min=0, max=65535, help="The page's port. 0 takes any free one.")]
NoBrowser = Annotated[
    bool, typer.Option("--no-browser", help="Print the page's address, and open no browser.")
]


def announcer(action: str, advice: str, no_browser: bool) -> Callable[[str], None]:
    def announce(url: str) -> None:
        print(f"{action} at {url}", flush=True)
        notify(f"{advice} Ctrl-C stops the server.")
        if not no_browser and _has_screen():
            import webbrowser

            webbrowser.open(url)

    return announce


def _has_screen() -> bool:
    """Without one, Python would start a text browser in this terminal."""
    is_graphical = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)
    return sys.stdout.isatty() and bool(is_graphical)
