"""Taking sources in: read them, say what was understood, and refuse what looks wrong."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dastkhat.core import layout
from dastkhat.core.errors import DataError, notify
from dastkhat.core.text import canonical, listed, printable, visible
from dastkhat.datasets.catalogue import Settings, added_sources, place
from dastkhat.datasets.label_map import LabelMap
from dastkhat.datasets.manifest import Manifest
from dastkhat.datasets.sources import Source
from dastkhat.files.names import is_stray, natural_order
from dastkhat.models.model import Model
from dastkhat.project import raw
from dastkhat.project.vetting import vet


@dataclass(frozen=True)
class Options:
    """Those of `dastkhat data add`."""

    labels: Path | None = None
    label_from: str | None = None
    name: str | None = None
    force: bool = False


def add_sources(
    dataset: str,
    alphabet: str,
    paths: Sequence[Path],
    options: Options,
    champion: Model | None,
    *,
    is_temporary: bool = False,
) -> None:
    """Read every source through, then copy them in: a bad one leaves the data set as it was."""
    folder, labelling = layout.RAW / dataset, _labelling(options, alphabet)
    reviewed = (folder / layout.REVIEWED).resolve()
    if options.force and [path.resolve() for path in paths] == [reviewed]:
        _trust_reviewed(folder)
        return
    sources = []
    for path in dict.fromkeys(paths):
        _check_path(path, folder)
        earlier = Settings.of(there) if (there := raw.place_for(path, folder)).exists() else None
        # Adding a source again changes only what is asked for.
        settings = labelling or earlier or Settings()
        name = options.name or (earlier.name if earlier else None)
        sources.append(_read(path, alphabet, replace(settings, name=name), folder))
        sources[-1].is_temporary = is_temporary
    for source in sources:
        print(_understood(source), flush=True)
    has_letters = alphabet == "letters" and _has_letters(folder, sources)
    findings = vet(sources, champion, has_letters)
    if findings.objections and not options.force:
        causes = "\n".join(map(str, findings.objections))
        raise DataError(f"{causes}\nNothing was added. If all is as it should be, pass `--force`.")
    for note in findings.notes:
        print(note, flush=True)
    for finding in (*findings.objections, *findings.warnings):
        notify(f"warning: {finding}")
    doubted = [source for finding in findings.objections for source in finding.sources]
    trusted = {source.path for source in (*doubted, *findings.settled)}
    stored = []
    try:
        for source in sources:
            stored += _store(source, folder, source.path in trusted)
    finally:
        raw.track(stored)


def _trust_reviewed(folder: Path) -> None:
    if not (source := folder / layout.REVIEWED).exists():
        raise DataError(f"{source}: no such file or folder")
    raw.track(raw.store(source, source, Settings(trusted=True), folder))
    print(f"Promotion now takes the labels of {source} as they are")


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


def _check_path(path: Path, folder: Path) -> None:
    if not path.exists():
        raise DataError(f"{path}: no such file or folder")
    if folder.resolve().is_relative_to(path.resolve()):
        raise DataError(f"{path}: holds {folder} itself")
    if path.name == layout.REVIEWED:
        raise DataError(f"{path}: that name is kept for reviewed crops. Rename it.")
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
    replaced = {raw.place_for(source.path, folder) for source in adding}
    others = (path for path in added_sources(folder) if path not in replaced)
    return any(
        sample.kind.text
        for path in others
        for sample in Source.read(path, "letters", Settings.of(path), folder).samples
    )


def _understood(source: Source) -> str:
    counts = Counter(sample.kind for sample in source.samples)
    origins = [source.labeller.origin] if source.pictures else []
    origins += ["Hoda's records"] * (len(source.samples) > len(source.pictures))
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


def _store(source: Source, folder: Path, trusted: bool) -> list[Path]:
    target = raw.place_for(source.path, folder)
    settings = replace(source.settings, trusted=trusted or source.settings.trusted)
    if not target.exists():
        if target.parent != folder and (folder / target.name).exists():
            notify(
                f"warning: {folder / target.name} is another source of that name, and stays. If "
                "this one replaces it, take it out with `dastkhat data remove`."
            )
        outcome = f"Added {target}: {len(source.samples):,} images"
    elif settings != Settings.of(target):
        outcome = f"{target} is already there, and is now read in this way"
    else:
        outcome = f"{target} is already there"
    stored = raw.store(source.path, target, settings, folder)
    if settings.name and settings.name != place(target, folder):
        outcome += f", as part of {settings.name}"
    print(visible(printable(outcome)), flush=True)
    return stored
