"""Merging a data set's sources into one table, with ids and splits that follow the content."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import polars as pl

from dastkhat.core.errors import DataError, notify
from dastkhat.core.layout import REVIEWED
from dastkhat.core.tables import Table
from dastkhat.core.text import listed
from dastkhat.datasets.catalogue import Settings, added_sources, counted_as, fingerprints, place
from dastkhat.datasets.demo import demo_samples
from dastkhat.datasets.doubts import batches, folder_doubts, unknown_letters
from dastkhat.datasets.links import is_stamped, linked_folders
from dastkhat.datasets.reviewed import reviewed_samples
from dastkhat.datasets.rulings import apply_rulings
from dastkhat.datasets.sources import Sample, Source
from dastkhat.files.names import is_housekeeping, is_stray, natural_order


def ingest(folder: Path, alphabet: str, demo_per_class: int | None = None, seed: int = 0) -> Table:
    """The glyphs of the data set in `folder`, or demo glyphs if it holds no files."""
    # DVC hashes the folder after the stage, and would count a file that came meanwhile as read.
    while True:
        before = _listing(folder)
        table = _read(folder, alphabet, demo_per_class, seed)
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


def _read(folder: Path, alphabet: str, demo_per_class: int | None, seed: int) -> Table:
    if paths := added_sources(folder):
        samples = _read_sources(paths, alphabet, folder)
    elif demo_per_class and alphabet != "any":
        notify(demo_notice(folder.name))
        samples = demo_samples(alphabet, demo_per_class, seed)
    else:
        raise DataError(f"{folder} holds no data. Run `dastkhat data add {folder.name} PATH`.")
    samples = samples + reviewed_samples(folder, samples)
    table = apply_rulings(tabulate(samples, folder.name, demo=not paths), folder)
    if raw := fingerprints(folder):
        table.about["raw"] = raw
    return table


def _read_sources(paths: list[Path], alphabet: str, folder: Path) -> list[Sample]:
    sources = [Source.read(path, alphabet, Settings.of(path), folder) for path in paths]
    _check_labels(sources, folder)
    if alphabet == "letters":
        _check_letters(sources, folder)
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


def _check_labels(sources: list[Source], folder: Path) -> None:
    for batch in batches(sources):
        for doubt in folder_doubts(batch):
            message = f"{listed(source.shown for source in batch)}: {doubt.message}"
            if doubt.grave:
                raise DataError(f"{message} {_how_to_pass(folder)}")
            notify(f"warning: {message}")


def _check_letters(sources: list[Source], folder: Path) -> None:
    """A folder whose letter is unknown would become a second class of a letter that has one."""
    if not any(sample.kind.text for source in sources for sample in source.samples):
        return
    for source in sources:
        unknown = [item.label.named_by for item in source.pictures if not item.sample.kind.text]
        if unknown and not source.settings.trusted:
            raise DataError(f"{source.shown}: {unknown_letters(unknown)} {_how_to_pass(folder)}")


def _how_to_pass(folder: Path) -> str:
    return f"Give options to `dastkhat data add {folder.name} PATH`, with the path as it is."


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


def split_of(digest: bytes, is_test: bool, pooled: bool) -> str:
    """Two independent parts of the hash decide, so that pooling never moves the holdout's line."""
    if int.from_bytes(digest[:8]) % 5 == 0 if pooled else is_test:
        return "test"
    return "holdout" if int.from_bytes(digest[8:]) % 10 == 0 else "train"


def tabulate(samples: list[Sample], dataset: str, demo: bool) -> Table:
    texts = _class_texts(samples, dataset)
    tests = sum(sample.is_test for sample in samples)
    added = sum(sample.source_name != REVIEWED for sample in samples)
    pooled = tests == 0 or added - tests < tests
    # Reviewed crops are the hard ones, so nothing is measured or calibrated on them.
    splits = [
        "train" if item.source_name == REVIEWED else split_of(item.digest, item.is_test, pooled)
        for item in samples
    ]
    counts = Counter(splits)
    training = [sample for sample, split in zip(samples, splits, strict=True) if split != "test"]
    if not counts["test"] or len({sample.kind.label for sample in training}) < 2:
        raise DataError(
            f"{dataset} has {len(samples)} images in {len(texts)} classes: too few to train on "
            "two classes and keep some for testing"
        )
    if pooled:
        notify(f"{dataset}: no usable split of its own, so it is pooled and split 80/20 by content")
    trained_on = {sample.digest for sample in training}
    rows = pl.DataFrame(
        {
            "id": _ids(samples),
            "label": [sample.kind.label for sample in samples],
            "split": splits,
            "source": [sample.source for sample in samples],
            "height": pl.Series([sample.glyph.shape[0] for sample in samples], dtype=pl.UInt16),
            "width": pl.Series([sample.glyph.shape[1] for sample in samples], dtype=pl.UInt16),
            "pixels": [sample.glyph.tobytes() for sample in samples],
            "source_name": [sample.source_name for sample in samples],
        }
    ).sort("id")
    about = {
        "dataset": dataset,
        "demo": demo,
        "pooled": pooled,
        "labels": list(texts),
        "texts": list(texts.values()),
        "counts": {split: counts[split] for split in ("train", "holdout", "test")},
        "test_duplicates": sum(
            split == "test" and sample.digest in trained_on
            for sample, split in zip(samples, splits, strict=True)
        ),
        "data_hash": hashlib.sha256("".join(rows["id"] + rows["split"]).encode()).hexdigest()[:16],
    }
    return Table(rows, about)


def _ids(samples: list[Sample]) -> list[str]:
    """From content, label and how many such samples came before: not from file names."""
    occurrences = Counter[bytes]()
    ids = []
    for sample in samples:
        key = sample.digest + f"{sample.kind.label}/{sample.is_test:d}/".encode()
        occurrences[key] += 1
        ids.append(hashlib.blake2b(key + b"%d" % occurrences[key], digest_size=8).hexdigest())
    return ids


def _class_texts(samples: list[Sample], dataset: str) -> dict[str, str]:
    examples = {sample.kind: sample.source for sample in samples}
    texts: dict[str, str] = {}
    for kind in sorted(examples, key=lambda kind: (natural_order(kind.label), kind.text)):
        known = texts.get(kind.label)
        # An unnamed class 7 is the digit ۷, but nothing says that it is Hoda's seventh letter.
        if known is not None and not kind.text.isdecimal():
            raise DataError(
                f"{dataset}: class {kind.label} is {kind.text} in {examples[kind]}, but elsewhere "
                "a numbered folder whose character is unknown. Give the folders a label map."
            )
        texts[kind.label] = kind.shown
    return texts
