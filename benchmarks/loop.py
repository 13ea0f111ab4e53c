"""The review loop, by the commands that a user would run."""

import tempfile
import zipfile
from pathlib import Path

import numpy as np

from benchmarks.cdb import encode_cdb
from benchmarks.reviewer import reviewing
from benchmarks.style import (
    LATER,
    copied,
    create_like_this_project,
    drawn_from,
    label_in_name,
    part_of_later,
    retrained,
    scored,
    with_source,
)
from benchmarks.tools import DASTKHAT, Row, is_at_hand, measure
from dastkhat.core import layout
from dastkhat.core.tables import TRAINING, Table
from dastkhat.project.create import create_project

ANSWERED, _DRAWS = 300, 3
SWAPPED_AMONG, SWAPPED, LOOKED_AT = 5000, 100, 150


def learning() -> list[Row]:
    """Hoda's champion reads the first half of the Arabic digits, and is scored on the second."""
    if not is_at_hand(LATER):
        return []
    with tempfile.TemporaryDirectory() as folder:
        scratch, hoda = Path(folder), Path(folder, "hoda")
        first, second = halves(scratch)
        create_like_this_project(hoda)
        rows = [_row(hoda, "nothing", second)]
        project = copied(hoda, "queue")
        measure([*DASTKHAT, "predict", "--queue", first], project)
        with reviewing(project) as reviewer:
            reviewer.answer(ANSWERED, lambda item: label_in_name(item["source"]))
        rows.append(_row(project, f"the queue's first {ANSWERED}", second))
        for draw in range(1, _DRAWS + 1):
            drawn = part_of_later(scratch / f"draw-{draw}.zip", drawn_from(first, ANSWERED, draw))
            project = with_source(hoda, drawn, "--label-from", "name")
            rows.append(_row(project, f"{ANSWERED} at random, draw {draw}", second))
    return rows


def halves(folder: Path) -> tuple[Path, Path]:
    with zipfile.ZipFile(LATER) as later:
        names = later.namelist()
    middle = len(names) // 2
    return part_of_later(folder / "first.zip", names[:middle]), part_of_later(
        folder / "second.zip", names[middle:]
    )


def _row(project: Path, taught: str, second: Path) -> Row:
    decision, model, tested = retrained(project)
    return {
        "taught": taught,
        "decision": decision,
        **scored(model, second),
        "test_size": tested["test_size"],
        **{f"test_{key}": tested[key] for key in ("accuracy", "unsure")},
    }


def suspects() -> list[Row]:
    """Each draw takes other training digits of Hoda's, and swaps other labels."""
    glyphs, rows = Table.read(layout.glyphs("digits"), TRAINING), []
    for draw in range(1, _DRAWS + 1):
        with tempfile.TemporaryDirectory() as folder:
            create_project(project := Path(folder, "project"))
            swapped = write_swapped(glyphs, project / layout.RAW / "digits" / "swapped.cdb", draw)
            measure([*DASTKHAT, "retrain", "digits"], project)
            with reviewing(project) as reviewer:
                listed = [suspect["source"] for suspect in reviewer.suspects(SWAPPED_AMONG)]
        found = len(swapped.intersection(listed[:LOOKED_AT]))
        rows.append({"draw": draw, "swapped": SWAPPED, "suspects": len(listed), "found": found})
    return rows


def write_swapped(glyphs: Table, target: Path, seed: int) -> set[str]:
    """Returns the sources of the images that were given another label."""
    random = np.random.default_rng(seed)
    chosen = Table(
        glyphs.rows[random.choice(len(glyphs), SWAPPED_AMONG, replace=False)], glyphs.about
    )
    labels, swapped = chosen.codes(), random.choice(SWAPPED_AMONG, SWAPPED, replace=False)
    labels[swapped] = (labels[swapped] + random.integers(1, 10, SWAPPED)) % 10
    target.write_bytes(encode_cdb(list(zip(labels.tolist(), chosen.glyphs(), strict=True))))
    return {f"{target.name}#{at + 1}" for at in swapped}
