"""The verbs that make a project and keep it up to date."""

from pathlib import Path
from typing import Annotated

import typer

from dastkhat.project_api import Project


def init(directory: Path) -> None:
    """Make a project: git, DVC, parameters, stages and flows."""
    Project.init(directory)


def upgrade(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would change.")] = False,
) -> None:
    """Renew the project's stages, flows and parameters, leaving what you have edited."""
    Project().upgrade(dry_run=dry_run)
