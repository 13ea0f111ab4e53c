"""DVC's pointers to raw files: the small `.dvc` files that git keeps in their place."""

import os
from pathlib import Path

from dastkhat.core.errors import DataError
from dastkhat.core.text import listed, printable
from dastkhat.datasets.catalogue import added_sources, list_sources, place, top_entry
from dastkhat.files.names import is_stray


def pointer(path: Path) -> Path:
    return path.with_name(f"{path.name}.dvc")


def tracked(folder: Path) -> list[Path]:
    """What has a pointer in a data set's folder, whether or not it is there."""
    return [path.with_suffix("") for path in sorted(folder.glob("?*.dvc"))]


def missing(folder: Path) -> list[Path]:
    return [path for path in tracked(folder) if not path.exists()]


def untracked(folder: Path) -> list[str]:
    """The sources that were put in place by hand."""
    return [
        place(source, folder)
        for source in list_sources(folder)
        if not is_stray(source.name) and not pointer(top_entry(source, folder)).exists()
    ]


def require_tracked_files(folder: Path) -> None:
    """A copy of a project must not train on demo glyphs, or on a part of the data, unnoticed."""
    if (gone := missing(folder)) and not added_sources(folder):
        raise DataError(
            f"{folder} has DVC's pointers to {listed(printable(path.name) for path in gone)}, but "
            "not the files. Get them with `dvc pull --allow-missing`; an earlier release's project "
            f"needs `dastkhat upgrade` first. To do without them, run `dastkhat data remove "
            f"{folder.name} NAME`."
        )
    original = _original_of_experiment()
    if original and (left_behind := untracked(original / folder)):
        raise DataError(
            f"this experiment runs in a copy that lacks {listed(left_behind)} of {folder}, as DVC "
            f"has no pointer to it. Run `dastkhat data add {folder.name} PATH` with the path as "
            "it is, or leave out `--temp`."
        )


def _original_of_experiment() -> Path | None:
    """The project from which `dvc exp run --temp` or `--queue` has copied the current folder."""
    root = Path(os.environ.get("DVC_ROOT", "")).resolve()
    return root if Path.cwd().is_relative_to(root / ".dvc" / "tmp" / "exps") else None
