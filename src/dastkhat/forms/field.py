"""What a template says of one field."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple


class Shares(NamedTuple):
    """A box, as shares of the blank's width and height."""

    left: float
    top: float
    width: float
    height: float

    def within(self, frame: Sequence[float]) -> "Shares":
        """As shares of a picture in which the blank lies in this frame."""
        left, top, width, height = frame
        corner = left + self.left * width, top + self.top * height
        return Shares(*corner, self.width * width, self.height * height)


class LookupFile(NamedTuple):
    path: Path
    column: str


@dataclass(frozen=True)
class Rules:
    """Each is the key of that name. `min` and `max` are values, as a field's reading has them."""

    required: bool = False
    length: int | None = None
    pattern: str | None = None
    min: str | None = None
    max: str | None = None
    equals: str | None = None
    sum_of: tuple[str, ...] = ()
    lookup: LookupFile | None = None
    lexicon: Path | None = None
    min_confidence: float | None = None
    review: str | None = None


@dataclass(frozen=True)
class Field:
    """A `choice` has `options` and no `box`. A `table` has `rows` of its `columns`, whose boxes
    are those of the first row. `label` is the character that each cell should hold. `line` is
    where the template has the field, and `page` where the blank has it."""

    name: str
    type: str
    box: Shares | None = None
    options: dict[str, Shares] = field(default_factory=dict)
    cells: int | None = None
    check: str | None = None
    label: str | None = None
    line: int = 0
    page: int | None = None
    multiple: bool = False
    rows: int = 0
    columns: tuple["Field", ...] = ()
    rules: Rules = Rules()

    @property
    def boxes(self) -> list[Shares]:
        """Those in which something may be written."""
        if self.columns:
            return [box for column in self.columns for box in column.boxes]
        return [self.box] if self.box else list(self.options.values())


def cell_name(table: str, row: int, column: str) -> str:
    """What a table's cell is called among the fields of its page. Rows count from 1."""
    return f"{table}.{row}.{column}"
