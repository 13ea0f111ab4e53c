"""A project's git repository, or DVC's setting for a project that has none."""

import re
from pathlib import Path

from dastkhat.core.errors import notify
from dastkhat.core.files import write_text
from dastkhat.system.commands import dvc, git

# Earlier releases added this to the file, even if it had the section already.
_APPENDED = "[core]\n    no_scm = true\n"


def has_git(root: Path) -> bool:
    return (root / ".git").exists()


def make_first_commit(root: Path, paths: list[str]) -> None:
    """`dvc exp run` needs one. A repository that has commits is left to its owner."""
    if not has_git(root) and git(root, "init", "-b", "main") is None:
        return
    if git(root, "rev-parse", "--verify", "HEAD"):
        return
    known = git(root, "config", "user.name") and git(root, "config", "user.email")
    identity = [] if known else ["-c", "user.name=dastkhat", "-c", "user.email=dastkhat@localhost"]
    # The user's own ignore rules may cover one of the files, such as a `.gitkeep`.
    git(root, "add", "--force", "--", *paths)
    if git(root, *identity, "commit", "-m", "Start a dastkhat project", "--", *paths) is None:
        notify(
            f"warning: git made no first commit in {root}. Run `git commit` there, or else "
            "`dvc exp run` will say that the repository is empty."
        )


def allow_no_git(root: Path) -> None:
    """A project from a ZIP has no repository, which DVC accepts only if told."""
    local = root / ".dvc" / "config.local"
    text = local.read_text("utf-8") if local.exists() else ""
    if _APPENDED in text and len(re.findall(r"^\s*\[core\]", text, re.M)) > 1:
        write_text(local, text := "".join(text.rsplit(_APPENDED, 1)))
    if not has_git(root) and "no_scm" not in text:
        dvc(root, "config", "--local", "core.no_scm", "true")
