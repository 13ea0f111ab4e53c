"""What reading a form returns."""

from dataclasses import dataclass, field

from dastkhat.reasons.status import Status


@dataclass(frozen=True)
class FieldReading:
    """A choice's `text` is the name of its marked option. The rest is as in a `Reading`."""

    text: str = ""
    confidence: float = 0.0
    status: Status = "blank"
    reason: str = field(default="", compare=False)
    corrected_from: str = field(default="", compare=False)
    reason_codes: tuple[str, ...] = field(default=(), compare=False)
    value: str = field(default="", compare=False)


@dataclass(frozen=True)
class FormReading:
    """One page. It is `unsure` if any field is, and `blank` if all are. An `error` has no
    `fields`. `model` names the models, with a space between them. `reason_codes` are those of all
    its fields."""

    source: str
    status: Status = "error"
    error: str = ""
    fields: dict[str, FieldReading] = field(default_factory=dict)
    model: str = field(default="", compare=False)
    reason_codes: tuple[str, ...] = field(default=(), compare=False)
