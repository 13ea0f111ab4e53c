"""Renewing a project's copied files, without touching what its owner wrote."""

import difflib
import logging
import shutil
from collections.abc import Iterator
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import notify
from dastkhat.core.files import atomic, write_text
from dastkhat.core.params import read_yaml
from dastkhat.core.text import visible
from dastkhat.project import template
from dastkhat.project.new_params import HOW_TO_GET_A_NETWORK, with_new_params, without_network
from dastkhat.project.repository import has_git
from dastkhat.project.template import TEMPLATE, State
from dastkhat.system.commands import git

_TOLD = layout.STATE / "told-to-upgrade"
# What a project goes without while its copy of the file is outdated.
_BRINGS = {
    ".gitignore": "raw data that `dvc push` sends and `dvc gc` keeps",
    "dvc.yaml": "a quicker `dvc repro`, and the stages of the recipe cnn-svm",
    "prefect.yaml": "deployments under names of their own",
}
# The same, for a copy that is still the first release's.
_BRINGS_SINCE_FIRST = {
    "stages/train_production.py": "learning from a small source beside a large one",
    "flows/retrain.py": "logs and hooks for its retrains, and taking in the very latest reviews",
    "flows/pipeline.py": "noticing new files in linked folders",
    "flows/schedule.py": "schedules that `status` shows, under names of their own",
    "dvc.yaml": "methods of your own, and a rerun for every change to the code that a stage uses",
}
_AFTER_REPLACING = {
    "prefect.yaml": ". Its deployments and work pool have new names: if you use them, delete the "
    "old deployments, and deploy again",
}
# Each stands for a folder that an earlier release lacks, and is wanted where this folder is there.
_NEW_FOLDERS = {
    "methods/__init__.py": ".",
    "data/raw/ecoc/.gitkeep": "studies",
    "data/raw/latin/.gitkeep": ".",
    "data/raw/printed/.gitkeep": ".",
}
# The studies of earlier releases share these, and today's do not read them.
_STUDY_HELPERS = ("studies/protocol.py", "studies/ecoc_table.py")
# Today's dvc.yaml keeps these in DVC's cache. An earlier release's left some of them to git.
_CACHED_REPORTS = ("reports/metrics", "reports/comparisons.csv", "reports/plots")

log = logging.getLogger(__name__)


def renew_files(root: Path, *, dry_run: bool = False) -> Iterator[str]:
    """Yields what it does, a file at a time. It can be cut short and run again."""
    for name in template.file_names():
        yield from _renew(root, name, dry_run)
    yield from _untrack_reports(root, dry_run)


def _renew(root: Path, name: str, dry_run: bool) -> Iterator[str]:
    path, state = root / name, template.state(root, name)
    log.debug("%s is %s", name, state.name.lower())
    # The template of an editable install is a checkout, whose values may be its own owner's.
    can_replace = state is State.OUTDATED and template.state(TEMPLATE, name) is State.CURRENT
    # A folder that is gone, such as studies/, was not wanted.
    is_wanted = (root / _NEW_FOLDERS.get(name, path.parent.relative_to(root))).is_dir()
    if name == layout.PARAMS.name and not can_replace:
        data, notes = with_new_params(path.read_bytes())
        if notes and not dry_run:
            _write(path, data)
        yield from notes
    elif name == layout.PARAMS.name:
        data, has_network = template.content(root, name), "network" in read_yaml(path)
        if not dry_run:
            _write(path, data if has_network else without_network(data))
        yield f"replaced {name}"
        yield from [HOW_TO_GET_A_NETWORK] * (not has_network)
    elif state is State.OUTDATED and (edited := _held_back_by(root, name)):
        yield f"left {name}, as the new one would not work with your edited {edited}"
    elif state is State.OUTDATED or (state is State.MISSING and is_wanted):
        if not dry_run:
            _write(path, template.content(root, name))
        is_new = state is State.MISSING
        yield f"added {name}" if is_new else f"replaced {name}{_AFTER_REPLACING.get(name, '')}"
    elif state is State.EDITED and (difference := _difference(root, name)):
        yield f"left {name}, which you have edited. It differs from the new one:\n{difference}"


def _held_back_by(root: Path, name: str) -> str | None:
    """The edited file of an earlier release that needs this one to stay as it is."""
    if name == "dvc.yaml":
        script = "stages/evaluate.py"  # the new dvc.yaml expects one more output of it
        is_edited = template.state(root, script) is State.EDITED
        return script if is_edited and b"run_stage" not in (root / script).read_bytes() else None
    if name.startswith("studies/") and name.endswith((".py", "dvc.yaml")):
        for path in (root / "studies").glob("*.py"):
            other = path.relative_to(root).as_posix()
            if other in _STUDY_HELPERS and template.digest(path) not in template.retired()[other]:
                return other
    return None


def _untrack_reports(root: Path, dry_run: bool) -> Iterator[str]:
    """DVC refuses an output that git has too."""
    pipeline = root / "dvc.yaml"
    if not (has_git(root) and pipeline.is_file() and b"reports/accuracy/" in pipeline.read_bytes()):
        return
    for name in _CACHED_REPORTS:
        if git(root, "ls-files", "--", name):
            if not dry_run:
                git(root, "rm", "-r", "--cached", "--force", "--quiet", "--", name)
            yield f"took {name} out of git, as DVC now keeps it. No file is deleted"


def _write(path: Path, data: bytes) -> None:
    with atomic(path.resolve()) as scratch:
        scratch.write_bytes(data)
        if path.exists():
            shutil.copymode(path, scratch)


def _difference(root: Path, name: str) -> str:
    """Empty for a file that no release has changed, as its owner's edits are then all there is."""
    if len(template.released()[name]) == 1:
        return ""
    yours, new = (
        side.decode(errors="replace").splitlines()
        for side in ((root / name).read_bytes(), template.content(root, name))
    )
    lines = difflib.unified_diff(yours, new, f"{name} (yours)", f"{name} (new)", lineterm="")
    return "\n".join(visible(line.expandtabs()) for line in lines)


def tell_once(root: Path) -> None:
    """Say what an outdated project is missing, unless that has been said for this release."""
    names = [name for name in template.file_names() if template.state(root, name) is State.OUTDATED]
    news = "".join(f"{name} {template.released()[name][-1]}\n" for name in names)
    told = root / _TOLD
    if not names or (told.exists() and told.read_text("utf-8") == news):
        return
    missing = [_BRINGS[name] for name in _BRINGS if name in names]
    missing += [text for name, text in _BRINGS_SINCE_FIRST.items() if template.is_first(root, name)]
    notify(
        "note: this project's stages and flows are an earlier release's. They work, but lack:\n"
        + "".join(f"  - {line}\n" for line in missing or ["the latest fixes"])
        + "`dastkhat upgrade` renews them, and leaves what you have edited. This is said once."
    )
    write_text(told, news)
