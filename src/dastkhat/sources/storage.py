"""Putting files in `data/raw/<dataset>/`, and taking them out."""

import filecmp
import shutil
import tempfile
from collections.abc import Sequence
from datetime import UTC, datetime
from itertools import chain, count
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DataError
from dastkhat.core.rules import suggest
from dastkhat.datasets import catalogue
from dastkhat.datasets.catalogue import Settings, files_under, settings_path, top_entry
from dastkhat.datasets.label_map import find_label_map
from dastkhat.datasets.pointers import missing
from dastkhat.project.folder import ProjectFolder
from dastkhat.sources.tracking import track, untrack


def place_for(source: Path, folder: Path) -> Path:
    """A name can carry the class or the split, so one that is taken goes into a subfolder."""
    first = [] if catalogue.is_overflow(source.name) else [folder]
    places = chain(first, (folder / f"more-{number}" for number in count(2)))
    targets = (place / source.name for place in places)
    return next(target for target in targets if not target.exists() or _same(source, target))


def _same(first: Path, second: Path) -> bool:
    names = [[path.relative_to(side) for path in files_under(side)] for side in (first, second)]
    return names[0] == names[1] and all(
        filecmp.cmp(first / name, second / name, shallow=False) for name in names[0]
    )


def store(
    project: ProjectFolder, source: Path, target: Path, settings: Settings, folder: Path
) -> list[Path]:
    """Copy a source in unless it is there, and return what DVC must track for it."""
    stored = [target]
    # The settings go first, so that no ingest ever sees the source without them.
    if settings == Settings():
        settings_path(target).unlink(missing_ok=True)
        untrack(project, settings_path(target))
    else:
        settings.save(target)
        stored.append(settings_path(target))
    if not target.exists():
        _copy(source, target, project / layout.STATE)
    return [top_entry(path, folder) for path in stored]


def _copy(source: Path, target: Path, state: Path) -> None:
    """By way of a scratch folder, so that a running ingest never sees half a source."""
    state.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=state) as scratch:
        copy = Path(scratch, source.name)
        copy_files(source, copy)
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.move(copy, target)


def copy_files(source: Path, target: Path) -> None:
    """Copy a file, or a folder without its strays."""
    for path in files_under(source):
        (copy := target / path.relative_to(source)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)


def find_sources(project: ProjectFolder, folder: Path, names: Sequence[str]) -> list[Path]:
    """By their places in the data set, their paths, or the name that groups them."""
    known: dict[str, list[Path]] = {}
    corrections = folder.glob(catalogue.CORRECTIONS)
    for path in (*catalogue.list_sources(folder), find_label_map(folder), *corrections):
        if path:
            known.setdefault(catalogue.place(path, folder), []).append(path)
    for path in missing(folder):
        known[catalogue.place(path, folder)] = [path]
    for path in catalogue.list_sources(folder):
        if group := Settings.of(path).name:
            known.setdefault(group, []).append(path)
    found = []
    for given in names:
        as_path = Path(given).as_posix().removeprefix(f"{project.shown(folder)}/")
        name = given if given in known else as_path
        if name not in known:
            raise DataError(
                f"{project.shown(folder)} has no source {name} ({suggest(name, known)})"
            )
        found += known[name]
    return list(dict.fromkeys(found))


def remove(project: ProjectFolder, folder: Path, sources: Sequence[Path]) -> Path:
    """Move sources to the folder that is returned, as the project's copy may be the only one."""
    shelf = (
        project / layout.STATE / "removed" / f"{folder.name}-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}"
    )
    for source in sources:
        for path in (source, settings_path(source)):
            if path.exists() or path.is_symlink():
                (kept := shelf / path.relative_to(folder)).parent.mkdir(parents=True, exist_ok=True)
                shutil.move(path, kept)
            untrack(project, path)
    for overflow in {source.parent for source in sources} - {folder}:
        if any(overflow.iterdir()):
            track(project, [overflow])
        else:
            overflow.rmdir()
            untrack(project, overflow)
    return shelf
