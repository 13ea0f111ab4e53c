"""Calling git and DVC as commands."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from dastkhat.core.errors import DastkhatError


def git(root: Path, *arguments: str) -> str | None:
    """What git printed, or None if it failed or is not installed."""
    if not shutil.which("git"):
        return None
    done = subprocess.run(
        ["git", "--literal-pathspecs", *arguments], cwd=root, capture_output=True, check=False
    )
    return done.stdout.decode(errors="replace").strip() if done.returncode == 0 else None


def dvc(root: Path, *arguments: str) -> str:
    """What DVC printed."""
    done = subprocess.run(
        [sys.executable, "-m", "dvc", *arguments], cwd=root, capture_output=True, check=False
    )
    if done.returncode:
        raise DastkhatError(
            f"`dvc {arguments[0]}` failed: {done.stderr.decode(errors='replace').strip()}"
        )
    return os.fsdecode(done.stdout).strip()


def allow_no_git(root: Path) -> None:
    """A project from a ZIP has no repository, which DVC accepts only if told."""
    local = root / ".dvc" / "config.local"
    if not (root / ".git").exists() and not (local.exists() and "no_scm" in local.read_text()):
        with local.open("a") as config:
            config.write("[core]\n    no_scm = true\n")
