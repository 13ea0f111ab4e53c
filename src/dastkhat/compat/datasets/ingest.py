"""`ingest` is now `dastkhat.stages.ingest`."""

from pathlib import Path

from dastkhat.core.tables import Table
from dastkhat.datasets.dataset import read_dataset
from dastkhat.labels.at_ingest import check_stored_sources


def ingest(folder: Path, alphabet: str, demo_per_class: int | None = None, seed: int = 0) -> Table:
    return read_dataset(folder, alphabet, demo_per_class, seed, check_stored_sources)
