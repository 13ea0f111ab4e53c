"""Making a project from the installed package."""

from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.project import template
from dastkhat.project.library import LIBRARY, install_library, renew_library
from dastkhat.project.repository import allow_no_git, make_first_commit


def create_project(root: Path) -> bool:
    """Whether the project is new. One that exists is only linked to this installation."""
    if renew_library(root):
        return False
    ours = (*template.ENTRIES, LIBRARY.as_posix())
    if clashes := [name for name in ours if (root / name).exists()]:
        raise DastkhatError(f"{root} already has {', '.join(clashes)}. Choose an empty folder.")
    empty = [layout.CLAIMS, *(layout.RAW / name / ".gitkeep" for name in ("digits", "letters"))]
    files = {name: template.content(root, name) for name in template.file_names()}
    files |= {path.as_posix(): b"" for path in empty}
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)
    install_library(root)
    make_first_commit(root, [*files, LIBRARY.as_posix()])
    allow_no_git(root)
    return True
