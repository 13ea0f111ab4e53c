"""Renewing a project's copied files, without touching what its owner wrote."""

import difflib
import shutil
from collections.abc import Iterator
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import notify
from dastkhat.core.files import atomic, write_text
from dastkhat.core.text import visible
from dastkhat.project import template
from dastkhat.project.new_params import with_new_params
from dastkhat.project.template import TEMPLATE, State

_TOLD = layout.STATE / "told-to-upgrade"
# What a project goes without while its copy of the file is outdated.
_BRINGS = {
    "stages/train_production.py": "learning from a small source beside a large one",
    "flows/retrain.py": "logs and hooks for its retrains, and taking in the very latest reviews",
    "flows/pipeline.py": "noticing new files in linked folders",
    "flows/schedule.py": "schedules that `status` shows, under names of their own",
    "dvc.yaml": "methods of your own, and a rerun for every change to the code that a stage uses",
}
# Each stands for a folder that the first release lacks, and is wanted where this folder is there.
_NEW_FOLDERS = {"methods/__init__.py": ".", "data/raw/ecoc/.gitkeep": "studies"}


def upgrade(root: Path, *, dry_run: bool = False) -> Iterator[str]:
    """Yields what it does, a file at a time. It can be cut short and run again."""
    did_nothing = True
    for name in template.file_names():
        for report in _renew(root, name, dry_run):
            did_nothing = False
            yield report
    if did_nothing:
        yield "The project is up to date."
    elif dry_run:
        yield "Nothing was changed, as this is a dry run."
    else:
        yield "Done. Commit any changes, and restart any schedule that is running."


def _renew(root: Path, name: str, dry_run: bool) -> Iterator[str]:
    path, state = root / name, template.state(root, name)
    # The template of an editable install is a checkout, whose values may be its own owner's.
    can_replace = state is State.OUTDATED and template.state(TEMPLATE, name) is State.CURRENT
    # A folder that is gone, such as studies/, was not wanted.
    is_wanted = (root / _NEW_FOLDERS.get(name, path.parent.relative_to(root))).is_dir()
    if name == layout.PARAMS.name and not can_replace:
        data, notes = with_new_params(path.read_bytes())
        if notes and not dry_run:
            _write(path, data)
        yield from notes
    elif state is State.OUTDATED or (state is State.MISSING and is_wanted):
        if not dry_run:
            _write(path, (TEMPLATE / name).read_bytes())
        yield f"{'replaced' if state is State.OUTDATED else 'added'} {name}"
    elif state is State.EDITED and (difference := _difference(path, name)):
        yield f"left {name}, which you have edited. It differs from the new one:\n{difference}"


def _write(path: Path, data: bytes) -> None:
    with atomic(path.resolve()) as scratch:
        scratch.write_bytes(data)
        if path.exists():
            shutil.copymode(path, scratch)


def _difference(path: Path, name: str) -> str:
    """Empty for a file that no release has changed, as its owner's edits are then all there is."""
    if len(template.released()[name]) == 1:
        return ""
    yours, new = (
        side.read_text("utf-8", "replace").splitlines() for side in (path, TEMPLATE / name)
    )
    lines = difflib.unified_diff(yours, new, f"{name} (yours)", f"{name} (new)", lineterm="")
    return "\n".join(visible(line.expandtabs()) for line in lines)


def tell_once(root: Path) -> None:
    """Say what an outdated project is missing, unless that has been said for this release."""
    names = [name for name in template.file_names() if template.state(root, name) is State.OUTDATED]
    news = "".join(f"{name} {template.released()[name][-1]}\n" for name in names)
    told = root / _TOLD
    if not names or (told.exists() and told.read_text() == news):
        return
    missing = [_BRINGS[name] for name in _BRINGS if name in names] or ["the latest fixes"]
    notify(
        "note: this project's stages and flows are an earlier release's. They work, but lack:\n"
        + "".join(f"  - {line}\n" for line in missing)
        + "`dastkhat upgrade` renews them, and leaves what you have edited. This is said once."
    )
    write_text(told, news)
