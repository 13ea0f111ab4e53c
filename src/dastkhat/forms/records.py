"""What reading a form returns."""

from dataclasses import dataclass, field

from dastkhat.reasons.status import Status


@dataclass(frozen=True)
class FieldReading:
    """One field of a document. A choice's `text` is the name of its marked option. A table has
    no text, but `rows`, each with a reading for each column. `lookup` has the other columns of a
    lookup's file. The rest is as in a `Reading`."""

    text: str = ""
    confidence: float = 0.0
    status: Status = "blank"
    reason: str = field(default="", compare=False)
    corrected_from: str = field(default="", compare=False)
    reason_codes: tuple[str, ...] = field(default=(), compare=False)
    value: str = field(default="", compare=False)
    rows: tuple[dict[str, "FieldReading"], ...] = ()
    lookup: dict[str, str] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class FormReading:
    """One document. It is `unsure` if any field is, or if it has a `reason` of its own, and
    `blank` if all its fields are. An `error` is one page, and has no `fields`. `model` names the
    models, with a space between them. `reason_codes` are its own and those of all its fields.
    `form` is its template's name. `pages` has a source for each of the form's pages, and None for
    one that is missing."""

    source: str
    status: Status = "error"
    error: str = ""
    fields: dict[str, FieldReading] = field(default_factory=dict)
    model: str = field(default="", compare=False)
    reason_codes: tuple[str, ...] = field(default=(), compare=False)
    form: str = field(default="", compare=False)
    pages: tuple[str | None, ...] = field(default=(), compare=False)
    reason: str = field(default="", compare=False)
