"""Noticing a page that comes twice, also where it was scanned twice."""

from collections import OrderedDict
from typing import NamedTuple

import numpy as np

from dastkhat.forms.results import PageResult

# A page is compared with at most this many earlier ones, so that memory stays flat, and with at
# most this many of those that share one text, so that time stays linear.
_REMEMBERED, _OF_ONE_TEXT = 5000, 20
# It is sought by this many of its longest texts, as one may be misread.
_KEYS = 2
# This share of its texts are the same, and this share of its marks lie within this many units.
_SAME_TEXTS, _SAME_MARKS, _NEAR = 0.7, 0.8, 1.0
# Marks shorter than this many units may be dirt on the scanner's glass. This many are compared.
_SHORTEST_MARK, _MOST_MARKS = 5, 200


class _Seen(NamedTuple):
    """`texts` are hashes of each field's name and text. `marks` (n, 2) are the middles of the
    marks, which blur does not move."""

    source: str
    texts: np.ndarray
    marks: np.ndarray

    def is_same(self, other: "_Seen") -> bool:
        """Two people may write the same, but not with each stroke in the same place."""
        common = len(np.intersect1d(self.texts, other.texts))
        if common < _SAME_TEXTS * max(len(self.texts), len(other.texts)):
            return False
        if not (len(self.marks) and len(other.marks)):
            return False
        is_near = np.abs(self.marks[:, None] - other.marks).max(axis=2) <= _NEAR
        return bool(min(is_near.any(axis=0).mean(), is_near.any(axis=1).mean()) >= _SAME_MARKS)


class Repeats:
    def __init__(self) -> None:
        self._by_text = OrderedDict[int, list[_Seen]]()

    def earlier_copy(self, page: PageResult) -> str | None:
        """The source of one, if there was one. The page is remembered."""
        texts = sorted(
            ((name, field.text) for name, field in page.fields.items() if field.text),
            key=lambda pair: -len(pair[1]),
        )
        hashes = [hash((page.form, page.page, *pair)) for pair in texts]
        marks = page.marks[page.marks[:, 2:].max(axis=1) > _SHORTEST_MARK]
        marks = marks[np.argsort(-marks[:, 2:].max(axis=1))[:_MOST_MARKS]]
        middles = (marks[:, :2] + marks[:, 2:] / 2).astype(np.float32)
        seen, found = _Seen(page.source, np.array(hashes), middles), None
        for key in [hash((page.form, page.page, *hashes)), *hashes[:_KEYS]]:
            earlier = self._by_text.pop(key, [])
            found = found or next((other.source for other in earlier if seen.is_same(other)), None)
            self._by_text[key] = [*earlier, seen][-_OF_ONE_TEXT:]
        while len(self._by_text) > (1 + _KEYS) * _REMEMBERED:
            self._by_text.popitem(last=False)
        return found
