"""Putting sources in `data/raw/<dataset>/`."""

import filecmp
import os
import shutil
import tempfile
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DataError, notify
from dastkhat.core.files import atomic
from dastkhat.datasets.entries import is_stray
from dastkhat.datasets.label_map import FILE_NAME, find_label_map
from dastkhat.datasets.sources import SourceReader
from dastkhat.project.tools import allow_no_git, dvc, git


def add_sources(dataset: str, alphabet: str, paths: Sequence[Path], labels: Path | None) -> None:
    """Read every source through, then copy them in: a bad one leaves the data set as it was."""
    folder = layout.RAW / dataset
    reader = SourceReader.with_map(alphabet, labels or find_label_map(folder))
    counts = [_count_images(reader, path, folder) for path in paths]
    folder.mkdir(parents=True, exist_ok=True)
    added = []
    if labels:
        with atomic(folder / FILE_NAME) as scratch:
            shutil.copyfile(labels, scratch)
        added.append(folder / FILE_NAME)
    for path, images in zip(paths, counts, strict=True):
        target = _place_for(path, folder)
        if target.exists():
            notify(f"{target} is already there")
        else:
            _copy(path, target)
            print(f"Added {target}: {images:,} images")
        added.append(folder / target.relative_to(folder).parts[0])
    track(added)


def track(paths: Sequence[Path]) -> None:
    """With DVC's pointers, `dvc push` and `dvc exp run --temp` carry the raw files too."""
    allow_no_git(Path())
    dvc(Path(), "add", "--", *map(str, dict.fromkeys(paths)))
    if Path(".git").exists():
        git(Path(), "add", "--", *(f"{path}.dvc" for path in paths))


def _count_images(reader: SourceReader, path: Path, folder: Path) -> int:
    if not path.exists():
        raise DataError(f"{path}: no such file or folder")
    if folder.resolve().is_relative_to(path.resolve()):
        raise DataError(f"{path}: holds {folder} itself")
    images = sum(1 for _ in reader.read(path))
    if images == 0:
        cause = (
            "its name is that of a hidden file or a document"
            if is_stray(path.name)
            else "no labelled images in it"
        )
        raise DataError(f"{path}: {cause}")
    return images


def _place_for(source: Path, folder: Path) -> Path:
    """A name can carry the class or the split, so one that is taken goes into a subfolder."""
    places = chain([folder], (folder / f"more-{number}" for number in count(2)))
    targets = (place / source.name for place in places)
    return next(target for target in targets if not target.exists() or _same(source, target))


def _same(first: Path, second: Path) -> bool:
    if not (first.is_dir() and second.is_dir()):
        return filecmp.cmp(first, second, shallow=False)
    names = [
        {path.name for path in side.iterdir() if not is_stray(path.name)}
        for side in (first, second)
    ]
    return names[0] == names[1] and all(_same(first / name, second / name) for name in names[0])


def _copy(source: Path, target: Path) -> None:
    """By way of a scratch folder, so that a running ingest never sees half a source."""
    layout.STATE.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=layout.STATE) as scratch:
        copy = Path(scratch, source.name)
        if source.is_dir():
            for parent, folders, names in os.walk(source, followlinks=True):
                above = {path.resolve() for path in (Path(parent), *Path(parent).parents)}
                folders[:] = [
                    name
                    for name in folders
                    if not is_stray(name) and Path(parent, name).resolve() not in above
                ]
                (inside := copy / Path(parent).relative_to(source)).mkdir()
                for name in (name for name in names if not is_stray(name)):
                    shutil.copyfile(Path(parent, name), inside / name)
        else:
            shutil.copyfile(source, copy)
        target.parent.mkdir(exist_ok=True)
        shutil.move(copy, target)
