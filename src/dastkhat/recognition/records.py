"""What a recogniser returns."""

from dataclasses import dataclass, field

from dastkhat.reasons.status import Status


@dataclass(frozen=True)
class Prediction:
    """One glyph. `label` is Hoda's number or the folder's class. An `unsure` record still holds
    the best guess, its `reason` and the stable `reason_codes`; a `blank` or `error` record has an
    empty label and text. `model` names the model that gave it. `==` ignores that field and
    the later ones."""

    source: str
    label: str = ""
    text: str = ""
    confidence: float = 0.0
    status: Status = "error"
    error: str = ""
    model: str = field(default="", compare=False)
    reason: str = field(default="", compare=False)
    reason_codes: tuple[str, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class BoxedDigit:
    """A digit, separator or letter of a row. `box` is left, top, width and height, in pixels of
    the upright picture."""

    text: str
    confidence: float
    box: tuple[int, ...]


@dataclass(frozen=True)
class Reading:
    """One row, with its symbols in `digits` in the order of reading. `confidence` is the product
    of theirs. `corrected_from` is a more likely reading that failed the field's check. `value` is
    the text in ASCII and in one form, such as 1403/07/04, or empty if it has no such form."""

    source: str
    text: str = ""
    confidence: float = 0.0
    status: Status = "error"
    digits: tuple[BoxedDigit, ...] = ()
    error: str = ""
    model: str = field(default="", compare=False)
    reason: str = field(default="", compare=False)
    corrected_from: str = field(default="", compare=False)
    reason_codes: tuple[str, ...] = field(default=(), compare=False)
    value: str = field(default="", compare=False)
