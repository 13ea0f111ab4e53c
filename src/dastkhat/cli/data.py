"""`dastkhat data …`"""

from pathlib import Path
from typing import Annotated

import typer

from dastkhat.cli.forms import Key
from dastkhat.core import layout
from dastkhat.core.text import visible
from dastkhat.project.folder import ProjectFolder
from dastkhat.project_api import Project

app = typer.Typer(help="Put files in data/raw/, see them and take them out.", no_args_is_help=True)

Dataset = Annotated[
    str, typer.Argument(help="A data set of params.yaml, such as digits; or latin or printed.")
]


@app.command()
def add(
    dataset: Annotated[
        str,
        typer.Argument(
            help="A data set of params.yaml, such as digits; or latin or printed. With --truth it "
            "may be left out."
        ),
    ],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            help=".cdb and .mat files, and folders, zips or tars of pictures. For latin also IDX "
            "files, and for printed fonts."
        ),
    ] = None,
    labels: Annotated[
        Path | None,
        typer.Option(
            help="For these sources: a CSV of class and character, which also selects the "
            "classes, or of file and label."
        ),
    ] = None,
    label_from: Annotated[
        str | None,
        typer.Option(
            metavar="folder|name|name:N",
            help="What holds each picture's label. N is a part of the name, from 1, or from -1 "
            "at its end.",
        ),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Count these as one source, with others of that name."),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Add them even if their labels look wrong.")
    ] = False,
    form: Annotated[
        Path | None,
        typer.Option(
            metavar="FORM.yaml",
            help="The paths are photos of this form: take in the cells of its labelled fields. "
            "With --truth it may be a folder of templates.",
        ),
    ] = None,
    truth: Annotated[
        Path | None,
        typer.Option(help="A CSV or xlsx file with what a typist read on each of those forms."),
    ] = None,
    key: Key = None,
) -> None:
    """Check sources and their labels, and copy them into a data set."""
    if not truth:
        if key or not paths:
            raise typer.BadParameter("--key needs --truth" if key else "give the PATHS to add")
        Project().add_data(
            dataset,
            *paths,
            labels=labels,
            label_from=label_from,
            source=source,
            force=force,
            form=form,
        )
        return
    if not form or labels or label_from:
        raise typer.BadParameter("--truth needs --form, and takes no --labels or --label-from")
    is_named = (
        paths
        and not Path(dataset).exists()
        and dataset in ProjectFolder.here().params()["datasets"]
    )
    Project().add_typed_forms(
        *([] if is_named else [dataset]),
        *(paths or []),
        form=form,
        truth=truth,
        key=key,
        datasets=dataset if is_named else None,
        source=source,
        force=force,
    )


@app.command()
def remove(
    dataset: Dataset,
    names: Annotated[list[str], typer.Argument(help="Sources, as `data list` names them.")],
) -> None:
    """Take sources out of a data set. Their files are kept under .dastkhat/removed/."""
    Project().remove_data(dataset, *names)


@app.command("list")
def list_data() -> None:
    """Show each data set's sources."""
    from dastkhat.datasets.catalogue import CORRECTIONS, Settings, list_sources, place
    from dastkhat.datasets.label_map import find_label_map

    project = ProjectFolder.here()
    params = project.params()
    extras = [
        name for name in layout.EXTRAS if params.has_network or list_sources(project.raw(name))
    ]
    own = params["datasets"]
    for dataset, entry in (own | {name: {} for name in extras if name not in own}).items():
        folder = project.raw(dataset)
        sources = list_sources(folder)
        empty = "no files, so demo glyphs are used" if "demo_per_class" in entry else "no files"
        label_map = find_label_map(folder)
        mapped = f", with the label map {label_map.name}" if label_map else ""
        found = f"{len(sources)} source{'s' * (len(sources) > 1)}{mapped}"
        print(f"{dataset}: {found if sources else empty}")
        for source in sources:
            files = [path for path in (source, *source.rglob("*")) if path.is_file()]
            count = f", {len(files):,} files" * source.is_dir()
            megabytes = sum(path.stat().st_size for path in files) / 1e6
            line = f"  {place(source, folder)}  ({megabytes:.1f} MB{count})"
            settings = Settings.of(source)
            if origin := settings.labels_file or settings.label_from:
                line += f", labels from {origin}"
            print(visible(line + (f", part of {settings.name}" if settings.name else "")))
        if (folder / CORRECTIONS).exists():
            print(f"  {CORRECTIONS}, with the decisions on suspect labels")


@app.command()
def fetch(
    datasets: Annotated[
        list[str] | None,
        typer.Argument(
            help="digits, letters, latin or printed, by default all four; or ecoc, for that "
            "paper's study."
        ),
    ] = None,
    mirror: Annotated[
        str | None, typer.Option(help="A server with the same paths, in place of GitHub.")
    ] = None,
) -> None:
    """Download Hoda, MNIST and a font, or the ECOC paper's sets."""
    Project().fetch_data(datasets, mirror=mirror)
