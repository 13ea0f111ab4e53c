"""Reading one field of a template, and refusing what makes no sense."""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from dastkhat.core.text import PERSIAN_DIGITS, ascii_digits, canonical
from dastkhat.datasets.alphabets import LETTERS
from dastkhat.forms.field import Field, LookupFile, Rules, Shares
from dastkhat.forms.yaml_nodes import Mistake, YamlEntry, check_keys
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.values import as_number, value_of

_OF_ANY = ("page", "required", "review")
_OF_A_VALUE = (*_OF_ANY, "length", "pattern", "equals", "lookup")
_OF_A_ROW = (*_OF_A_VALUE, "cells", "label", "lexicon", "min_confidence")
# By type: the keys that a field needs, and those that it may have.
KEYS = {
    "digits": (("box",), (*_OF_A_ROW, "check", "min", "max", "sum_of")),
    "letters": (("box",), _OF_A_ROW),
    "choice": (("options",), (*_OF_ANY, "multiple", "equals", "min_confidence")),
    "text": (("box",), _OF_ANY),
    "signature": (("box",), _OF_ANY),
    "barcode": (("box",), (*_OF_A_VALUE, "check")),
    "table": (("rows", "columns"), ("box", "page", "required")),
}
_ALL_KEYS = {"type", *(key for keys in KEYS.values() for part in keys for key in part)}
_IN_VERSION_1 = {"type", "box", "cells", "check", "label", "options", "digits", "letters", "choice"}
# Rounded shares may add up to a little more than the page.
_ROUNDING = 0.005
# As a share of the page: half a millimetre on A4.
_SMALLEST_BOX = 0.002


def read_field(name: str, entry: YamlEntry, folder: Path, version: int) -> Field:
    """Files are sought from the `folder`."""
    given, kind = _given(name, entry, version)
    field = Field(name, kind, line=entry.line)
    readers = {
        "box": _box,
        "options": _options,
        "cells": YamlEntry.whole,
        "check": lambda value: value.one_of(KINDS),
        "label": lambda value: _label(value, kind),
        "page": YamlEntry.whole,
        "multiple": YamlEntry.flag,
        "rows": YamlEntry.whole,
        "columns": lambda value: _columns(value, folder, version),
    }
    field = replace(
        field, **{key: read(given[key]) for key, read in readers.items() if key in given}
    )
    if field.multiple and (spaced := [option for option in field.options if " " in option]):
        cause = "has a space, which parts the names in a choice of several"
        raise Mistake(given["options"].line, f"{name}: the option {spaced[0]} {cause}")
    return replace(field, rules=_rules(given, field, folder))


def path_in(folder: Path, entry: YamlEntry) -> Path:
    return folder / entry.text().replace("\\", "/")


def _given(name: str, entry: YamlEntry, version: int) -> tuple[dict[str, YamlEntry], str]:
    """Its keys, and its type."""
    given, owner = entry.keyed(), f"{name}: "
    check_keys(given, _ALL_KEYS, ["type"], entry.line, owner)
    kind = given["type"].one_of(KEYS)
    needed, optional = KEYS[kind]
    for key, value in given.items():
        if key not in ("type", *needed, *optional):
            raise Mistake(value.line, f"{owner}a field of type {kind} takes no {key}")
        if version == 1 and (word := kind if key == "type" else key) not in _IN_VERSION_1:
            raise Mistake(value.line, f"{owner}{word} needs `version: 2`")
    check_keys(given, _ALL_KEYS, needed, entry.line, owner)
    return given, kind


def _columns(entry: YamlEntry, folder: Path, version: int) -> tuple[Field, ...]:
    columns = []
    for name, column in entry.keyed().items():
        if "columns" in (keys := column.keyed()) or "page" in keys:
            raise column.mistake("is a column, so it can be no table and has no page of its own")
        columns.append(read_field(name, column, folder, version))
    if not columns:
        raise entry.mistake("is empty")
    return tuple(columns)


def _options(entry: YamlEntry) -> dict[str, Shares]:
    if not (options := {option: _box(box) for option, box in entry.keyed().items()}):
        raise entry.mistake("is empty")
    return options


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


def _rules(given: dict[str, YamlEntry], field: Field, folder: Path) -> Rules:
    readers = {
        "required": YamlEntry.flag,
        "length": YamlEntry.whole,
        "pattern": _pattern,
        "min": lambda value: _limit(value, field.check),
        "max": lambda value: _limit(value, field.check),
        "equals": YamlEntry.text,
        "sum_of": lambda value: tuple(value.texts()),
        "lookup": lambda value: _lookup(value, folder),
        "lexicon": lambda value: path_in(folder, value),
        "min_confidence": _share,
        "review": lambda value: value.one_of(("always", "never")),
    }
    rules = Rules(**{key: read(given[key]) for key, read in readers.items() if key in given})
    least, most = (as_number(limit or "") for limit in (rules.min, rules.max))
    if least is not None and most is not None and least > most:
        raise given["min"].mistake("is more than max")
    if rules.length and field.cells and rules.length > field.cells:
        raise given["length"].mistake(f"is more than its {field.cells} cells hold")
    return rules


def _pattern(entry: YamlEntry) -> str:
    """Values have ASCII digits, and Persian ی and ک."""
    pattern = ascii_digits(entry.text()).translate(str.maketrans("يك", "یک"))
    try:
        re.compile(pattern)
    except (re.error, RecursionError, OverflowError) as error:
        raise entry.mistake(f"is no regular expression: {error}") from None
    return pattern


def _limit(entry: YamlEntry, check: str | None) -> str:
    text = canonical(entry.text())
    if check == "date":
        if KINDS["date"].objection(text):
            raise entry.mistake(f"must be a Jalali date such as 1403/01/01, not {entry.text()!r}")
        return value_of(text, KINDS["date"])
    if as_number(value := value_of(text, None)) is None:
        raise entry.mistake(f"must be a number, not {entry.text()!r}")
    return value


def _share(entry: YamlEntry) -> float:
    text = canonical(entry.text())
    if not re.fullmatch(r"[0-9]*\.?[0-9]+", text) or Decimal(text) > 1:
        raise entry.mistake(f"must be a number from 0 to 1, not {entry.text()!r}")
    return float(text)


def _lookup(entry: YamlEntry, folder: Path) -> LookupFile:
    given, keys = entry.keyed(), ("file", "column")
    check_keys(given, keys, keys, entry.line, f"{entry.name}: ")
    return LookupFile(path_in(folder, given["file"]), given["column"].text())
