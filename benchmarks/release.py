"""Reading photos of forms, against the second release in the same run."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from benchmarks.forms import template_without_markers, without_markers
from benchmarks.tools import (
    CHECKOUT,
    DASTKHAT,
    SHARED,
    Row,
    Usage,
    is_at_hand,
    measure,
    production_model,
)
from dastkhat.core.errors import notify
from dastkhat.core.files import read_csv
from dastkhat.core.parallel import thread_count
from dastkhat.core.params import Params
from dastkhat.core.text import ascii_digits

_RELEASE = "2230ba8"
_ENROLMENT = SHARED / "forms" / "enrolment"
_PAGES, _ROUNDS, _KINDS = 200, 2, ("digits", "letters")
_DECODE = """
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from PIL import Image
with ThreadPoolExecutor(int(sys.argv[2])) as pool:
    sum(pool.map(lambda path: Image.open(path).convert("RGB").width, Path(sys.argv[1]).iterdir()))
"""


def pages_a_minute() -> list[Row]:
    """The whole command, start-up included. Each has the champions of its own time: the release
    cannot load a network. They take turns, and the best round counts. The counts are of the eight
    photos' fields."""
    if not is_at_hand(_ENROLMENT):
        return []
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        if not _unpacked(scratch):
            notify(f"left out, as the git history lacks commit {_RELEASE}")
            return []
        return [row for case in _cases(scratch) for row in _race(scratch, *case)]


def _unpacked(scratch: Path) -> bool:
    archive = ["git", "archive", "--output", str(scratch / "code.tar"), _RELEASE, "src"]
    if subprocess.run(archive, cwd=CHECKOUT, capture_output=True).returncode:
        return False
    shutil.unpack_archive(scratch / "code.tar", scratch)
    return True


def _cases(scratch: Path) -> Iterator[tuple[str, Path, Path]]:
    """Each has a name, a template and a pile."""
    photos, template = sorted((_ENROLMENT / "photos").iterdir()), _ENROLMENT / "form.yaml"
    painted = [scratch / photo.name for photo in photos]
    for photo, path in zip(photos, painted, strict=True):
        Image.fromarray(without_markers(np.asarray(Image.open(photo)))).save(path, quality=92)
    for name, files in {"marked": photos, "painted": painted}.items():
        (scratch / name).mkdir()
        for number in range(_PAGES):
            file = files[number % len(files)]
            shutil.copyfile(file, scratch / name / f"{number}-{file.name}")
    yield "with markers", template, scratch / "marked"
    yield "markers painted out of the photos", template, scratch / "painted"
    plain = template_without_markers(template, scratch)
    yield "markers painted out of both", plain, scratch / "painted"


def _race(scratch: Path, case: str, template: Path, pile: Path) -> Iterator[Row]:
    params = Params.load()
    runners = {
        _RELEASE: (scratch / "src", [params.classifier_cell(kind).model for kind in _KINDS]),
        "dastkhat": (CHECKOUT / "src", [production_model(kind) for kind in _KINDS]),
    }
    usages: dict[str, Usage] = {}
    for name in [*runners] * _ROUNDS:
        library, models = runners[name]
        options = [f"--{kind}-model={path}" for kind, path in zip(_KINDS, models, strict=True)]
        read = [*DASTKHAT, "form", "read", template, pile, "--format=csv", *options]
        run = partial(
            measure, variables={"PYTHONPATH": str(library)}, output=scratch / f"{name}.csv"
        )
        usages[name] = min(usage := run(read), usages.get(name, usage))
    decoding = measure([sys.executable, "-c", _DECODE, pile, thread_count()])
    for name, usage in usages.items():
        yield {
            "photos": case,
            "runner": name,
            "pages_a_minute": 60 * _PAGES / usage.seconds,
            "ratio": usages[_RELEASE].seconds / usage.seconds,
            "ratio_to_decoding": usage.seconds / decoding.seconds,
            "peak_mb": usage.peak_mb,
        } | _counts(scratch / f"{name}.csv")


def _counts(output: Path) -> Row:
    truth = {row.pop("file"): row for row in read_csv(_ENROLMENT / "truth.csv")}
    read = {row["\ufeffsource"].rpartition("-")[2]: row for row in read_csv(output)}
    fields = [
        (ascii_digits(read[file][name]) == text, read[file][f"{name}_status"] in ("ok", "blank"))
        for file, texts in truth.items()
        for name, text in texts.items()
    ]
    is_right, is_untouched = np.array(fields).T
    counts = {
        "right": is_right,
        "untouched": is_untouched,
        "wrong_untouched": is_untouched > is_right,
    }
    return {"fields": len(fields)} | {name: int(own.sum()) for name, own in counts.items()}
