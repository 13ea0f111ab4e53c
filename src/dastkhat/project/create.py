"""Making a project from the installed package."""

import shutil
import sys
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.project.template import ENTRIES, PACKAGE, TEMPLATE, file_names
from dastkhat.project.tools import allow_no_git, git


def create_project(root: Path) -> bool:
    """Whether the project is new. One that exists is only linked to this installation."""
    if renew_links(root):
        return False
    if clashes := [name for name in (*ENTRIES, "src/dastkhat") if (root / name).exists()]:
        raise DastkhatError(f"{root} already has {', '.join(clashes)}. Choose an empty folder.")
    for name in file_names():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(TEMPLATE / name, root / name)
    empty = [layout.CLAIMS, *(layout.RAW / name / ".gitkeep" for name in ("digits", "letters"))]
    for path in empty:
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).touch()
    link_package(root)
    _commit(root, [*ENTRIES, "src/dastkhat", *map(str, empty)])
    allow_no_git(root)
    return True


def renew_links(root: Path) -> bool:
    """Whether the project has links to renew. A checkout has the library itself."""
    if is_linked := (root / "src" / "dastkhat").is_symlink():
        link_package(root)
    return is_linked


def link_package(root: Path) -> None:
    """DVC hashes the library through `src/dastkhat`, so an upgrade makes just its users stale.
    Through `.venv` a stage finds these packages even if the environment is not activated."""
    links = {root / "src" / "dastkhat": PACKAGE}
    if sys.prefix != sys.base_prefix:
        links[root / ".venv"] = Path(sys.prefix).resolve()
    for link, target in links.items():
        if link.is_symlink() and link.resolve() != target:
            link.unlink()
        if not link.exists():
            link.parent.mkdir(exist_ok=True)
            link.symlink_to(target, target_is_directory=True)


def _commit(root: Path, paths: list[str]) -> None:
    """`dvc exp run` needs a first commit. A repository that was there is left to its owner."""
    if (root / ".git").exists() or git(root, "init", "-b", "main") is None:
        return
    known = git(root, "config", "user.name") and git(root, "config", "user.email")
    identity = [] if known else ["-c", "user.name=dastkhat", "-c", "user.email=dastkhat@localhost"]
    git(root, "add", "--", *paths)
    git(root, *identity, "commit", "-m", "Start a dastkhat project")
