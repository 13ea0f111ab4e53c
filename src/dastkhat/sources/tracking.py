"""Having DVC track the raw files, so that `dvc push`, `dvc gc` and experiments know of them."""

import json
import logging
import re
import shutil
from collections.abc import Iterator, Sequence
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import atomic, write_text
from dastkhat.core.text import listed
from dastkhat.datasets import pointers
from dastkhat.datasets.pointers import pointer
from dastkhat.project.folder import ProjectFolder
from dastkhat.project.repository import allow_no_git, has_git
from dastkhat.system.commands import dvc, git

# DVC asks git whether it ignores `data/`, with the slash, and a bare `*` matches that too. It then
# looks for no pointer under the folder. Earlier releases wrote these two rules.
_HIDING_RULES = re.compile(rb"^(/data/(?:raw/\*/)?)\*(?=[ \t]*\r?$)", re.M)
# It is there from the upgrade that mends those rules until the remote is seen to have the files.
_UNPUSHED = layout.STATE / "raw-data-not-pushed"
# `status` must answer even if the remote does not.
_REMOTE_SECONDS = 30

log = logging.getLogger(__name__)


def track(project: ProjectFolder, paths: Sequence[Path]) -> None:
    if not paths:
        return
    allow_no_git(project.root)
    inner = [path.relative_to(project.root) for path in dict.fromkeys(paths)]
    dvc(project.root, "add", "--", *map(str, inner))
    if has_git(project.root):
        git(project.root, "add", "--", *(str(pointer(path)) for path in inner))


def untrack(project: ProjectFolder, path: Path) -> None:
    if pointer(path).exists():
        pointer(path).unlink()
        if has_git(project.root):
            options = "--cached", "--ignore-unmatch", "--force"
            git(project.root, "rm", *options, "--", str(pointer(path)))


def hides_pointers(project: ProjectFolder) -> bool:
    rules = project / ".gitignore"
    return rules.is_file() and _HIDING_RULES.search(rules.read_bytes()) is not None


def note_hidden_pointers(project: ProjectFolder) -> None:
    """Call it before `.gitignore` changes, so that an upgrade that is cut short loses nothing."""
    if hides_pointers(project) and has_git(project.root) and _tracked(project):
        write_text(
            project / _UNPUSHED, "`dastkhat status` asks for a `dvc push` while this is here.\n"
        )


def reveal_pointers(project: ProjectFolder, *, dry_run: bool) -> Iterator[str]:
    """Mend the rules of an edited `.gitignore`, and cache what `dvc gc` may have deleted."""
    if hides_pointers(project):
        if not dry_run:
            rules = (project / ".gitignore").resolve()
            with atomic(rules) as scratch:
                scratch.write_bytes(_HIDING_RULES.sub(rb"\1?*", rules.read_bytes()))
                shutil.copymode(rules, scratch)
        yield "mended .gitignore, so that DVC sees the pointers to the raw data"
    if (project / _UNPUSHED).exists() and not dry_run:
        track(project, [path for path in _tracked(project) if path.exists()])
        yield "put the raw data in DVC's cache again. `dvc push` never sent it, so push again"
        yield from _missing_warnings(project)


def tracking_warnings(project: ProjectFolder) -> Iterator[str]:
    """What of the raw data a `dvc push` has not sent, or will not."""
    if hides_pointers(project):
        if has_git(project.root) and _tracked(project):
            yield (
                "DVC does not see the raw data: `dvc push` has sent none of it, and `dvc gc` "
                "deletes it from the cache. Run `dastkhat upgrade`, and then `dvc push` again."
            )
    elif (project / _UNPUSHED).exists():
        if _is_pushed(project):
            (project / _UNPUSHED).unlink(missing_ok=True)
        else:
            yield (
                "Before the upgrade, `dvc push` sent none of the raw data. Run `dvc push` again. "
                f"If you use no DVC remote, delete {_UNPUSHED.as_posix()}."
            )
    yield from _missing_warnings(project)
    for folder in project.raw_folders():
        if by_hand := pointers.untracked(folder):
            yield (
                f"`dvc push` does not send {listed(by_hand)} of {folder.name}, which was put in "
                f"place by hand. To include it, run `dastkhat data add {folder.name} PATH` with "
                "the path as it is."
            )


def _missing_warnings(project: ProjectFolder) -> Iterator[str]:
    for folder in project.raw_folders():
        if gone := pointers.missing(folder):
            yield (
                f"DVC has a pointer to {listed(map(project.shown, gone))}, which is not there. "
                "Get it with `dvc pull --allow-missing`, or run `dastkhat data remove "
                f"{folder.name} NAME`."
            )


def _tracked(project: ProjectFolder) -> list[Path]:
    return [path for folder in project.raw_folders() for path in pointers.tracked(folder)]


def _is_pushed(project: ProjectFolder) -> bool:
    names = [str(pointer(path).relative_to(project.root)) for path in _tracked(project)]
    if not names:
        return True
    try:
        asked = "status", "--cloud", "--json", "--", *names
        unsent = json.loads(dvc(project.root, *asked, seconds=_REMOTE_SECONDS))
    except DastkhatError as error:
        log.debug("the remote could not be asked: %s", error)
        return False
    return not {"new", "missing"} & set(unsent.values())
