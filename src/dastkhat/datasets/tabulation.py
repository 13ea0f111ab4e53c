"""From samples to a table, with ids and splits that follow the content."""

import hashlib
from collections import Counter

import polars as pl

from dastkhat.core.errors import DataError, notify
from dastkhat.core.layout import is_representative
from dastkhat.core.tables import Table
from dastkhat.datasets.sources import Sample
from dastkhat.files.names import natural_order


def split_of(digest: bytes, is_test: bool, pooled: bool) -> str:
    """Two independent parts of the hash decide, so that pooling never moves the holdout's line."""
    if int.from_bytes(digest[:8]) % 5 == 0 if pooled else is_test:
        return "test"
    return "holdout" if int.from_bytes(digest[8:]) % 10 == 0 else "train"


def is_pooled(samples: list[Sample]) -> bool:
    """Whether they came with no usable split of their own."""
    tests = sum(sample.is_test for sample in samples)
    added = sum(is_representative(sample.source_name) for sample in samples)
    return tests == 0 or added - tests < tests


def tabulate(samples: list[Sample], dataset: str, demo: bool) -> Table:
    texts = _class_texts(samples, dataset)
    pooled = is_pooled(samples)
    splits = [
        split_of(item.digest, item.is_test, pooled)
        if is_representative(item.source_name)
        else "train"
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
    rows = glyph_rows(samples, splits).sort("id")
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


def glyph_rows(samples: list[Sample], splits: list[str]) -> pl.DataFrame:
    groups = [sample.group and f"{sample.source_name}/{sample.group}" for sample in samples]
    return pl.DataFrame(
        [
            pl.Series("id", _ids(samples), pl.String),
            pl.Series("label", [sample.kind.label for sample in samples], pl.String),
            pl.Series("split", splits, pl.String),
            pl.Series("source", [sample.source for sample in samples], pl.String),
            pl.Series("height", [sample.glyph.shape[0] for sample in samples], pl.UInt16),
            pl.Series("width", [sample.glyph.shape[1] for sample in samples], pl.UInt16),
            pl.Series("pixels", [sample.glyph.tobytes() for sample in samples], pl.Binary),
            pl.Series("source_name", [sample.source_name for sample in samples], pl.String),
            *[pl.Series("group", groups, pl.String)] * any(groups),
        ]
    )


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
