"""`dastkhat data …`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from dastkhat.core import layout
from dastkhat.core.errors import SettingError, notify
from dastkhat.core.text import printable
from dastkhat.project.root import enter_project, project_lock

app = typer.Typer(help="Put files in data/raw/, and see what is there.", no_args_is_help=True)


@app.command()
def add(
    dataset: Annotated[str, typer.Argument(help="A data set of params.yaml, such as digits.")],
    paths: Annotated[
        list[Path],
        typer.Argument(help=".cdb and .mat files, and folders or zips of class folders."),
    ],
    labels: Annotated[
        Path | None,
        typer.Option(help="A CSV of class and character, which also selects the classes."),
    ] = None,
) -> None:
    """Check sources and copy them into a data set."""
    from dastkhat.core.params import Params
    from dastkhat.core.rules import suggest
    from dastkhat.project.raw import add_sources

    # Not resolved: a link's own name may be what gives the class or the split.
    sources = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100
    labels = labels and labels.absolute()
    enter_project()
    datasets = Params.load()["datasets"]
    if dataset not in datasets:
        hint = suggest(dataset, datasets)
        raise SettingError(f"params.yaml has no datasets.{dataset}: add it there first ({hint})")
    with project_lock():
        add_sources(dataset, datasets[dataset]["alphabet"], sources, labels)


@app.command("list")
def list_data() -> None:
    """Show each data set's sources."""
    from dastkhat.core.params import Params
    from dastkhat.datasets.label_map import find_label_map
    from dastkhat.datasets.sources import list_sources

    enter_project()
    for dataset, entry in Params.load()["datasets"].items():
        sources = list_sources(layout.RAW / dataset)
        empty = "no files, so demo glyphs are used" if "demo_per_class" in entry else "no files"
        label_map = find_label_map(layout.RAW / dataset)
        mapped = f", with the label map {label_map.name}" if label_map else ""
        found = f"{len(sources)} source{'s' * (len(sources) > 1)}{mapped}"
        print(f"{dataset}: {found if sources else empty}")
        for source in sources:
            files = [path for path in (source, *source.rglob("*")) if path.is_file()]
            count = f", {len(files):,} files" * source.is_dir()
            megabytes = sum(path.stat().st_size for path in files) / 1e6
            print(f"  {printable(source.name)}  ({megabytes:.1f} MB{count})")


@app.command()
def fetch(
    datasets: Annotated[
        list[str] | None, typer.Argument(help="digits, letters, or by default both.")
    ] = None,
    mirror: Annotated[
        str | None, typer.Option(help="A server with the same paths, in place of GitHub.")
    ] = None,
) -> None:
    """Download Hoda's digits and letters."""
    from dastkhat.project.fetch import FILES, HOST, TERMS, download
    from dastkhat.project.raw import track

    if unknown := set(datasets or []) - {remote.dataset for remote in FILES}:
        raise typer.BadParameter(f"only digits and letters can be fetched, not {min(unknown)}")
    enter_project()
    notify(TERMS)
    with project_lock():
        for remote in FILES:
            if not datasets or remote.dataset in datasets:
                target = layout.RAW / remote.dataset / remote.name
                print(
                    f"Fetched {target}"
                    if download(remote, target, mirror or HOST)
                    else f"{target} is already there"
                )
                track([target])
