"""`dastkhat data …`"""

from pathlib import Path
from typing import Annotated

import typer

from dastkhat.cli.forms import Key
from dastkhat.core import layout
from dastkhat.core.text import visible
from dastkhat.project.folder import ProjectFolder
from dastkhat.project_api import Project

app = typer.Typer(help="Add, list and remove training data.", no_args_is_help=True)

Dataset = Annotated[
    str, typer.Argument(help="digits, letters, latin, printed, or another data set of params.yaml.")
]


@app.command()
def add(
    dataset: Annotated[
        str,
        typer.Argument(
            help="digits, letters, latin, printed, or another data set of params.yaml. With "
            "--truth you can leave it out."
        ),
    ],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            help="Folders or archives of pictures, or Hoda's .cdb and .mat files. For latin, also "
            "MNIST's files. For printed, font files."
        ),
    ] = None,
    labels: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A CSV file that gives the labels. Its columns are `class` and `character`, or "
            "`file` and `label`. Pictures that it does not list are left out.",
        ),
    ] = None,
    label_from: Annotated[
        str | None,
        typer.Option(
            metavar="folder|name|name:N",
            help="Where each picture's label is: in its folder's name, in its own name, or in "
            "part N of its name. -1 is the last part.",
        ),
    ] = None,
    source: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Count these files as one source with this name. Each source is measured by "
            "itself.",
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Add them even if their labels look wrong.")
    ] = False,
    form: Annotated[
        Path | None,
        typer.Option(
            metavar="FORM.yaml",
            help="The paths are filled copies of this form, such as a sheet from `form sheet`. "
            "With --truth it can be a folder of such YAML files.",
        ),
    ] = None,
    truth: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A CSV or xlsx file with the values of those forms, as a person typed them.",
        ),
    ] = None,
    key: Key = None,
) -> None:
    """Add labelled handwriting to the project.

    It checks the files and their labels, and copies them to data/raw/. Then run `retrain`.
    """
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
    names: Annotated[
        list[str], typer.Argument(help="Files or folders, as `data list` shows them.")
    ],
) -> None:
    """Take files or folders out of a data set.

    They are moved to .dastkhat/removed/, and not deleted.
    """
    Project().remove_data(dataset, *names)


@app.command("list")
def list_data() -> None:
    """Show the files and folders of each data set."""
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
            help="Any of digits, letters, latin and printed. By default, all four. ecoc gets the "
            "data of the paper on error-correcting output codes."
        ),
    ] = None,
    mirror: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="Download from this server, which has the same paths as GitHub."
        ),
    ] = None,
) -> None:
    """Download public training data.

    It gets Hoda's Persian digits and letters, MNIST's Latin digits, and the font Vazirmatn. Hoda is
    for research and non-commercial use only.
    """
    Project().fetch_data(datasets, mirror=mirror)
