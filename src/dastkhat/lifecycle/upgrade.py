"""Bringing a project that an earlier release made up to date."""

from itertools import chain

from dastkhat.project.folder import ProjectFolder
from dastkhat.project.library import renew_library
from dastkhat.project.renewal import renew_files
from dastkhat.project.repository import allow_no_git
from dastkhat.sources.tracking import note_hidden_pointers, reveal_pointers


def upgrade(project: ProjectFolder, *, dry_run: bool) -> None:
    """It can be cut short and run again."""
    project.params()
    with project.lock():
        if not dry_run:
            note_hidden_pointers(project)
            renew_library(project.root)
            allow_no_git(project.root)
        reports = chain(
            renew_files(project.root, dry_run=dry_run), reveal_pointers(project, dry_run=dry_run)
        )
        closing = "The project is up to date."
        for report in reports:
            print(report, flush=True)
            closing = "Done. Commit any changes, and restart any schedule that is running."
            if dry_run:
                closing = "Nothing was changed, as this is a dry run."
    print(closing)
