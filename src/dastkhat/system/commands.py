"""Running git, DVC and other commands."""

import logging
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from dastkhat.core.errors import DastkhatError

log = logging.getLogger(__name__)


def git(root: Path, *arguments: str) -> str | None:
    """What git printed, or None if it failed or is not installed."""
    if not shutil.which("git"):
        return None
    done = subprocess.run(
        ["git", "--literal-pathspecs", *arguments], cwd=root, capture_output=True, check=False
    )
    return done.stdout.decode(errors="replace").strip() if done.returncode == 0 else None


def dvc(root: Path, *arguments: str, seconds: float | None = None) -> str:
    """What DVC printed. It is stopped after `seconds`."""
    log.debug("running dvc %s", " ".join(arguments))
    command = [sys.executable, "-m", "dvc", *arguments]
    try:
        done = subprocess.run(command, cwd=root, capture_output=True, check=False, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise DastkhatError(f"`dvc {arguments[0]}` did not end in {seconds} s") from None
    if done.returncode:
        raise DastkhatError(
            f"`dvc {arguments[0]}` failed: {done.stderr.decode(errors='replace').strip()}"
        )
    return os.fsdecode(done.stdout).strip()


def kill_with_children(pid: int) -> None:
    """Windows has no process groups to do this by."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                process.kill()
