"""Moving what a person decided from the queue to `data/raw/`, where ingest finds it.

Only what changed since the last time is written, so what the owner takes out stays out.
"""

import sqlite3
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from dastkhat.core.errors import notify
from dastkhat.core.files import atomic
from dastkhat.core.layout import REVIEWED
from dastkhat.datasets.catalogue import CORRECTIONS
from dastkhat.datasets.corrections import LabelCorrection, read_corrections, write_corrections
from dastkhat.datasets.reviewed import reviewed_folder
from dastkhat.project.folder import ProjectFolder
from dastkhat.review.database import QUEUE, reading, writing
from dastkhat.sources.tracking import track, untrack

Rows = list[sqlite3.Row]
# Bytes equal no decision. What was half exported is thus written again, even if it is undone.
_UNKNOWN = b""


def has_unexported(project: ProjectFolder, datasets: Collection[str]) -> bool:
    return any(any(_unexported(project / QUEUE, dataset)) for dataset in datasets)


def unexported_counts(project: ProjectFolder, dataset: str) -> dict[str, int]:
    """How many answers wait, by the source in `data/raw/` that they will change."""
    crops, suspects = _unexported(project / QUEUE, dataset)
    return {name: len(own) for name, own in ((REVIEWED, crops), (CORRECTIONS, suspects)) if own}


def export_reviewed(project: ProjectFolder, datasets: Collection[str]) -> None:
    """Call it with the project's lock held. If it is cut short, the next call does it again."""
    for dataset in datasets:
        crops, suspects = _unexported(project / QUEUE, dataset)
        if not (crops or suspects):
            continue
        folder = project.raw(dataset)
        _mark(project / QUEUE, crops, suspects, is_done=False)
        changed = [_write_crops(folder, crops)] if crops else []
        changed += [_write_corrections(folder, suspects)] if suspects else []
        track(project, [path for path in changed if path.exists()])
        for path in changed:
            if not path.exists():
                untrack(project, path)
        _mark(project / QUEUE, crops, suspects, is_done=True)
        notify(
            f"{project.shown(folder)} took from the review queue: {len(crops):,} crops, and "
            f"{len(suspects):,} decisions on suspect labels"
        )


def _unexported(queue: Path, dataset: str) -> tuple[Rows, Rows]:
    if not queue.exists():
        return [], []
    crops = "SELECT * FROM crops WHERE lesson IS NOT handed_over AND dataset = ?"
    suspects = "SELECT * FROM suspects WHERE ruling IS NOT handed_over AND dataset = ?"
    with reading(queue) as db:
        return db.execute(crops, [dataset]).fetchall(), db.execute(suspects, [dataset]).fetchall()


def _mark(queue: Path, crops: Rows, suspects: Rows, *, is_done: bool) -> None:
    with writing(queue) as db:
        for table, column, rows in (("crops", "lesson", crops), ("suspects", "ruling", suspects)):
            values = [(row[column] if is_done else _UNKNOWN, row["id"]) for row in rows]
            db.executemany(f"UPDATE {table} SET handed_over = ? WHERE id = ?", values)


def _write_crops(folder: Path, crops: Rows) -> Path:
    source = reviewed_folder(folder)
    classes = [path for path in source.glob("*") if path.is_dir()]
    for crop in crops:
        name = f"{crop['name']}.png"
        # In any class: the picture may also have been in a batch that is now deleted.
        for earlier in classes:
            (earlier / name).unlink(missing_ok=True)
        if crop["lesson"]:
            with atomic(source / crop["lesson"] / name) as scratch:
                scratch.write_bytes(crop["glyph"])
    for path in (*classes, source):
        with suppress(OSError):
            path.rmdir()  # only if it is empty
    return source


def _write_corrections(folder: Path, suspects: Rows) -> Path:
    corrections = read_corrections(folder)
    for row in suspects:
        if row["ruling"] is None:
            corrections.pop(row["image"], None)
        else:
            corrections[row["image"]] = LabelCorrection(
                row["source"], row["label"], row["ruling"] or None
            )
    write_corrections(folder, corrections)
    return folder / CORRECTIONS
