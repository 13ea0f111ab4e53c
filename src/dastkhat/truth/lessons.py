"""What one alphabet's model can learn from a typed pile, and which truth looks mistyped."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import NamedTuple, Self

import numpy as np

from dastkhat.core.parallel import map_chunks
from dastkhat.datasets.alphabets import TEXTS, Class, hoda_class
from dastkhat.datasets.typed import TypedDocument, TypedGlyph
from dastkhat.labels.similarity import shapes
from dastkhat.models.model import Model
from dastkhat.numerics.label_noise import (
    NEIGHBOURS,
    can_be_judged,
    neighbours_in_other_groups,
    support,
)
from dastkhat.recognition.fields import KINDS
from dastkhat.truth.comparing import ComparedField, Comparison
from dastkhat.truth.held_out import TypedField
from dastkhat.truth.spelling import UNREADABLE, typed_value
from dastkhat.truth.splitting import cut_up

# One document in this many is held out. A change would move documents that were learned from.
_HELD_OUT = 5
# Typists write one of these for the other.
_UNTOLD = "اآ"
# A row of which most glyphs look mistyped, and at least so many, is about another document.
_FEWEST_TO_MISMATCH = 4


def is_held_out(digest: bytes) -> bool:
    return int.from_bytes(digest[:8]) % _HELD_OUT == 0


class _Glyph(NamedTuple):
    """`owner` is the number of its field, and `place` its own in that field's text, from 1."""

    owner: int
    place: int
    kind: Class
    pixels: np.ndarray


@dataclass
class Lessons:
    """`fields` are those of one alphabet. `mistyped` has, by their numbers, the cause for each that
    looks so, and `mismatched` has the places of the rows that look so as a whole. `passed_over`
    counts the fields that gave no glyph, by cause."""

    fields: list[ComparedField]
    glyphs: list[_Glyph] = field(default_factory=list)
    mistyped: dict[int, str] = field(default_factory=dict)
    mismatched: dict[str, str] = field(default_factory=dict)
    passed_over: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, comparison: Comparison, alphabet: str, champion: Model | None) -> Self:
        lessons = cls(
            [
                own
                for own in comparison.fields
                if own.field and own.field.type == alphabet
                if own.row.place not in comparison.mismatched
            ]
        )
        for number, own in enumerate(lessons.fields):
            if own.answer.truth not in ("", UNREADABLE):
                lessons._cut(number, own, alphabet, champion)
        if lessons.glyphs:
            lessons._check_labels(champion)
        return lessons

    def _cut(self, number: int, own: ComparedField, alphabet: str, champion: Model | None) -> None:
        _, split, writing = own.unit.document.crops()[own.name]
        if not (own.field and writing):
            return
        kind, truth = KINDS.get(own.field.check or ""), own.answer.truth
        # If it is read just so, the slip is the writer's, and the typist copied it.
        if kind and truth != own.answer.value and (objection := kind.objection(truth)):
            self.mistyped[number] = str(objection)
            return
        text, glyphs, misfit = cut_up(own.field, writing, split, truth)
        if misfit:
            self.mistyped[number] = misfit
        elif not glyphs:
            self.passed_over["whose writing cannot be split surely"] += 1
        elif champion and _is_latin(glyphs, champion):
            self.passed_over["in Latin digits"] += 1
        else:
            known = set(champion.texts if champion else TEXTS[alphabet]) & set(TEXTS[alphabet])
            self.glyphs += [
                _Glyph(number, place, hoda_class(alphabet, TEXTS[alphabet].index(sign)), pixels)
                for place, (sign, pixels) in enumerate(zip(text, glyphs, strict=True), 1)
                if sign in known and sign not in _UNTOLD
            ]

    def _check_labels(self, champion: Model | None) -> None:
        """A label stays if the champion agrees, or if other documents have its like. The champion
        alone would throw out just what it has to learn."""
        texts = np.array([glyph.kind.text for glyph in self.glyphs])
        pixels = [glyph.pixels for glyph in self.glyphs]
        if champion:
            features = map_chunks(champion.extract, pixels, 256)
            probabilities = champion.probabilities(features)
            codes, _, is_sure = champion.decide(probabilities)
            read, vectors = np.array(champion.texts)[codes], champion.style_features(features)
            self._choose_forms(champion, probabilities)
        else:
            read, is_sure, vectors = (
                np.full(len(texts), ""),
                np.zeros(len(texts), bool),
                shapes(pixels),
            )
        documents = np.array([id(self.fields[g.owner].unit.document) for g in self.glyphs])
        near = neighbours_in_other_groups(vectors, documents, NEIGHBOURS)
        is_judged = can_be_judged(texts) & (near >= 0).all(axis=1)
        is_odd = (read != texts) & (support(texts, near) == 0) & (is_judged | is_sure)
        for at in np.flatnonzero(is_odd).tolist():
            glyph = self.glyphs[at]
            like = Counter(texts[near[at]]).most_common(1)[0][0] if is_judged[at] else read[at]
            cause = f"the {glyph.kind.text} in place {glyph.place} looks like {like}"
            self.mistyped.setdefault(glyph.owner, cause)
        rows = [self.fields[glyph.owner].row.place for glyph in self.glyphs]
        sizes = Counter(rows)
        for row, count in Counter(np.array(rows)[is_odd].tolist()).items():
            if count >= _FEWEST_TO_MISMATCH and 2 * count > sizes[row]:
                self.mismatched[row] = (
                    f"does not match {count} of its document's {sizes[row]} glyphs"
                )
        self.glyphs = [glyph for glyph, odd in zip(self.glyphs, is_odd, strict=True) if not odd]

    def _choose_forms(self, champion: Model, probabilities: np.ndarray) -> None:
        """ه has three classes, and the truth does not say which is written."""
        for at, glyph in enumerate(self.glyphs):
            forms = np.flatnonzero(np.array(champion.texts) == glyph.kind.text)
            label = champion.labels[forms[probabilities[at, forms].argmax()]]
            self.glyphs[at] = glyph._replace(kind=Class(label, glyph.kind.text))

    def warnings(self) -> Iterator[str]:
        yield from (f"{row} {cause}, and is left out" for row, cause in self.mismatched.items())
        for number, cause in sorted(self.mistyped.items()):
            if (own := self.fields[number]).row.place not in self.mismatched:
                typed = f"{own.heading} {own.row.cells[own.heading]}"
                yield f"{own.row.place}: {typed} may be mistyped, as {cause} ({own.unit})"

    def documents(self) -> list[TypedDocument]:
        """Each with its glyphs, or if it is held out, with its fields."""
        found, glyphs = dict[int, TypedDocument](), defaultdict(list)
        for glyph in self.glyphs:
            glyphs[glyph.owner].append(glyph)
        for number, own in enumerate(self.fields):
            if own.row.place in self.mismatched:
                continue
            document = own.unit.document
            name = PurePosixPath(document.record.source).name
            typed = found.setdefault(id(document), TypedDocument(document.digest, name))
            if not is_held_out(document.digest):
                typed.glyphs.extend(TypedGlyph(own.name, g.kind, g.pixels) for g in glyphs[number])
            elif own.field and (writing := document.crops()[own.name].writing):
                is_garbled = typed_value(own.row.cells[own.heading], own.field) is None
                item = replace(own.field, name=own.name)
                is_suspect = is_garbled or number in self.mistyped
                typed.held_out.append(
                    TypedField(item, writing, own.answer.truth, is_suspect).stored()
                )
        # Of a page that comes twice, the first counts.
        by_digest = {own.digest: own for own in reversed(found.values())}
        return [own for own in by_digest.values() if own.glyphs or own.held_out]


def _is_latin(glyphs: tuple[np.ndarray, ...], champion: Model) -> bool:
    """Those have a classifier of their own, and would confuse that of a Persian writing style."""
    shares = champion.score(champion.extract(glyphs)).latin_shares(np.ones(len(glyphs), bool))
    return bool(np.median(shares) > 1 - np.median(shares))
