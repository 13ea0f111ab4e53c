"""What a recogniser returns."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["ok", "unsure", "blank", "error"]


@dataclass(frozen=True)
class Prediction:
    """One glyph. `label` is Hoda's number or the folder's class. An `unsure` record still holds
    the best guess; a `blank` or `error` record has an empty label and text. `model` names the
    model that gave it, and plays no part in comparing records."""

    source: str
    label: str = ""
    text: str = ""
    confidence: float = 0.0
    status: Status = "error"
    error: str = ""
    model: str = field(default="", compare=False)


@dataclass(frozen=True)
class BoxedDigit:
    """`box` is left, top, width and height, in pixels of the upright picture."""

    text: str
    confidence: float
    box: tuple[int, ...]


@dataclass(frozen=True)
class Reading:
    """One row of digits, from left to right. `confidence` is the product of theirs."""

    source: str
    text: str = ""
    confidence: float = 0.0
    status: Status = "error"
    digits: tuple[BoxedDigit, ...] = ()
    error: str = ""
    model: str = field(default="", compare=False)
