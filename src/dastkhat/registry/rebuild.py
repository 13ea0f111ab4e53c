"""The files with which a registered version can be rebuilt, whatever was or was not committed."""

import json
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.core.files import write_json
from dastkhat.core.own_code import OwnCode
from dastkhat.core.text import listed
from dastkhat.datasets import catalogue
from dastkhat.datasets.label_map import find_label_map
from dastkhat.datasets.pointers import pointer
from dastkhat.project.folder import ProjectFolder
from dastkhat.project.repository import allow_no_git
from dastkhat.registry.provenance import Provenance
from dastkhat.sources.storage import copy_files
from dastkhat.system.commands import dvc


def write_rebuild_files(
    project: ProjectFolder,
    target: Path,
    dataset: str,
    provenance: Provenance,
    trained_on: dict[str, dict[str, str] | None],
    own: list[OwnCode],
) -> None:
    """Fill `target` with what is to be laid over a new project. `trained_on` holds, for each data
    set, the sources' fingerprints as the model saw them, where those are known. `own` holds the
    project's modules."""
    shutil.copytree(
        project / "stages", target / "stages", ignore=shutil.ignore_patterns("__pycache__")
    )
    for code in own:
        code.write(target / layout.METHODS)
    shutil.copyfile(project / "dvc.yaml", target / "dvc.yaml")
    _write_params(project / layout.PARAMS, target / layout.PARAMS, provenance)
    YAML().dump({"schema": "2.0", "stages": provenance.stages}, target / "dvc.lock")
    try:
        for name, sources in trained_on.items():
            _write_pointers(project, target, project.raw(name), sources)
    except DastkhatError as error:
        notify(f"warning: this version of {dataset} lacks its raw data's pointers, as {error}")
        write_json(target / "incomplete.json", {"cause": str(error)})


def _write_params(source: Path, target: Path, provenance: Provenance) -> None:
    """The project's file, with the lock's values where it has been edited since the training."""
    yaml, is_edited = YAML(), False
    document = yaml.load(source.read_text("utf-8-sig"))
    for stage in provenance.stages.values():
        for key, value in stage.get("params", {}).get(layout.PARAMS.name, {}).items():
            *sections, last = key.split(".")
            section: Any = document
            for name in sections:
                section = section.setdefault(name, {})
            if section.get(last) != value:
                section[last], is_edited = value, True
    if is_edited:
        yaml.dump(document, target)
    else:
        shutil.copyfile(source, target)


def _write_pointers(
    project: ProjectFolder, target: Path, folder: Path, trained_on: dict[str, str] | None
) -> None:
    if trained_on is None:
        raise DastkhatError("the table of glyphs is not the one that it was trained on")
    present = catalogue.fingerprints(folder)
    if changed := [name for name in trained_on if present.get(name) != trained_on[name]]:
        raise DastkhatError(f"{listed(changed)} changed after the training")
    paths = [find_label_map(folder)] if trained_on else []
    for source in (*catalogue.list_sources(folder), folder / catalogue.CORRECTIONS):
        if catalogue.place(source, folder) in trained_on:
            paths += [source, catalogue.settings_path(source)]
    tops = {catalogue.top_entry(path, folder) for path in paths if path and path.exists()}
    entries = sorted(path.relative_to(project.root) for path in tops)
    (target / folder.relative_to(project.root)).mkdir(parents=True)
    fresh = _with_fresh_pointers(project, entries)
    for entry in fresh:
        shutil.copyfile(project / pointer(entry), target / pointer(entry))
    if untracked := [entry for entry in entries if entry not in fresh]:
        _cache_and_point(project, untracked, target)


def _with_fresh_pointers(project: ProjectFolder, entries: list[Path]) -> list[Path]:
    pointers = {path: str(pointer(path)) for path in entries if pointer(project / path).exists()}
    if not pointers:
        return []
    stale = json.loads(dvc(project.root, "status", "--json", "--", *pointers.values()))
    return [entry for entry, name in pointers.items() if name not in stale]


def _cache_and_point(project: ProjectFolder, entries: list[Path], target: Path) -> None:
    """For sources that were put in place or edited by hand. They go into DVC's cache by way of a
    scratch project: with a pointer in this one, their owner could no longer just delete them."""
    allow_no_git(project.root)
    cache = dvc(project.root, "cache", "dir")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        (scratch / ".dvc").mkdir()
        settings = f'[core]\nno_scm = true\nanalytics = false\n[cache]\ndir = """{cache}"""\n'
        (scratch / ".dvc" / "config").write_text(settings, "utf-8")
        for entry in entries:
            # An overflow folder's settings files would pass for strays.
            whole = project / entry
            for path in whole.iterdir() if catalogue.is_overflow(entry.name) else [whole]:
                copy_files(path, scratch / path.relative_to(project.root))
        dvc(scratch, "add", "--", *map(str, entries))
        for entry in entries:
            shutil.copyfile(scratch / pointer(entry), target / pointer(entry))
