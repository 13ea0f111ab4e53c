"""What a queued value is meant to hold, and reading what a person types for it."""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from typing import Any, Self

from dastkhat.core.text import PERSIAN_DIGITS, ascii_digits, canonical
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.separators import SEPARATORS
from dastkhat.recognition.values import value_of
from dastkhat.review.database import Database, as_json
from dastkhat.web.messages import Refusal

# In a row, it stands for a symbol that a person could not read.
UNREADABLE = "?"
_HALF_SPACE = "\N{ZERO WIDTH NON-JOINER}"
_BESIDE_SEPARATOR = re.compile(f" ?([{re.escape(SEPARATORS)}]) ?")


@dataclass(frozen=True)
class QueueField:
    """`type` is a template's, or `glyph`, or `document` for one as a whole. Only a form's fields
    have a `name`. `labels`, `texts` and `threshold` are the model's; the `texts` of a choice or a
    signature are its answers. `check` and `length` are as in `read`."""

    type: str
    name: str = ""
    dataset: str = ""
    model: str = ""
    labels: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    check: str | None = None
    length: int | None = None
    threshold: float = 0.0
    cells: int | None = None
    multiple: bool = False

    @classmethod
    def read_by(
        cls, model: Model, model_name: str, holds: str, name: str = "", **checks: Any
    ) -> Self:
        dataset, classes = model.about["dataset"], (model.labels, model.texts)
        return cls(holds, name, dataset, model_name, *classes, threshold=model.threshold, **checks)

    @staticmethod
    @lru_cache(maxsize=4096)
    def parse(about: str) -> "QueueField":
        return QueueField(**json.loads(about))

    @classmethod
    def load(cls, db: Database, number: int) -> "QueueField":
        return cls.parse(
            db.execute("SELECT about FROM fields WHERE id = ?", [number]).fetchone()[0]
        )

    def save(self, db: Database) -> int:
        about = [as_json(asdict(self))]
        db.execute("INSERT OR IGNORE INTO fields (about) VALUES (?)", about)
        return int(db.execute("SELECT id FROM fields WHERE about = ?", about).fetchone()[0])

    @property
    def is_row(self) -> bool:
        return self.type in ("digits", "letters")

    def spelled(self, typed: str) -> str:
        """As the model would write it. Empty is blank. Raises Refusal."""
        if self.type in ("text", "barcode"):
            return " ".join(re.sub("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", " ", typed).split())
        if self.is_row:
            text = " ".join("".join(map(self._character, typed)).split())
            return _BESIDE_SEPARATOR.sub(r"\1", text)
        if self.multiple:
            chosen = {self.character(name) for name in typed.split()}
            return " ".join(text for text in self.texts if text in chosen)
        return typed and self.character(typed)

    def character(self, typed: str) -> str:
        """The text of one class. Raises Refusal."""
        for text in [typed] if typed in self.texts else self.texts:
            if canonical(text) == canonical(typed):
                return text
        raise Refusal("not-in-field", typed=ascii(typed)[1:-1] if _is_broken(typed) else typed)

    def _character(self, typed: str) -> str:
        if typed in self.texts or typed.isspace():
            return typed
        if typed in "?؟":
            return UNREADABLE
        # A name may have a letter that no model knows, and the non-joiner that parts its halves.
        if self.type == "letters" and typed == _HALF_SPACE:
            return typed
        if unicodedata.category(typed) == "Cf" or typed == "ـ":
            return ""
        if self.type == "letters" and typed.isalpha() and not typed.isascii():
            return canonical(typed)
        if self.type == "digits" and typed in SEPARATORS:
            return typed
        if self.type == "digits" and typed.isdecimal():
            return str(int(typed)) if self.texts[0].isascii() else PERSIAN_DIGITS[int(typed)]
        return self.character(typed)

    def is_unreadable(self, text: str | None) -> bool:
        return text is None or (self.is_row and UNREADABLE in text)

    def objections(self, text: str) -> Iterator[Doubt]:
        """Why the field cannot hold this text. It can always hold a blank."""
        if not text:
            return
        count = sum(character.isalnum() for character in text)
        if self.length not in (None, count):
            yield Doubt.of("wrong-length", count=count, length=self.length)
        elif self.cells and count > self.cells:
            yield Doubt.of("wrong-length/boxes", count=count, length=self.cells)
        if self.type == "digits" and " " in text:
            yield Doubt("empty-box/space")
        elif self.check:
            yield from filter(None, [KINDS[self.check].objection(ascii_digits(text))])
        elif not self.value(text) or (self.type == "digits" and not count):
            yield Doubt("stray-separator/typed")

    def value(self, text: str) -> str:
        if self.check:
            return value_of(text, KINDS[self.check])
        return value_of(text, None) if self.type == "digits" else text


def _is_broken(text: str) -> bool:
    """JSON can carry half of a character, which no reply can."""
    return re.search("[\ud800-\udfff]", text) is not None


DOCUMENT = QueueField("document", texts=["checked", "aside"])
