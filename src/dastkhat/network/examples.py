"""What a network learns from: the real glyphs, and the stream of examples made from them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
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
from dastkhat.network.variation import Random, slightly_varied, varied

_COLUMNS = ("id", "label", "split", "height", "width", "pixels")
# These are written alike in both alphabets, so neither is taught as foreign to the other.
_IN_BOTH = list("اه۰۱۵")
_MOST_OF_OTHER_ALPHABET = 15_000
# How often each part of the stream comes. One that is empty is left out.
_SHARES = {
    "handwritten": 57,
    "composed zero": 2.5,
    "printed": 3.5,
    "latin": 16,
    "printed latin": 1,
    "composed latin": 1.5,
    "other alphabet": 9,
    "spoiled": 7,
    "dash": 0.7,
    "fence": 1.3,
}
# This share of the examples is shown as it is.
_UNCHANGED = 0.12
# Most glyphs are soon learned. One is shown in at least this share of the passes, and in more
# the worse the network did on it. Its older errors fade by this factor each time.
_LEAST_SHOWN, _FADING = 0.25, 0.7


@dataclass
class RealGlyph:
    """`error` is the worst that the network has lately done on it, from 0 to 1."""

    pixels: np.ndarray
    code: int
    error: float = 1.0


class Example(NamedTuple):
    """`kind` is one of `KINDS`, and `code` is -1 for what is no character."""

    glyph: np.ndarray
    kind: str
    code: int = -1
    origin: RealGlyph | None = None
    is_printed: bool = False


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
        foreign = _large(other).part(*TRAINING)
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
    return table.where(~is_cross_fitted(table))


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

    def take(self, count: int, parts: list[str] | None = None, mild: float = 0) -> list[Example]:
        """`mild` is the share of them that is varied only slightly."""
        names = parts or self.parts
        shares, random = np.array([_SHARES[name] for name in names]), self._random
        examples = [
            self._makers[names[at]]()
            for at in random.choice(len(names), count, p=shares / shares.sum())
        ]
        return [
            item if random.random() < _UNCHANGED else self._varied(item, mild) for item in examples
        ]

    def _varied(self, example: Example, mild: float) -> Example:
        if self._random.random() < mild:
            return example._replace(glyph=slightly_varied(example.glyph, self._random))
        glyph = varied(example.glyph, self._random, is_printed=example.is_printed)
        return example._replace(glyph=glyph)


def note_errors(examples: list[Example], errors: np.ndarray) -> None:
    for example, error in zip(examples, errors.tolist(), strict=True):
        if glyph := example.origin:
            glyph.error = error if glyph.error == 1 else max(error, _FADING * glyph.error)


def _makers(table: Table, random: Random) -> dict[str, Callable[[], Example]]:
    labels, texts = table.about["labels"], table.about["texts"]
    kinds = {"printed latin": "latin"}
    makers: dict[str, Callable[[], Example]] = {}
    for name in ("handwritten", "printed", "latin", "printed latin", "other alphabet"):
        if len(rows := part_of(table, name)):
            makers[name] = _in_turn(rows, kinds.get(name, name), "printed" in name, random).__next__
    characters = part_of(table, "handwritten").glyphs()
    makers["spoiled"] = lambda: Example(
        marks.spoiled(lambda: characters[random.integers(len(characters))], random), "spoiled"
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
        makers["composed zero"] = lambda: Example(_zero(random), "handwritten", labels.index("0"))
    return makers


def _in_turn(rows: Table, kind: str, is_printed: bool, random: Random) -> Iterator[Example]:
    codes = [-1] * len(rows) if kind == "other alphabet" else rows.codes().tolist()
    glyphs = list(map(RealGlyph, rows.glyphs(), codes))
    while True:
        for at in random.permutation(len(glyphs)).tolist():
            if random.random() < _LEAST_SHOWN + (glyph := glyphs[at]).error:
                yield Example(glyph.pixels, kind, glyph.code, glyph, is_printed)


def _zero(random: Random) -> np.ndarray:
    """A font's square or diamond, or the ring that a ballpoint leaves. That pen may stop short of
    its start, or run past it."""
    if random.random() < 0.2:
        corners = cv2.boxPoints(((32, 32), random.uniform(30, 44, 2), random.uniform(0, 90)))
        return crop(cv2.fillConvexPoly(np.zeros((64, 64), np.uint8), corners.astype(np.int32), 255))
    angles = random.uniform(0, 2 * np.pi) + np.linspace(0, random.uniform(5.2, 7.6), 24)
    radii = np.linspace(1, random.uniform(0.65, 1.15), len(angles))[:, None]
    oval = np.column_stack([np.cos(angles), random.uniform(0.55, 1) * np.sin(angles)]) * radii
    turn = cv2.getRotationMatrix2D((0, 0), random.uniform(0, 180), 1)[:, :2]
    return crop(marks.drawn([oval @ turn], int(random.integers(6, 26))))
