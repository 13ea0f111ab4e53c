"""Taking sources in: read them, say what was understood, and refuse what looks wrong."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DataError, OptionError, notify
from dastkhat.core.text import canonical, listed, printable, visible
from dastkhat.datasets.catalogue import Settings, added_sources, place
from dastkhat.datasets.label_map import LabelMap
from dastkhat.datasets.labelling import LABEL_FROM
from dastkhat.datasets.manifest import Manifest
from dastkhat.datasets.reviewed import reviewed_folder
from dastkhat.datasets.sources import Source
from dastkhat.datasets.typed import is_typed
from dastkhat.files.names import is_stray, natural_order
from dastkhat.labels.at_add import check_new_sources
from dastkhat.labels.issue import of_severity
from dastkhat.models.model import Model
from dastkhat.project.folder import ProjectFolder
from dastkhat.sources import storage
from dastkhat.sources.tracking import track


@dataclass(frozen=True)
class Options:
    """Those of `dastkhat data add`. `name` is its `--source`."""

    labels: Path | None = None
    label_from: str | None = None
    name: str | None = None
    force: bool = False

    def __post_init__(self) -> None:
        if self.label_from is not None and not LABEL_FROM.fullmatch(self.label_from):
            raise OptionError(f"--label-from takes folder, name or name:N, not {self.label_from!r}")
        if self.name is None:
            return
        if not self.name or visible(printable(self.name)) != self.name:
            raise OptionError(f"--source takes a name of visible characters, not {self.name!r}")
        if not layout.is_representative(self.name):
            raise OptionError(f"--source {self.name} is reserved for reviewed crops")


@dataclass(frozen=True)
class Destination:
    """The data set that sources go into, and the champion that checks their labels."""

    project: ProjectFolder
    dataset: str
    alphabet: str
    champion: Model | None = None

    @property
    def folder(self) -> Path:
        return self.project.raw(self.dataset)


def add_sources(
    into: Destination, paths: Sequence[Path], options: Options, *, is_temporary: bool = False
) -> None:
    """Read every source through, then copy them in: a bad one leaves the data set as it was."""
    folder, labelling = into.folder, _labelling(options, into.alphabet)
    if options.force and [path.resolve() for path in paths] == [reviewed_folder(folder).resolve()]:
        _trust_reviewed(into)
        return
    sources = []
    for path in dict.fromkeys(paths):
        check_path(path, folder)
        earlier = (
            Settings.of(there) if (there := storage.place_for(path, folder)).exists() else None
        )
        # Adding a source again changes only what is asked for.
        settings = labelling or earlier or Settings()
        name = options.name or (earlier.name if earlier else None)
        sources.append(_read(path, into.alphabet, replace(settings, name=name), folder))
        sources[-1].is_temporary = is_temporary
    for source in sources:
        print(_understood(source), flush=True)
    trusted, stored = _check_labels(into, sources, options.force), []
    try:
        for source in sources:
            stored += _store(into, source, source.path in trusted)
    finally:
        track(into.project, stored)


def _check_labels(into: Destination, sources: Sequence[Source], force: bool) -> set[Path]:
    """Returns the sources whose issues are now settled, so that later checks pass over them."""
    has_letters = into.alphabet == "letters" and _has_letters(into.folder, sources)
    issues = check_new_sources(sources, into.champion, has_letters)
    if (errors := of_severity(issues, "error")) and not force:
        causes = "\n".join(map(str, errors))
        raise DataError(f"{causes}\nNothing was added. If all is as it should be, pass `--force`.")
    for note in of_severity(issues, "note"):
        print(note, flush=True)
    for issue in of_severity(issues, "error", "warning"):
        notify(f"warning: {issue}")
    settled = of_severity(issues, "error", "cleared")
    return {source.path for issue in settled for source in issue.sources}


def _trust_reviewed(into: Destination) -> None:
    project, source = into.project, reviewed_folder(into.folder)
    if not source.exists():
        raise DataError(f"{project.shown(source)}: no such file or folder")
    track(project, storage.store(project, source, source, Settings(trusted=True), into.folder))
    print(f"Promotion now takes the labels of {project.shown(source)} as they are")


def _labelling(options: Options, alphabet: str) -> Settings | None:
    if options.labels is None:
        return Settings(label_from=options.label_from) if options.label_from else None
    file = printable(options.labels.name)
    manifest = Manifest.read(options.labels, alphabet)
    if manifest is None:
        classes = LabelMap.read(options.labels, alphabet).classes
        return Settings(label_from=options.label_from, labels=classes, labels_file=file)
    if options.label_from:
        raise DataError(f"{options.labels}: it labels each file itself, so leave out --label-from")
    return Settings(label_from="manifest", labels=manifest.classes, labels_file=file)


def check_path(path: Path, folder: Path) -> None:
    if not path.exists():
        raise DataError(f"{path}: no such file or folder")
    if folder.resolve().is_relative_to(path.resolve()):
        raise DataError(f"{path}: holds {folder} itself")
    if not layout.is_representative(path.name):
        raise DataError(f"{path}: that name is reserved for reviewed crops. Rename it.")
    if is_stray(path.name):
        raise DataError(f"{path}: its name is that of a hidden file or a document")


def _read(path: Path, alphabet: str, settings: Settings, folder: Path) -> Source:
    source = Source.read(path, alphabet, settings, folder)
    if not source.samples:
        cause = "; ".join(["no labelled images in it", *source.omissions()])
        if source.left_out:
            cause += f". The labels come from {source.labeller.origin}, whose rows are "
            cause += listed(source.labeller.rows or ())
        raise DataError(f"{source.shown}: {cause}")
    return source


def _has_letters(folder: Path, adding: Sequence[Source]) -> bool:
    """Whether the data set has classes with a known letter. It matters only for ones without."""
    if all(sample.kind.text for source in adding for sample in source.samples):
        return False
    replaced = {storage.place_for(source.path, folder) for source in adding}
    others = (path for path in added_sources(folder) if path not in replaced)
    return any(
        sample.kind.text
        for path in others
        for sample in Source.read(path, "letters", Settings.of(path), folder).samples
    )


def _understood(source: Source) -> str:
    counts = Counter(sample.kind for sample in source.samples)
    origins = [source.labeller.origin] if source.pictures else []
    records = "typed forms" if is_typed(source.path) else "Hoda's records"
    origins += [records] * (len(source.samples) > len(source.pictures))
    names = {picture.sample.kind: picture.label.named_by for picture in source.pictures}
    by_manifest, classes = source.settings.label_from == "manifest", []
    for kind in sorted(counts, key=lambda kind: natural_order(kind.label)):
        name = names.get(kind, kind.text)
        is_translated = not by_manifest and canonical(name) != canonical(kind.shown)
        classes.append(f"{kind.shown}{f' ({name})' * is_translated}: {counts[kind]:,}")
    lines = [
        f"{printable(source.path.name)}: {counts.total():,} images in {len(counts)} "
        f"class{'es' * (len(counts) > 1)}, labelled by {' and '.join(origins)}",
        *("   ".join(classes[start : start + 5]) for start in range(0, len(classes), 5)),
        *source.omissions(),
    ]
    if tests := sum(sample.is_test for sample in source.samples):
        lines.append(f"{tests:,} are marked as test images, by the word `test` in their paths")
    return "\n  ".join(map(visible, lines))


def _store(into: Destination, source: Source, trusted: bool) -> list[Path]:
    project, folder = into.project, into.folder
    target = storage.place_for(source.path, folder)
    shown = project.shown(target)
    settings = replace(source.settings, trusted=trusted or source.settings.trusted)
    if not target.exists():
        if target.parent != folder and (folder / target.name).exists():
            notify(
                f"warning: {project.shown(folder / target.name)} is another source of that name, "
                "and stays. If this one replaces it, take it out with `dastkhat data remove`."
            )
        outcome = f"Added {shown}: {len(source.samples):,} images"
    elif settings != Settings.of(target):
        outcome = f"{shown} is already there, and is now read in this way"
    else:
        outcome = f"{shown} is already there"
    stored = storage.store(project, source.path, target, settings, folder)
    if settings.name and settings.name != place(target, folder):
        outcome += f", as part of {settings.name}"
    print(visible(outcome), flush=True)
    return stored
