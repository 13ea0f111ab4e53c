"""How long a retrain takes: the first one, and a nightly one after a small source is added."""

import shutil
import tempfile
from pathlib import Path

from benchmarks.style import TAUGHT
from benchmarks.tools import DASTKHAT, Row, is_at_hand, measure
from dastkhat.core import layout
from dastkhat.project.create import create_project
from dastkhat.project.new_params import without_network

_PEER = "gradient-svm"


def first_and_nightly() -> list[Row]:
    """Of both alphabets. `ratio` is the time over that of a project with no network."""
    if not is_at_hand(TAUGHT):
        return []
    usages = {}
    for recipe in ("cnn-svm", _PEER):
        with tempfile.TemporaryDirectory() as folder:
            create_project(root := Path(folder, "project"))
            shutil.copytree(layout.RAW, root / layout.RAW, dirs_exist_ok=True)
            if recipe == _PEER:
                params = root / layout.PARAMS
                params.write_bytes(without_network(params.read_bytes()))
            usages[recipe, "first"] = measure([*DASTKHAT, "retrain"], root)
            measure([*DASTKHAT, "data", "add", "digits", TAUGHT], root)
            usages[recipe, "after 300 images"] = measure([*DASTKHAT, "retrain"], root)
    return [
        {"recipe": recipe, "retrain": which, **usage._asdict()}
        | {"ratio": usage.seconds / usages[_PEER, which].seconds}
        for (recipe, which), usage in usages.items()
    ]
