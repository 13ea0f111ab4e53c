"""What a person decided about suspect labels. Ingest applies it, so no raw file is edited."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import polars as pl

from dastkhat.core.errors import DataError, notify
from dastkhat.core.files import write_json
from dastkhat.core.tables import Table
from dastkhat.core.text import listed
from dastkhat.datasets.catalogue import CORRECTIONS, read_stored

FORMAT_VERSION = 1


@dataclass(frozen=True)
class LabelCorrection:
    """On one image, which `source` names for people. `label` is None if it is to be left out, and
    the same as it `was` if it is confirmed."""

    source: str
    was: str
    label: str | None


def read_corrections(folder: Path) -> dict[str, LabelCorrection]:
    """By the images' ids."""
    if not (path := folder / CORRECTIONS).exists():
        return {}

    def parse(stored: dict[str, Any]) -> dict[str, LabelCorrection]:
        return {image: LabelCorrection(**entry) for image, entry in stored["images"].items()}

    advice = f"Restore it with `dvc checkout {path}.dvc`, or delete it."
    return read_stored(path, FORMAT_VERSION, parse, advice)


def write_corrections(folder: Path, corrections: dict[str, LabelCorrection]) -> None:
    images = {image: asdict(corrections[image]) for image in sorted(corrections)}
    write_json(folder / CORRECTIONS, {"format_version": FORMAT_VERSION, "images": images})


def apply_corrections(table: Table, folder: Path) -> Table:
    """A relabelled image keeps its id, by which promotion knows who was trained on it."""
    present = set(table.rows["id"])
    changes = {
        image: correction.label
        for image, correction in read_corrections(folder).items()
        if image in present and correction.label != correction.was
    }
    if not changes:
        return table
    relabelled = {image: label for image, label in changes.items() if label is not None}
    if unknown := [str(new) for new in relabelled.values() if new not in table.about["labels"]]:
        raise DataError(f"{folder / CORRECTIONS}: the data set has no class {listed(unknown)}")
    left_out = [image for image in changes if image not in relabelled]
    rows = table.rows.filter(~pl.col("id").is_in(left_out))
    if relabelled:
        rows = rows.with_columns(
            label=pl.col("id").replace_strict(relabelled, default=pl.col("label"))
        )
    notify(
        f"{folder / CORRECTIONS}: {len(relabelled):,} images relabelled, {len(left_out):,} left out"
    )
    counts = {split: int((rows["split"] == split).sum()) for split in table.about["counts"]}
    changed = json.dumps([table.about["data_hash"], changes], sort_keys=True)
    data_hash = hashlib.sha256(changed.encode()).hexdigest()[:16]
    return Table(rows, {**table.about, "counts": counts, "data_hash": data_hash})
