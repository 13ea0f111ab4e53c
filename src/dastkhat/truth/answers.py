"""What was read in a field, beside its truth."""

from typing import NamedTuple, Self

from dastkhat.core.text import ascii_digits
from dastkhat.forms.results import FieldResult
from dastkhat.reasons.status import outcome
from dastkhat.truth.spelling import UNREADABLE


class Answer(NamedTuple):
    truth: str
    value: str
    status: str

    @classmethod
    def of(cls, result: FieldResult, truth: str) -> Self:
        return cls(truth, value_read(result), outcome(result.text, result.doubts)["status"])

    @property
    def is_untouched(self) -> bool:
        return self.status in ("ok", "blank")

    @property
    def is_right(self) -> bool:
        if self.truth == UNREADABLE:
            return self.status == "unsure"
        return self.status != "error" and self.value == self.truth


def value_read(result: FieldResult) -> str:
    """A text that has no value, such as half a date, stands for itself."""
    return result.value or ascii_digits(result.text)
