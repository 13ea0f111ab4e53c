"""What a network learns from: the real glyphs, and the stream of examples made from them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np
import polars as pl

from dastkhat.core.tables import TRAINING, Table
from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.glyphs.geometry import crop
from dastkhat.models.network import KINDS, network_image
from dastkhat.models.training import is_cross_fitted
from dastkhat.network import marks
from dastkhat.network.latin_strokes import latin_digit
from dastkhat.network.variation import Random, varied

_COLUMNS = ("id", "label", "split", "height", "width", "pixels")
# These are written alike in both alphabets, so neither is taught as foreign to the other.
_IN_BOTH = list("اه۰۱۵")
_MOST_OF_OTHER_ALPHABET = 15_000
# How often each part of the stream comes. One that is empty is left out.
_SHARES = {
    "handwritten": 64,
    "ring": 1.5,
    "printed": 3,
    "latin": 12,
    "printed latin": 2,
    "composed latin": 1.5,
    "other alphabet": 6,
    "spoiled": 8,
    "dash": 0.7,
    "fence": 1.3,
}
# This share of the examples is shown as it is.
_UNCHANGED = 0.12


class Example(NamedTuple):
    """`kind` is one of `KINDS`, and `code` is -1 for what is no character."""

    glyph: np.ndarray
    kind: str
    code: int = -1


class Batch(NamedTuple):
    images: np.ndarray
    kinds: np.ndarray
    codes: np.ndarray

    @classmethod
    def of(cls, examples: list[Example]) -> "Batch":
        return cls(
            np.stack([network_image(example.glyph) for example in examples]),
            np.array([KINDS.index(example.kind) for example in examples], np.int32),
            np.array([example.code for example in examples], np.int32),
        )


def network_table(own: Table, others: list[Table], extras: list[Table]) -> Table:
    """The real glyphs, each with its `part` of the stream. Only large sources are taken, so that
    a small one changes no byte of it. `others` are of the other alphabet, and `extras` are Latin
    and printed digits. Demo and real glyphs are never mixed."""
    large, demo = _large(own).part(*TRAINING), own.about["demo"]
    present = set(large.part("train").rows["label"])
    large = large.where(pl.col("label").is_in(list(present)))
    pairs = zip(own.about["labels"], own.about["texts"], strict=True)
    texts = {label: text for label, text in pairs if label in present}
    parts = [_as_part(large, "handwritten")]
    for other in (other for other in others if other.about["demo"] == demo):
        foreign = _large(other).part("train")
        foreign = foreign.where(~np.isin(np.array(other.about["texts"])[foreign.codes()], _IN_BOTH))
        parts.append(_as_part(foreign, "other alphabet").head(_MOST_OF_OTHER_ALPHABET))
    for extra in extras if are_digits(list(texts.values())) and not demo else []:
        known = extra.part(*TRAINING).where(pl.col("label").is_in(list(texts)))
        parts.append(known.rows.select(*_COLUMNS, "part"))
    about = {"dataset": own.about["dataset"], "demo": demo}
    return Table(pl.concat(parts), {**about, "labels": list(texts), "texts": list(texts.values())})


def are_digits(texts: list[str]) -> bool:
    return set(texts) <= set(PERSIAN_DIGITS)


def part_of(table: Table, name: str, split: str = "train") -> Table:
    return table.part(split).where(pl.col("part") == name)


def _large(table: Table) -> Table:
    return replace(table, rows=table.rows.filter(~is_cross_fitted(table)))


def _as_part(table: Table, name: str) -> pl.DataFrame:
    return table.rows.select(*_COLUMNS, part=pl.lit(name))


class ExampleStream:
    """Endless, and the same for the same table and seed."""

    def __init__(self, table: Table, seed: int) -> None:
        self._random = np.random.default_rng(seed)
        self._makers = _makers(table, self._random)

    @property
    def parts(self) -> list[str]:
        return list(self._makers)

    def take(self, count: int, parts: list[str] | None = None) -> list[Example]:
        names = parts or self.parts
        shares, random = np.array([_SHARES[name] for name in names]), self._random
        examples = [
            self._makers[names[at]]()
            for at in random.choice(len(names), count, p=shares / shares.sum())
        ]
        return [
            item
            if random.random() < _UNCHANGED
            else item._replace(glyph=varied(item.glyph, random))
            for item in examples
        ]


def _makers(table: Table, random: Random) -> dict[str, Callable[[], Example]]:
    labels, texts = table.about["labels"], table.about["texts"]
    kinds = {"printed latin": "latin", "other alphabet": "other"}
    makers: dict[str, Callable[[], Example]] = {}
    for name in ("handwritten", "printed", "latin", "printed latin", "other alphabet"):
        if len(rows := part_of(table, name)):
            makers[name] = _in_turn(rows, kinds.get(name, name), random).__next__
    characters = _in_turn(part_of(table, "handwritten"), "handwritten", random)
    makers["spoiled"] = lambda: Example(
        marks.spoiled(lambda: next(characters).glyph, random), "other"
    )
    makers["dash"] = lambda: Example(marks.dash(random), "dash")
    makers["fence"] = lambda: Example(marks.fence(random), "fence")
    if not are_digits(texts):
        return makers

    def composed_latin() -> Example:
        code = int(random.integers(len(labels)))
        return Example(latin_digit(labels[code], random), "latin", code)

    makers["composed latin"] = composed_latin
    if "0" in labels:
        makers["ring"] = lambda: Example(_ring(random), "handwritten", labels.index("0"))
    return makers


def _in_turn(rows: Table, kind: str, random: Random) -> Iterator[Example]:
    glyphs = rows.glyphs()
    codes = np.full(len(rows), -1) if kind == "other" else rows.codes()
    while True:
        for at in random.permutation(len(glyphs)).tolist():
            yield Example(glyphs[at], kind, int(codes[at]))


def _ring(random: Random) -> np.ndarray:
    """A zero as a ballpoint leaves it. The pen may stop short of its start, or run past it."""
    angles = random.uniform(0, 2 * np.pi) + np.linspace(0, random.uniform(5.5, 7.2), 24)
    radii = np.linspace(1, random.uniform(0.8, 1.15), len(angles))[:, None]
    oval = np.column_stack([np.cos(angles), random.uniform(0.7, 1) * np.sin(angles)]) * radii
    turn = cv2.getRotationMatrix2D((0, 0), random.uniform(0, 180), 1)[:, :2]
    return crop(marks.drawn([oval @ turn], int(random.integers(6, 26))))
