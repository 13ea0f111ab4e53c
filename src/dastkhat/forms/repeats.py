"""Noticing a page that comes twice, also where it was scanned twice."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Iterable
from typing import NamedTuple, Self

import numpy as np

from dastkhat.forms.results import PageResult

# A page is compared with at most this many earlier ones, so that memory stays flat, and with at
# most this many of those that share one text, so that time stays linear.
_REMEMBERED, OF_ONE_TEXT = 5000, 20
# It is sought by this many of its longest texts, as one may be misread.
_KEYS = 2
# This share of its texts are the same, and this share of its marks lie within this many units.
_SAME_TEXTS, _SAME_MARKS, _NEAR = 0.7, 0.8, 1.0
# Marks shorter than this many units may be dirt on the scanner's glass. This many are compared.
_SHORTEST_MARK, _MOST_MARKS = 5, 200


class SeenPage(NamedTuple):
    """`texts` are hashes of each field's name and text, the longest text first. `marks` (n, 2) are
    the middles of the marks, which blur does not move."""

    source: str
    texts: np.ndarray
    marks: np.ndarray

    @classmethod
    def of(cls, form: str, page: PageResult) -> Self:
        texts = sorted(
            ((name, field.text) for name, field in page.fields.items() if field.text),
            key=lambda pair: -len(pair[1]),
        )
        hashes = [_hash(repr((form, page.page, *pair)).encode()) for pair in texts]
        marks = page.marks[page.marks[:, 2:].max(axis=1) > _SHORTEST_MARK]
        marks = marks[np.argsort(-marks[:, 2:].max(axis=1))[:_MOST_MARKS]]
        middles = (marks[:, :2] + marks[:, 2:] / 2).astype("<f4")
        # A page with no text is still of its form.
        return cls(
            page.source, np.array(hashes or [_hash(f"{form} {page.page}".encode())], "<i8"), middles
        )

    @property
    def keys(self) -> list[int]:
        """By which it is sought."""
        return [_hash(self.texts.tobytes()), *self.texts[:_KEYS].tolist()]

    def is_same(self, other: "SeenPage") -> bool:
        """Two people may write the same, but not with each stroke in the same place."""
        common = len(np.intersect1d(self.texts, other.texts))
        if common < _SAME_TEXTS * max(len(self.texts), len(other.texts)):
            return False
        if not (len(self.marks) and len(other.marks)):
            return False
        is_near = np.abs(self.marks[:, None] - other.marks).max(axis=2) <= _NEAR
        return bool(min(is_near.any(axis=0).mean(), is_near.any(axis=1).mean()) >= _SAME_MARKS)


class Repeats:
    """`before` gives the pages of earlier piles that have a key."""

    def __init__(self, before: Callable[[int], Iterable[SeenPage]] = lambda key: ()) -> None:
        self._before, self._by_text = before, OrderedDict[int, list[SeenPage]]()

    def earlier_copy(self, form: str, page: PageResult) -> str | None:
        """The source of one, if there was one. The page is remembered."""
        seen, found = SeenPage.of(form, page), None
        for key in seen.keys:
            own = self._by_text.pop(key, [])
            earlier = [*self._before(key), *own]
            found = found or next((other.source for other in earlier if seen.is_same(other)), None)
            self._by_text[key] = [*own, seen][-OF_ONE_TEXT:]
        while len(self._by_text) > (1 + _KEYS) * _REMEMBERED:
            self._by_text.popitem(last=False)
        return found


def _hash(data: bytes) -> int:
    """The same in every process, as it is stored."""
    return int.from_bytes(hashlib.blake2b(data, digest_size=8).digest(), signed=True)
