"""Reading a data set's sources, and merging them into one table."""

import os
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from dastkhat.core.errors import DataError, notify
from dastkhat.core.tables import Table
from dastkhat.core.text import listed
from dastkhat.datasets.catalogue import Settings, added_sources, counted_as, fingerprints, place
from dastkhat.datasets.corrections import apply_corrections
from dastkhat.datasets.demo import demo_samples
from dastkhat.datasets.links import is_stamped, linked_folders
from dastkhat.datasets.pointers import require_tracked_files
from dastkhat.datasets.reviewed import reviewed_samples
from dastkhat.datasets.sources import Sample, Source
from dastkhat.datasets.tabulation import tabulate
from dastkhat.files.names import is_housekeeping, is_stray

# Takes the sources and the data set's name, and raises if their labels cannot be believed.
LabelCheck = Callable[[Sequence[Source], str], None]


def read_dataset(
    folder: Path, alphabet: str, demo_per_class: int | None, seed: int, check: LabelCheck
) -> Table:
    """The glyphs of the data set in `folder`, or demo glyphs if it holds no files."""
    require_tracked_files(folder)
    # DVC hashes the folder after the stage, and would count a file that came meanwhile as read.
    while True:
        before = _listing(folder)
        table = _read(folder, alphabet, demo_per_class, seed, check)
        if _listing(folder) == before:
            _warn_of_links(folder)
            return table
        notify(f"{folder} changed while it was read; reading it again")


def _warn_of_links(folder: Path) -> None:
    if (links := linked_folders(folder)) and not is_stamped(folder):
        notify(
            f"warning: DVC does not see into the linked folder {listed(map(str, links))}. "
            "`dastkhat run` and `dastkhat retrain` notice changes there, but `dvc repro` does not."
        )


def _listing(folder: Path) -> set[tuple[str, int, int]]:
    found = set()
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not is_stray(name)]
        for path in (Path(parent, name) for name in names if not is_housekeeping(name)):
            status = path.lstat()
            found.add((str(path), status.st_size, status.st_mtime_ns))
    return found


def _read(
    folder: Path, alphabet: str, demo_per_class: int | None, seed: int, check: LabelCheck
) -> Table:
    if paths := added_sources(folder):
        samples = _read_sources(paths, alphabet, folder, check)
    elif demo_per_class and alphabet != "any":
        notify(demo_notice(folder.name))
        samples = demo_samples(alphabet, demo_per_class, seed)
    else:
        raise DataError(f"{folder} holds no data. Run `dastkhat data add {folder.name} PATH`.")
    samples = samples + reviewed_samples(folder, samples)
    table = apply_corrections(tabulate(samples, folder.name, demo=not paths), folder)
    if raw := fingerprints(folder):
        table.about["raw"] = raw
    return table


def _read_sources(
    paths: list[Path], alphabet: str, folder: Path, check: LabelCheck
) -> list[Sample]:
    sources = [Source.read(path, alphabet, Settings.of(path), folder) for path in paths]
    check(sources, folder.name)
    _tell_what_is_missing(sources)
    samples = _merge((place(source.path, folder), _placed(source, folder)) for source in sources)
    if not samples:
        raise DataError(f"{folder} holds files, but no labelled images among them")
    return samples


def _placed(source: Source, folder: Path) -> list[Sample]:
    where = place(source.path, folder)
    name = counted_as(source.path, source.settings, folder)
    above = "".join(where.rpartition("/")[:2])
    return [
        sample._replace(source=above + sample.source, source_name=name) for sample in source.samples
    ]


def _tell_what_is_missing(sources: list[Source]) -> None:
    for source in sources:
        for line in source.omissions():
            notify(f"{source.shown}: {line}")
    # One map may serve several sources, so a row is unused only if none of them used it.
    used = {row for source in sources for row in source.rows_used}
    rows = [row for source in sources if source.pictures for row in source.labeller.rows or ()]
    if unused := [row for row in rows if row not in used]:
        notify(f"no images were found for these rows of labels: {listed(unused)}")


def demo_notice(dataset: str) -> str:
    return (
        f"*** DEMO DATA: data/raw/{dataset} is empty, so its glyphs are generated and its figures\n"
        "*** say nothing about real handwriting. Get the real data with `dastkhat data fetch`,\n"
        f"*** or add your own with `dastkhat data add {dataset} PATH`."
    )


def _merge(sources: Iterable[tuple[str, list[Sample]]]) -> list[Sample]:
    """A source that mostly repeats earlier ones adds only what is new in it. A few identical
    images are no repeat: small zeros come out the same by chance."""
    merged: list[Sample] = []
    seen = Counter[tuple[bytes, str, bool]]()
    labels: dict[bytes, str] = {}
    for name, samples in sources:
        keys = [(sample.digest, sample.kind.label, sample.is_test) for sample in samples]
        repeats = Counter(keys) & seen
        if 2 * repeats.total() > len(samples):
            notify(f"{name}: {repeats.total()} images repeat another source; counted once")
        else:
            repeats.clear()
        disputed = sum(labels.get(digest, label) != label for digest, label, _ in keys)
        if disputed:
            notify(f"warning: {name}: {disputed} images have another label in another source")
        labels.update((digest, label) for digest, label, _ in keys)
        for key, sample in zip(keys, samples, strict=True):
            if repeats[key]:
                repeats[key] -= 1
            else:
                seen[key] += 1
                merged.append(sample)
    return merged
