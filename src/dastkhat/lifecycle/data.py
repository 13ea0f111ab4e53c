"""Adding, fetching and removing a data set's sources."""

from collections.abc import Sequence
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError, DataError, OptionError, SettingError, notify
from dastkhat.core.rules import suggest
from dastkhat.core.text import printable, visible
from dastkhat.datasets import ecoc_sets
from dastkhat.models.model import Model
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.aliases import NoSuchAlias
from dastkhat.registry.lookup import load_model, model_file
from dastkhat.registry.store import Store
from dastkhat.sources import storage
from dastkhat.sources.adding import Destination, Options, add_sources
from dastkhat.sources.extras import add_extras
from dastkhat.sources.tracking import track


def add_data(
    project: ProjectFolder, dataset: str, paths: Sequence[Path], options: Options, form: Path | None
) -> None:
    """With a `form`, the paths are photos of it."""
    if form and (options.labels or options.label_from):
        raise OptionError("--form gives the labels, so leave out --labels and --label-from")
    if _is_built_in(project, dataset, ecoc_sets.NAME):
        if form or options != Options():
            raise OptionError("the ECOC paper's sets take no options")
        _add_ecoc_sets(project, paths)
        return
    if _is_built_in(project, dataset, *layout.EXTRAS):
        if form or options != Options():
            raise OptionError(f"{dataset} takes no options")
        with project.lock():
            add_extras(project, dataset, paths)
        if not project.params().has_network:
            notify(f"note: only a network learns from {dataset}, and params.yaml has no `network`")
        return
    alphabet = _alphabet(project, dataset)
    with project.lock():
        into = Destination(project, dataset, alphabet, _champion(project, dataset))
        if form:
            from dastkhat.sources.sheets import add_sheets

            add_sheets(into, paths, form, options)
        else:
            add_sources(into, paths, options)


def add_typed(
    project: ProjectFolder,
    datasets: Sequence[str],
    paths: Sequence[Path],
    form: Path,
    truth: Path,
    key: str | None,
    options: Options,
) -> None:
    """To these data sets, or else to the first production one of each alphabet."""
    from dastkhat.sources.typed_forms import add_typed_forms

    chosen = dict[str, str]()
    for name in datasets or project.params()["production"]["datasets"]:
        chosen.setdefault(_alphabet(project, name), name)
    with project.lock():
        destinations = [
            Destination(project, name, alphabet, _champion(project, name))
            for alphabet, name in chosen.items()
        ]
        add_typed_forms(destinations, paths, form, truth, key, options)


def remove_data(project: ProjectFolder, dataset: str, names: Sequence[str]) -> None:
    if not _is_built_in(project, dataset, ecoc_sets.NAME, *layout.EXTRAS):
        _alphabet(project, dataset)
    folder = project.raw(dataset)
    with project.lock():
        sources = storage.find_sources(project, folder, [printable(name) for name in names])
        kept = storage.remove(project, folder, sources)
    for source in sources:
        print(visible(f"Removed {project.shown(source)}"))
    if kept.exists():
        shown = project.shown(kept)
        print(f"The files are now in {shown}; delete that when you no longer need them.")
    print(
        "A champion that was trained on them stays until one beats it. "
        f"`dastkhat rollback {dataset}` restores the one before it."
    )


def fetch_data(project: ProjectFolder, datasets: Sequence[str], mirror: str | None) -> None:
    from dastkhat.sources.fetch import FILES, HOST, TERMS, download

    extras = [name for name in layout.EXTRAS if _is_built_in(project, name, *layout.EXTRAS)]
    wanted = set(datasets or ["digits", "letters", *extras * project.params().has_network])
    if unknown := wanted - TERMS.keys():
        raise OptionError(f"{', '.join(TERMS)} can be fetched, not {min(unknown)}")
    for name in wanted & {ecoc_sets.NAME, *layout.EXTRAS} & project.params()["datasets"].keys():
        raise SettingError(f"params.yaml: datasets.{name} has the folder that those files need")
    for terms in dict.fromkeys(TERMS[name] for name in TERMS if name in wanted):
        notify(terms)
    with project.lock():
        present = []
        try:
            for dataset in (name for name in TERMS if name in wanted):
                files = [remote for remote in FILES if remote.dataset == dataset]
                try:
                    for remote in files:
                        target = project.raw(dataset) / remote.name
                        is_new = download(remote, target, mirror or HOST)
                        shown = project.shown(target)
                        print(f"Fetched {shown}" if is_new else f"{shown} is already there")
                        present.append(target)
                except DataError as error:
                    if datasets or dataset not in extras:
                        raise
                    # A mirror that was set up for Hoda alone must go on working.
                    notify(f"warning: {dataset} is incomplete. {error}")
        finally:
            track(project, present)


def _alphabet(project: ProjectFolder, dataset: str) -> str:
    datasets = project.params()["datasets"]
    if dataset not in datasets:
        hint = suggest(dataset, datasets)
        raise SettingError(f"params.yaml has no datasets.{dataset}: add it there first ({hint})")
    return str(datasets[dataset]["alphabet"])


def _champion(project: ProjectFolder, dataset: str) -> Model | None:
    """Never the demo's, which knows nothing of real handwriting."""
    try:
        store = Store.locate(project)
        return load_model(store, model_file(f"models:/{store.model_name(dataset)}@champion", store))
    except NoSuchAlias:
        return None
    except DastkhatError as error:
        notify(f"warning: the champion cannot check the labels, as {error}")
        return None


def _is_built_in(project: ProjectFolder, dataset: str, *names: str) -> bool:
    """Whether it means one of these. A data set of the project's may have such a name too."""
    return dataset in names and dataset not in project.params()["datasets"]


def _add_ecoc_sets(project: ProjectFolder, paths: Sequence[Path]) -> None:
    from dastkhat.sources.fetch import copy_ecoc_sets

    folder = project / ecoc_sets.FOLDER
    with project.lock():
        track(project, added := copy_ecoc_sets(list(paths), folder))
    print(f"Added {len(added)} of the {len(ecoc_sets.BLOB_IDS)} files to {project.shown(folder)}")
    if absent := ecoc_sets.missing(folder):
        print(f"The study also needs {', '.join(absent)}")
