"""What is known of a field and of a page, before the pages are joined into documents."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from dastkhat.forms.placement import Area
from dastkhat.forms.records import FieldReading
from dastkhat.forms.writing import FieldWriting
from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.status import outcome
from dastkhat.recognition.evidence import Evidence


@dataclass(frozen=True)
class FieldResult:
    """A `FieldReading` whose doubts may still grow."""

    text: str = ""
    value: str = ""
    confidence: float = 0.0
    doubts: tuple[Doubt, ...] = ()
    corrected_from: str = ""
    lookup: dict[str, str] = field(default_factory=dict)

    @property
    def is_blank(self) -> bool:
        return not (self.text or self.doubts)

    def doubted(self, doubts: Iterable[Doubt]) -> Self:
        return replace(self, doubts=(*self.doubts, *doubts))

    def with_unread(self, doubts: Iterable[Doubt]) -> Self:
        """Its confidence says nothing of ink that the model never saw."""
        codes = {doubt.code for doubt in self.doubts}
        new = [doubt for doubt in doubts if doubt.code not in codes]
        return replace(self.doubted(new), confidence=0.0) if new else self

    def reading(self) -> FieldReading:
        return FieldReading(
            self.text,
            self.confidence,
            corrected_from=self.corrected_from,
            value=self.value,
            lookup=self.lookup,
            **outcome(self.text, self.doubts),
        )


class PagePicture(NamedTuple):
    """A page of a form is straightened, and the blank lies in its `frame` of pixels. An error is
    as it came, and has no frame."""

    grey: np.ndarray
    frame: Area | None = None

    @property
    def frame_in_shares(self) -> list[float]:
        return [
            round(a / b, 5)
            for a, b in zip(self.frame or (), self.grey.shape[::-1] * 2, strict=False)
        ]


@dataclass(frozen=True)
class PageResult:
    """A page of a form, an `error`, or else an empty page.

    `form` and `page` are indices, among the forms and among that one's pages. `file` is the file
    that holds it, or the folder of a file that holds nothing else. `doubts` are about no one
    field. `marks` (n, 4) are the areas of its handwriting. Only a job that keeps evidence gives
    the `evidence`, the `writing` of its digits and letters, and the picture's `digest`. Only one
    that keeps pages gives the `picture`.
    """

    source: str
    file: str
    error: str = ""
    form: int | None = None
    page: int = 0
    fields: dict[str, FieldResult] = field(default_factory=dict)
    doubts: tuple[Doubt, ...] = ()
    marks: np.ndarray = field(default_factory=lambda: np.zeros((0, 4)))
    evidence: dict[str, Evidence] = field(default_factory=dict)
    writing: dict[str, FieldWriting] = field(default_factory=dict)
    digest: bytes = b""
    picture: PagePicture | None = None

    @property
    def is_empty(self) -> bool:
        return self.form is None and not self.error
