"""`dastkhat data …`"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dastkhat.cli import public_data
from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, SettingError, notify
from dastkhat.core.text import printable, visible
from dastkhat.project.root import enter_project, project_lock

if TYPE_CHECKING:
    from dastkhat.models.model import Model

app = typer.Typer(help="Put files in data/raw/, see them and take them out.", no_args_is_help=True)

Dataset = Annotated[str, typer.Argument(help="A data set of params.yaml, such as digits.")]


@app.command()
def add(
    dataset: Dataset,
    paths: Annotated[
        list[Path],
        typer.Argument(help=".cdb and .mat files, and folders, zips or tars of pictures."),
    ],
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
            help="The paths are photos of this form: take in the cells of its labelled fields.",
        ),
    ] = None,
) -> None:
    """Check sources and their labels, and copy them into a data set."""
    from dastkhat.datasets.labelling import LABEL_FROM
    from dastkhat.project.intake import Options, add_sources

    if label_from is not None and not LABEL_FROM.fullmatch(label_from):
        raise typer.BadParameter(f"--label-from takes folder, name or name:N, not {label_from!r}")
    if source is not None and (not source.strip() or visible(printable(source)) != source):
        raise typer.BadParameter(f"--source takes a name of visible characters, not {source!r}")
    if source is not None and source.strip() == layout.REVIEWED:
        raise typer.BadParameter(f"--source {layout.REVIEWED} is kept for reviewed crops")
    if form and (labels or label_from):
        raise typer.BadParameter("--form gives the labels, so leave out --labels and --label-from")
    # Not resolved: a link's own name may be what gives the class or the split.
    sources = [Path(os.path.abspath(path)) for path in paths]  # noqa: PTH100
    options = Options(labels and labels.absolute(), label_from, source and source.strip(), force)
    template = form and form.absolute()
    if public_data.means_the_ecoc_sets(dataset):
        if template or options != Options():
            raise typer.BadParameter("the ECOC paper's sets take no options")
        public_data.add_ecoc_sets(sources)
        return
    alphabet = _enter(dataset)["alphabet"]
    with project_lock():
        if template:
            from dastkhat.project.sheets import add_sheets

            add_sheets(dataset, alphabet, sources, template, options, _champion(dataset))
        else:
            add_sources(dataset, alphabet, sources, options, _champion(dataset))


@app.command()
def remove(
    dataset: Dataset,
    names: Annotated[list[str], typer.Argument(help="Sources, as `data list` names them.")],
) -> None:
    """Take sources out of a data set. Their files are kept under .dastkhat/removed/."""
    from dastkhat.project import raw

    _enter(dataset)
    folder = layout.RAW / dataset
    with project_lock():
        sources = raw.find_sources(folder, [printable(name) for name in names])
        shelf = raw.remove(folder, sources)
    for source in sources:
        print(visible(printable(f"Removed {source}")))
    if shelf.exists():
        print(f"The files are now in {shelf}; delete that when you no longer need them.")
    print(
        "A champion that was trained on them stays until one beats it. "
        f"`dastkhat rollback {dataset}` restores the one before it."
    )


def _enter(dataset: str) -> dict[str, Any]:
    """The data set's entry in the project's parameters."""
    from dastkhat.core.params import Params
    from dastkhat.core.rules import suggest

    enter_project()
    datasets = Params.load()["datasets"]
    if dataset not in datasets:
        hint = suggest(dataset, datasets)
        raise SettingError(f"params.yaml has no datasets.{dataset}: add it there first ({hint})")
    return dict(datasets[dataset])


def _champion(dataset: str) -> "Model | None":
    """Never the demo's, whose opinion of real handwriting is worth nothing."""
    from dastkhat.models.model import Model
    from dastkhat.registry.aliases import NoSuchAlias
    from dastkhat.registry.lookup import model_file
    from dastkhat.registry.store import model_name

    try:
        return Model.load(model_file(f"models:/{model_name(dataset)}@champion"))
    except NoSuchAlias:
        return None
    except DastkhatError as error:
        notify(f"warning: the champion cannot check the labels, as {error}")
        return None


@app.command("list")
def list_data() -> None:
    """Show each data set's sources."""
    from dastkhat.core.params import Params
    from dastkhat.datasets.catalogue import CORRECTIONS, Settings, list_sources, place
    from dastkhat.datasets.label_map import find_label_map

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
            line = f"  {place(source, layout.RAW / dataset)}  ({megabytes:.1f} MB{count})"
            settings = Settings.of(source)
            if origin := settings.labels_file or settings.label_from:
                line += f", labels from {origin}"
            print(visible(line + (f", part of {settings.name}" if settings.name else "")))
        if (layout.RAW / dataset / CORRECTIONS).exists():
            print(f"  {CORRECTIONS}, with the decisions on suspect labels")


app.command()(public_data.fetch)
