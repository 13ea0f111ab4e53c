"""A form's template: the YAML file that names its blank and its fields."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Self

from dastkhat.core.errors import DataError, SettingError
from dastkhat.core.rules import suggest
from dastkhat.core.text import PERSIAN_DIGITS, canonical, printable, visible
from dastkhat.datasets.alphabets import LETTERS
from dastkhat.forms.yaml_nodes import Mistake, YamlEntry, read_document
from dastkhat.recognition.fields import KINDS

VERSION = 1
_KEYS = {
    "digits": ("type", "box", "cells", "check", "label"),
    "letters": ("type", "box", "cells", "label"),
    "choice": ("type", "options"),
}
# A table has these columns beside those of the fields.
_OWN_COLUMNS = ("source", "status", "error", "model", "reason")
# Rounded shares may add up to a little more than the page.
_ROUNDING = 0.005
# As a share of the page: half a millimetre on A4.
_SMALLEST_BOX = 0.002


class Shares(NamedTuple):
    """A box, as shares of the blank's width and height."""

    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Field:
    """A `choice` has `options` and no `box`. `label` is the character that each cell should hold,
    and `line` is where the template has the field."""

    name: str
    type: str
    box: Shares | None = None
    options: dict[str, Shares] = field(default_factory=dict)
    cells: int | None = None
    check: str | None = None
    label: str | None = None
    line: int = 0


@dataclass(frozen=True)
class Template:
    """`page` is the one of the file `blank` that it describes, from 1."""

    path: Path
    blank: Path
    blank_line: int
    page: int
    fields: list[Field]

    @classmethod
    def load(cls, path: Path) -> Self:
        with blame(path):
            top = read_document(path).keyed()
            _check_version(top)
            _check_keys(top, ("version", "blank", "page", "fields"), ("blank", "fields"), 1, "")
            fields = [_field(name, entry) for name, entry in top["fields"].keyed().items()]
            if not fields:
                raise Mistake(top["fields"].line, "fields is empty")
            _check_names(fields)
            page = top["page"].whole() if "page" in top else 1
            blank = path.parent / top["blank"].text().replace("\\", "/")
            return cls(path, blank, top["blank"].line, page, fields)


@contextmanager
def blame(path: Path, line: int | None = None) -> Iterator[None]:
    """Name the template and its line in a failure."""
    try:
        yield
    except (Mistake, DataError) as error:
        line = error.line if isinstance(error, Mistake) else line
        place = printable(str(path)) + (f", line {line}" if line else "")
        raise SettingError(visible(f"{place}: {error}")) from None


def columns(name: str) -> tuple[str, str]:
    """Those that a field has in a table: for its text, and for its status."""
    return name, f"{name}_status"


def review_columns(name: str) -> tuple[str, ...]:
    """Those that it has in `review export`."""
    return (*columns(name), f"{name}_review")


def _check_version(top: dict[str, YamlEntry]) -> None:
    """Before the keys, of which a later version may have others."""
    if "version" not in top:
        raise Mistake(1, f"version is missing: a template starts with `version: {VERSION}`")
    if (version := top["version"].whole()) > VERSION:
        raise Mistake(
            top["version"].line, f"a template of version {version} needs a newer dastkhat"
        )


def _check_keys(
    given: dict[str, YamlEntry],
    known: Collection[str],
    needed: Collection[str],
    line: int,
    owner: str,
) -> None:
    for key, entry in given.items():
        if key not in known:
            raise Mistake(entry.line, f"{owner}unknown key {key} ({suggest(key, known)})")
    for key in needed:
        if key not in given:
            raise Mistake(line, f"{owner}{key} is missing")


def _field(name: str, entry: YamlEntry) -> Field:
    given = entry.keyed()
    if "type" not in given:
        _check_keys(given, {*_KEYS["digits"], "options"}, ["type"], entry.line, f"{name}: ")
    kind = given["type"].one_of(_KEYS)
    for key in given.keys() & {*_KEYS["digits"], "options"} - {*_KEYS[kind]}:
        raise Mistake(given[key].line, f"{name}: a field of type {kind} takes no {key}")
    _check_keys(given, _KEYS[kind], _KEYS[kind][:2], entry.line, f"{name}: ")
    if kind == "choice":
        options = {option: _box(box) for option, box in given["options"].keyed().items()}
        if not options:
            raise Mistake(given["options"].line, f"{name}: options is empty")
        return Field(name, kind, options=options, line=entry.line)
    return Field(
        name,
        kind,
        _box(given["box"]),
        cells=given["cells"].whole() if "cells" in given else None,
        check=given["check"].one_of(KINDS) if "check" in given else None,
        label=_label(given["label"], kind) if "label" in given else None,
        line=entry.line,
    )


def _box(entry: YamlEntry) -> Shares:
    numbers = entry.numbers()
    if len(numbers) != len(Shares._fields):
        raise entry.mistake(f"must be left, top, width and height, not {len(numbers)} numbers")
    box = Shares(*numbers)
    if min(box) < -_ROUNDING or max(box) > 1 + _ROUNDING:
        raise entry.mistake("must be in shares of the page, from 0 to 1")
    if min(box.width, box.height) < _SMALLEST_BOX:
        raise entry.mistake("is too small to hold anything")
    if max(box.left + box.width, box.top + box.height) > 1 + _ROUNDING:
        raise entry.mistake("runs off the page: it is left, top, width and height")
    return box


def _label(entry: YamlEntry, kind: str) -> str:
    text = canonical(entry.text())
    if kind == "digits" and re.fullmatch("[0-9]", text):
        return PERSIAN_DIGITS[int(text)]
    if kind == "letters" and len(text) == 1 and text in LETTERS:
        return text
    wanted = "digit" if kind == "digits" else "Persian letter"
    raise entry.mistake(f"must be the one {wanted} that each cell holds, not {entry.text()!r}")


def _check_names(fields: list[Field]) -> None:
    taken = set(_OWN_COLUMNS)
    for item in fields:
        if clash := taken.intersection(review_columns(item.name)):
            cause = f"the table already has a column {min(clash)}: give the field another name"
            raise Mistake(item.line, f"{item.name}: {cause}")
        taken.update(review_columns(item.name))
