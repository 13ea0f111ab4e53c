"""The commands that make a project and keep it up to date."""

from pathlib import Path
from typing import Annotated

import typer

from dastkhat.project_api import Project


def init(directory: Annotated[Path, typer.Argument(help="The folder of the project.")]) -> None:
    """Make a project: a folder for your data, settings and models.

    If the folder is a project already, this only links it to the dastkhat that you are running.
    """
    Project.init(directory)


def demo(
    directory: Annotated[Path, typer.Argument(help="A new or empty folder for the demo.")],
) -> None:
    """Try dastkhat on a pile of made-up forms.

    It makes a project, trains small models on generated handwriting, and reads the pile. It leaves
    a spreadsheet to open and some documents to review. It downloads nothing.
    """
    Project.demo(directory)


def upgrade(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would change.")] = False,
) -> None:
    """Update a project after you install a newer dastkhat.

    It replaces the files that `init` copied, and adds new settings to params.yaml. It keeps your
    values, and leaves any file that you have edited.
    """
    Project().upgrade(dry_run=dry_run)
