"""Taking in Latin digits and fonts."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from dastkhat.core.errors import DataError
from dastkhat.core.text import listed, printable, visible
from dastkhat.datasets.catalogue import Settings
from dastkhat.datasets.extras import extra_samples
from dastkhat.project.folder import ProjectFolder
from dastkhat.sources import storage
from dastkhat.sources.adding import check_path
from dastkhat.sources.tracking import track


def add_extras(project: ProjectFolder, dataset: str, paths: Sequence[Path]) -> None:
    """Read them all through, then copy them in: a bad one leaves the data set as it was."""
    folder, paths = project.raw(dataset), list(dict.fromkeys(paths))
    for path in paths:
        check_path(path, folder)
    if not (samples := extra_samples(dataset, paths, folder)):
        raise DataError(f"{listed(printable(str(path)) for path in paths)}: no digits were found")
    counts = Counter(sample.source_name for sample in samples if dataset == "printed")
    shapes = f", in these shapes: {', '.join(sorted(counts))}" if counts else ""
    print(f"{len(samples):,} images of digits{shapes}", flush=True)
    stored = []
    try:
        for path in paths:
            target = storage.place_for(path, folder)
            shown = project.shown(target)
            outcome = f"{shown} is already there" if target.exists() else f"Added {shown}"
            stored += storage.store(project, path, target, Settings(), folder)
            print(visible(outcome), flush=True)
    finally:
        track(project, stored)
