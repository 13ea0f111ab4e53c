"""Each field of the paired documents beside its truth."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from dastkhat.core.text import listed
from dastkhat.forms.field import Field
from dastkhat.forms.results import FieldResult
from dastkhat.truth.answers import Answer
from dastkhat.truth.pairing import Pair, Pairing
from dastkhat.truth.spelling import UNREADABLE, typed_value
from dastkhat.truth.table import TruthRow, TruthTable
from dastkhat.truth.units import Unit, agreement

# A model reads four fifths of an unknown writing style, and a fifth of another document's row.
_MISMATCHED = 0.5
# Fewer characters than this may all be misread.
_ENOUGH_CHARACTERS = 8
# Rows that agree less than this are tried on each other's documents, at most so many of them.
_SUSPECT, _MOST_SUSPECTS = 0.75, 200
# A row is another's if it agrees with that so much more.
_BETTER = 0.25


class ComparedField(NamedTuple):
    """`heading` is its column in the truth, and `name` its name among the document's results. A
    document that is an error, or was taken for another form, has no such `field`."""

    row: TruthRow
    unit: Unit
    heading: str
    answer: Answer
    name: str = ""
    field: Field | None = None

    @property
    def result(self) -> FieldResult:
        return self.unit.document.results.get(self.name, FieldResult())


@dataclass(frozen=True)
class Comparison:
    """`mismatched` says, by their places, why rows seem to be about other documents. For the
    `swapped` ones among them, that document was found."""

    truth: TruthTable
    pairing: Pairing
    fields: list[ComparedField]
    mismatched: dict[str, str]
    swapped: dict[str, str]
    not_understood: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, truth: TruthTable, pairing: Pairing) -> Self:
        swapped, unread = _mismatched(pairing.pairs)
        found, counted = cls(truth, pairing, [], swapped | unread, swapped), set[object]()
        for row, unit in pairing.pairs:
            for own in found._fields(row, unit):
                # A document's own fields stand on each row of its table, or just on the first.
                if (
                    key := (id(unit.document), own.name or (own.heading, row.place))
                ) not in counted:
                    counted.add(key)
                    found.fields.append(own)
        return found

    def _fields(self, row: TruthRow, unit: Unit) -> Iterator[ComparedField]:
        own, record = unit.fields(), unit.document.record
        is_other_form = bool(row.form) and row.form.casefold() != record.form.casefold()
        for heading, text in row.cells.items():
            if heading in own:
                name, item = own[heading]
                if (truth := typed_value(text, item)) is None:
                    self.not_understood.append(f"{row.place}: {heading} {text!r}")
                answer = Answer.of(
                    unit.document.results[name], UNREADABLE if truth is None else truth
                )
                yield ComparedField(row, unit, heading, answer, name, item)
            elif text and (record.error or is_other_form):
                status = "error" if record.status == "unsure" else record.status
                yield ComparedField(row, unit, heading, Answer(text, "", status))

    def warnings(self) -> Iterator[str]:
        if self.truth.ignored:
            yield f"these columns are no fields, and were ignored: {listed(self.truth.ignored)}"
        if self.not_understood:
            yield (
                f"{len(self.not_understood):,} values are none that their field can have, and "
                f"count as `?`: {listed(self.not_understood)}"
            )
        zeros = [
            f"{own.row.place}: {own.heading}"
            for own in self.fields
            if own.answer.value != own.answer.truth == own.answer.value.lstrip("0") != ""
        ]
        if zeros:
            yield (
                "a spreadsheet may have dropped leading zeros. If so, give those fields a `length` "
                f"in the template: {listed(zeros)}"
            )
        yield from (f"{place} {cause}" for place, cause in self.mismatched.items())


def _mismatched(pairs: list[Pair]) -> tuple[dict[str, str], dict[str, str]]:
    """The rows that fit another document, and those that fit none."""
    swapped, unread = dict[str, str](), dict[str, str]()
    measured = [(pair, agreement(*pair)) for pair in pairs]
    low = [
        (pair, own.share)
        for pair, own in measured
        if own.characters >= _ENOUGH_CHARACTERS and own.share < _SUSPECT
    ]
    others = [pair.unit for pair, _ in sorted(low, key=lambda entry: entry[1])[:_MOST_SUSPECTS]]
    for (row, unit), share in low:
        found = [(agreement(row, other), other) for other in others]
        better = [
            (own.share, str(other))
            for own, other in found
            if own.characters >= _ENOUGH_CHARACTERS
            and own.share >= max(share + _BETTER, _MISMATCHED)
        ]
        if better:
            swapped[row.place] = f"does not match {unit}, and seems to be about {max(better)[1]}"
        elif share < _MISMATCHED:
            unread[row.place] = f"does not match {unit}: only {share:.0%} of it was read so"
    return swapped, unread
