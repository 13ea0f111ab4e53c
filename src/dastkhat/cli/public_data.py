"""`dastkhat data fetch`, and `data add` for the ECOC paper's sets."""

from pathlib import Path
from typing import Annotated

import typer

from dastkhat.core import layout
from dastkhat.core.errors import SettingError, notify
from dastkhat.project.root import enter_project, project_lock


def fetch(
    datasets: Annotated[
        list[str] | None,
        typer.Argument(help="digits or letters, by default both; or ecoc, for that paper's study."),
    ] = None,
    mirror: Annotated[
        str | None, typer.Option(help="A server with the same paths, in place of GitHub.")
    ] = None,
) -> None:
    """Download Hoda's digits and letters, or the ECOC paper's sets."""
    from dastkhat.datasets import ecoc_sets
    from dastkhat.project.fetch import ECOC_TERMS, FILES, HOST, TERMS, download
    from dastkhat.project.raw import track

    wanted = set(datasets or ["digits", "letters"])
    if unknown := wanted - {remote.dataset for remote in FILES}:
        raise typer.BadParameter(f"digits, letters and ecoc can be fetched, not {min(unknown)}")
    enter_project()
    if ecoc_sets.NAME in wanted and not means_the_ecoc_sets(ecoc_sets.NAME):
        raise SettingError("params.yaml: datasets.ecoc has the folder that the paper's sets need")
    for terms in sorted({ECOC_TERMS if name == ecoc_sets.NAME else TERMS for name in wanted}):
        notify(terms)
    with project_lock():
        present = []
        try:
            for remote in (remote for remote in FILES if remote.dataset in wanted):
                target = layout.RAW / remote.dataset / remote.name
                is_new = download(remote, target, mirror or HOST)
                print(f"Fetched {target}" if is_new else f"{target} is already there")
                present.append(target)
        finally:
            track(present)


def means_the_ecoc_sets(dataset: str) -> bool:
    """A data set of the project's may have that name too."""
    from dastkhat.core.params import Params
    from dastkhat.datasets import ecoc_sets

    enter_project()
    return dataset == ecoc_sets.NAME and dataset not in Params.load()["datasets"]


def add_ecoc_sets(paths: list[Path]) -> None:
    from dastkhat.datasets import ecoc_sets
    from dastkhat.project.fetch import copy_ecoc_sets
    from dastkhat.project.raw import track

    with project_lock():
        track(added := copy_ecoc_sets(paths))
    print(f"Added {len(added)} of the {len(ecoc_sets.BLOB_IDS)} files to {ecoc_sets.FOLDER}")
    if absent := ecoc_sets.missing():
        print(f"The study also needs {', '.join(absent)}")
