"""Flows that work in the current folder. Today's take a `ProjectFolder`."""

import os
from contextlib import AbstractContextManager
from pathlib import Path

from dastkhat.project.folder import ProjectFolder


def enter_project() -> Path:
    os.chdir(root := ProjectFolder.here().root)
    return root


def project_lock() -> AbstractContextManager[None]:
    return ProjectFolder.here().lock()
