"""A form's template: the YAML file that names its blank and its fields."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from dastkhat.core.errors import DataError, SettingError
from dastkhat.core.rules import suggest
from dastkhat.core.text import printable, visible
from dastkhat.forms.field import Field, cell_name
from dastkhat.forms.field_keys import path_in, read_field
from dastkhat.forms.yaml_nodes import Mistake, YamlEntry, check_keys, parse_document, read_text

VERSION = 2
# By the template's version: the columns that a table has beside those of the fields.
_OF_A_PAGE = ("source", "status", "error", "model", "reason")
OWN_COLUMNS = {1: _OF_A_PAGE, 2: (*_OF_A_PAGE, "reason_codes", "form", "pages", "table", "row")}
# Each box takes memory and time. The densest answer sheets have about a thousand.
MOST_BOXES = 10_000


@dataclass(frozen=True)
class Template:
    """`page` is the one of the file `blank` that it describes, from 1, or None if it describes
    them all. The rules across fields name a table's column as TABLE.COLUMN."""

    path: Path
    blank: Path
    blank_line: int
    page: int | None
    fields: list[Field]
    version: int
    name: str

    @classmethod
    def load(cls, path: Path) -> Self:
        with blame(path):
            return cls.parse(read_text(path), path)

    @classmethod
    def parse(cls, text: str, path: Path) -> Self:
        """As if the text were saved at this path."""
        with blame(path):
            top = parse_document(text).keyed()
            version = _version(top)
            keys = ("version", "name", "blank", "page", "fields")
            check_keys(top, keys, ("blank", "fields"), 1, "")
            if version == 1 and "name" in top:
                raise Mistake(top["name"].line, "name needs `version: 2`")
            page = top["page"].whole() if "page" in top else 1 if version == 1 else None
            fields = _fields(top["fields"], path.parent, version)
            for field in fields:
                if page and field.page not in (None, page):
                    cause = f"it is on page {field.page}, but the template is only of page {page}"
                    raise Mistake(field.line, f"{field.name}: {cause}")
            name = top["name"].text() if "name" in top else printable(path.stem)
            blank = path_in(path.parent, top["blank"])
            return cls(path, blank, top["blank"].line, page, fields, version, name)


@contextmanager
def blame(path: Path, line: int | None = None, field: str = "") -> Iterator[None]:
    """Name the template, its line and the field in a failure."""
    try:
        yield
    except (Mistake, DataError) as error:
        line = error.line if isinstance(error, Mistake) else line
        place = printable(str(path)) + (f", line {line}" if line else "")
        raise SettingError(visible(f"{place}: {field and field + ': '}{error}")) from None


def review_columns(name: str) -> tuple[str, str, str]:
    """Those of a field in a table: its text, its status, and in `review export` its review."""
    return name, f"{name}_status", f"{name}_review"


def _version(top: dict[str, YamlEntry]) -> int:
    """Checked before the keys, of which a later version may have others."""
    if "version" not in top:
        raise Mistake(1, f"version is missing: a template starts with `version: {VERSION}`")
    if (version := top["version"].whole()) > VERSION:
        raise Mistake(
            top["version"].line, f"a template of version {version} needs a newer dastkhat"
        )
    return version


def _fields(entry: YamlEntry, folder: Path, version: int) -> list[Field]:
    fields, boxes = [], 0
    for name, item in entry.keyed().items():
        fields.append(field := read_field(name, item, folder, version))
        boxes += len(field.boxes) * (field.rows or 1)
        if boxes > MOST_BOXES:
            raise Mistake(field.line, f"{name}: the template has over {MOST_BOXES:,} boxes")
    if not fields:
        raise Mistake(entry.line, "fields is empty")
    _check_names(fields, version)
    return [_with_full_names(field, fields) for field in fields]


def _check_names(fields: list[Field], version: int) -> None:
    """The columns of two tables may share names, as a row of the output is of one table."""
    taken = set(OWN_COLUMNS[version])
    for field in fields:
        taken |= _free_columns(field, taken)
    for table in fields:
        with_own = set(taken)
        for column in table.columns:
            with_own |= _free_columns(column, with_own)
            for row in range(1, table.rows + 1):
                _free_columns(replace(column, name=cell_name(table.name, row, column.name)), taken)


def _free_columns(field: Field, taken: set[str]) -> set[str]:
    if clash := taken.intersection(review_columns(field.name)):
        cause = f"the table already has a column {min(clash)}: give the field another name"
        raise Mistake(field.line, f"{field.name}: {cause}")
    return set(review_columns(field.name))


def _with_full_names(field: Field, fields: list[Field], table: Field | None = None) -> Field:
    """With its rules across fields checked, and each column that they name given its table's."""
    if field.columns:
        own = tuple(_with_full_names(column, fields, field) for column in field.columns)
        return replace(field, columns=own)
    if not (field.rules.equals or field.rules.sum_of):
        return field
    known = {f.name: f for f in fields if not f.columns}
    known |= {f"{t.name}.{column.name}": column for t in fields for column in t.columns}

    def full_name(key: str, name: str) -> str:
        tables = [table] if table and f"{table.name}.{name}" in known else fields
        found = [name] if name in known else [f"{t.name}.{name}" for t in tables]
        found = [name for name in found if name in known]
        if cause := _objection(key, [known[name] for name in found], field):
            hint = "" if found else f" ({suggest(name, known)})"
            raise Mistake(field.line, f"{field.name}: {key} names {name}, {cause}{hint}")
        return found[0]

    equals = field.rules.equals and full_name("equals", field.rules.equals)
    sum_of = tuple(full_name("sum_of", name) for name in field.rules.sum_of)
    if equals and known[equals] not in [*fields, *(table.columns if table else ())]:
        raise Mistake(field.line, f"{field.name}: equals names {equals}, which has many values")
    return replace(field, rules=replace(field.rules, equals=equals, sum_of=sum_of))


def _objection(key: str, found: list[Field], field: Field) -> str:
    """Why a rule of the field cannot name what was `found` by that name."""
    if len(found) != 1:
        return "which several tables have: write TABLE.COLUMN" if found else "which is no field"
    if found[0] is field:
        return "which is the field itself"
    if key == "sum_of" and (found[0].type != "digits" or found[0].check == "date"):
        return "which holds no number"
    return "which has no value to compare" if found[0].type in ("text", "signature") else ""
