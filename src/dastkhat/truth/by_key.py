"""Matching rows by a key that may have been misread.

If only exact keys were matched, the documents that are read worst would drop out of the figures.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dastkhat.truth.answers import value_read
from dastkhat.truth.spelling import typed_value
from dastkhat.truth.table import TruthRow
from dastkhat.truth.units import Unit, agreement

# A misread key has this share of its characters right, and all the row's fields together this one.
_OF_THE_KEY, _OF_THE_ROW = 0.6, 0.7
# The next best row must agree this much less.
_MARGIN = 0.05
# The model may be sure of a wrong key, but only so many other characters can show that.
_TO_OVERRULE = 8
# Each row is compared with this many units, those whose keys are most like its own.
_CANDIDATES = 5
# Keys are laid side by side from both ends, over this many characters.
_WIDTH = 24


class _Candidate(NamedTuple):
    share: float
    is_exact: bool
    row: int
    unit: int


def match_by_key(rows: list[TruthRow], units: list[Unit], key: str) -> list[Unit | None]:
    """For each row. The pairs that agree best are taken first."""
    candidates = sorted(_candidates(rows, units, key), key=lambda c: (-c.share, not c.is_exact))
    rivals = defaultdict(list)
    for own in candidates:
        rivals["row", own.row].append(own)
        rivals["unit", own.unit].append(own)
    matched: dict[int, int] = {}
    taken = set[int]()

    def is_free(candidate: _Candidate) -> bool:
        return candidate.row not in matched and candidate.unit not in taken

    for own in filter(is_free, candidates):
        others = (c for c in (*rivals["row", own.row], *rivals["unit", own.unit]) if c is not own)
        if own.is_exact or not any(is_free(c) and c.share > own.share - _MARGIN for c in others):
            matched[own.row] = own.unit
            taken.add(own.unit)
    return [units[matched[at]] if at in matched else None for at in range(len(rows))]


def _candidates(rows: list[TruthRow], units: list[Unit], key: str) -> Iterator[_Candidate]:
    if not units:
        return
    results = [unit.document.results[unit.fields()[key][0]] for unit in units]
    read = np.array([_both_ends(value_read(result)) for result in results])
    fields = {id(field): field for unit in units for _, field in [unit.fields()[key]]}
    for at, row in enumerate(rows):
        typed = {typed_value(row.cells[key], field) or "" for field in fields.values()}
        votes = np.max([((read == _both_ends(t)) & (read > 0)).sum(axis=1) for t in typed], axis=0)
        for other in np.argsort(-votes, kind="stable")[:_CANDIDATES].tolist():
            of_key, of_all = agreement(row, units[other], [key]), agreement(row, units[other])
            is_exact = value_read(results[other]) in typed - {""}
            may_be_misread = (
                bool(results[other].doubts) or of_all.characters - of_key.characters >= _TO_OVERRULE
            )
            is_near = of_key.same and of_key.share >= _OF_THE_KEY and of_all.share >= _OF_THE_ROW
            if is_exact or (is_near and may_be_misread):
                yield _Candidate(of_all.share, is_exact, at, other)


def _both_ends(text: str) -> np.ndarray:
    plain = re.sub(r"\W", "", text)
    padded = plain[:_WIDTH].ljust(_WIDTH, "\0") + plain[::-1][:_WIDTH].ljust(_WIDTH, "\0")
    return np.array([ord(character) for character in padded])
