"""The data sets `latin` and `printed`. Only the network learns from them, and they have no demo."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from dastkhat.core.tables import Table
from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.datasets.catalogue import fingerprints, list_sources
from dastkhat.datasets.fonts import printed_samples
from dastkhat.datasets.latin import latin_samples
from dastkhat.datasets.pointers import require_tracked_files
from dastkhat.datasets.sources import Sample
from dastkhat.datasets.tabulation import glyph_rows, is_pooled, split_of
from dastkhat.files.names import is_stray


def extra_samples(name: str, paths: Sequence[Path], folder: Path) -> list[Sample]:
    """Identical images count once."""
    paths = [path for path in paths if not is_stray(path.name)]
    samples = latin_samples(paths, folder) if name == "latin" else printed_samples(paths)
    return list({(item.digest, item.source_name == "Latin"): item for item in samples}.values())


def read_extra(folder: Path) -> Table:
    """It may have no rows. `part` is as in the network's stream of examples."""
    require_tracked_files(folder)
    samples = extra_samples(folder.name, list_sources(folder), folder)
    if folder.name == "latin":
        pooled = is_pooled(samples)
        splits = [split_of(item.digest, item.is_test, pooled) for item in samples]
        parts = ["latin"] * len(samples)
    else:  # a font has too few glyphs to spare any
        splits = ["train"] * len(samples)
        parts = ["printed" + " latin" * (item.source_name == "Latin") for item in samples]
    rows = glyph_rows(samples, splits).with_columns(part=pl.Series(parts, dtype=pl.String))
    raw = fingerprints(folder)
    classes = {"labels": list("0123456789"), "texts": list(PERSIAN_DIGITS)}
    return Table(rows.sort("id"), {"dataset": folder.name, "demo": False, **classes, "raw": raw})
