"""The verbs that make a project and keep it up to date."""

from pathlib import Path
from typing import Annotated

import typer

from dastkhat.project.root import enter_project, project_lock


def init(directory: Path) -> None:
    """Make a project: git, DVC, parameters, stages and flows."""
    from dastkhat.project.create import create_project

    if create_project(directory.absolute()):
        print(f"Made a project in {directory}.")
        print("There, run `dastkhat data fetch` or `dastkhat data add`, then `dastkhat run`.")
    else:
        print(f"{directory} is already a project; it now uses this installation.")


def upgrade(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would change.")] = False,
) -> None:
    """Renew the project's stages, flows and parameters, leaving what you have edited."""
    from dastkhat.core.params import Params
    from dastkhat.project import upgrade
    from dastkhat.project.create import renew_links

    root = enter_project()
    Params.load()
    with project_lock():
        if not dry_run:
            renew_links(root)
        for report in upgrade.upgrade(root, dry_run=dry_run):
            print(report)
