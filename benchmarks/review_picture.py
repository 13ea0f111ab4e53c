"""Draw the manual's picture of the review page: `python -m benchmarks.review_picture OUT.png`.

It trains a demo project of its own, so no real handwriting can get into it.
"""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.browser import chromium, press, settled
from benchmarks.desk import filled, photographed, write_order_form
from benchmarks.reviewer import reviewing
from benchmarks.showcase import large_hand
from benchmarks.tools import DASTKHAT, measure
from dastkhat.project.create import create_project

_ORDERS, _WIDTH, _HEIGHTS, _GAP = 3, 1200, (560, 520), 12


def _write_orders(project: Path, template: Path) -> None:
    """Each has a month that does not exist, so that it is queued."""
    random = np.random.default_rng(0)
    (project / "photos").mkdir()
    for number in range(1, _ORDERS + 1):
        date = f"1404 /{random.integers(14, 18)}/{random.integers(10, 29)}"
        page = filled(template, {"date": date}, random, large_hand)
        (project / "photos" / f"{number}.jpg").write_bytes(photographed(page, random))


def main(target: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        create_project(project := Path(scratch, "project"))
        measure([*DASTKHAT, "retrain"], project)
        _write_orders(project, template := write_order_form(Path(scratch)))
        measure([*DASTKHAT, "form", "read", "--queue", template, "photos"], project)
        with reviewing(project) as server, chromium() as browser:
            tab, shots = browser.new_page(), []
            tab.goto(server.url)
            for height, keys in zip(_HEIGHTS, ([], ["F2"]), strict=True):
                tab.set_viewport_size({"width": _WIDTH, "height": height})
                press(settled(tab), *keys)
                tab.wait_for_timeout(500)  # for the check
                shots.append(Image.open(io.BytesIO(tab.screenshot())))
    picture = Image.new("RGB", (_WIDTH, sum(_HEIGHTS) + _GAP), "#566170")
    picture.paste(shots[0], (0, 0))
    picture.paste(shots[1], (0, _HEIGHTS[0] + _GAP))
    picture.save(target, optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
