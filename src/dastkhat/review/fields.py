"""What a queued value is meant to hold, and reading what a person types for it."""

import json
import unicodedata
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, Self

from dastkhat.core.errors import DastkhatError
from dastkhat.core.text import PERSIAN_DIGITS, ascii_digits, canonical
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.separators import SEPARATORS
from dastkhat.recognition.values import value_of
from dastkhat.review.database import Database, as_json

FieldType = Literal["glyph", "digits", "letters", "choice"]


class NotAnAnswer(DastkhatError):
    """The field cannot hold what was typed."""


@dataclass(frozen=True)
class QueueField:
    """Only a form's have a `name`. `labels`, `texts` and `threshold` are the model's; a choice has
    no model, and its `texts` are its options. `check` and `length` are as in `read`."""

    type: FieldType
    name: str = ""
    dataset: str = ""
    model: str = ""
    labels: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    check: str | None = None
    length: int | None = None
    threshold: float = 0.0

    @classmethod
    def read_by(
        cls, model: Model, model_name: str, holds: FieldType, name: str = "", **checks: Any
    ) -> Self:
        dataset, classes = model.about["dataset"], (model.labels, model.texts)
        return cls(holds, name, dataset, model_name, *classes, threshold=model.threshold, **checks)

    @classmethod
    def load(cls, db: Database, number: int) -> Self:
        (about,) = db.execute("SELECT about FROM fields WHERE id = ?", [number]).fetchone()
        return cls(**json.loads(about))

    def save(self, db: Database) -> int:
        about = [as_json(asdict(self))]
        db.execute("INSERT OR IGNORE INTO fields (about) VALUES (?)", about)
        return int(db.execute("SELECT id FROM fields WHERE about = ?", about).fetchone()[0])

    def spelled(self, typed: str) -> str:
        """As the model would write it. Empty is blank. Raises NotAnAnswer."""
        if self.type in ("digits", "letters"):
            return " ".join("".join(map(self._character, typed)).split())
        if not typed or typed in self.texts:
            return typed
        return self.character(typed)

    def character(self, typed: str) -> str:
        """The text of one class. Raises NotAnAnswer."""
        for text in self.texts:
            if canonical(text) == canonical(typed):
                return text
        raise NotAnAnswer(f"{typed} is not one of the {self.dataset or 'options'}")

    def _character(self, typed: str) -> str:
        if typed in self.texts or typed.isspace():
            return typed
        # A name may have a letter that no model knows, and the non-joiner that parts its halves.
        if self.type == "letters" and typed == "\N{ZERO WIDTH NON-JOINER}":
            return typed
        if unicodedata.category(typed) == "Cf" or typed == "ـ":
            return ""
        if self.type == "letters" and typed.isalpha() and not typed.isascii():
            return canonical(typed)
        if self.type == "digits" and typed in SEPARATORS:
            return typed
        if self.type == "digits" and typed.isdecimal():
            return str(int(typed)) if self.texts[0].isascii() else PERSIAN_DIGITS[int(typed)]
        raise NotAnAnswer(f"{typed} cannot be in a field of {self.type}")

    def objection(self, text: str) -> Doubt | None:
        """Why the text fails the field's check, if it does. A blank never does."""
        count = sum(character.isalnum() for character in text)
        if text and self.length not in (None, count):
            return Doubt.of("wrong-length", count=count, length=self.length)
        if text and self.check:
            return KINDS[self.check].objection(ascii_digits(text.replace(" ", "")))
        return None

    def value(self, text: str) -> str:
        if self.type != "digits":
            return text
        return (
            value_of(text.replace(" ", ""), KINDS[self.check])
            if self.check
            else value_of(text, None)
        )
