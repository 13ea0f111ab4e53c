"""Finding the document, or the table's row, that each row of the truth is about."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import PurePosixPath
from typing import NamedTuple

from dastkhat.core.errors import DataError, OptionError
from dastkhat.core.rules import suggest
from dastkhat.core.text import canonical
from dastkhat.datasets.spreadsheet import plain_heading
from dastkhat.forms.field import cell_name
from dastkhat.forms.form import Form
from dastkhat.truth.by_key import match_by_key
from dastkhat.truth.documents import Document
from dastkhat.truth.table import TruthRow, TruthTable, field_names
from dastkhat.truth.units import Unit, table_rows


class Pair(NamedTuple):
    row: TruthRow
    unit: Unit


@dataclass
class Pairing:
    """`lone_rows` have no document, each with the cause. `lone_units` have no row."""

    pairs: list[Pair] = field(default_factory=list)
    lone_rows: list[tuple[TruthRow, str]] = field(default_factory=list)
    lone_units: list[Unit] = field(default_factory=list)


def key_field(truth: TruthTable, forms: list[Form], key: str | None) -> str | None:
    """The key as the templates spell it. Raises if no row could be matched."""
    if key is None:
        if not any(row.source for row in truth.rows):
            raise DataError(
                f"{truth.path}: it has no column `source` or `file`. Add one, or pass "
                "`--key FIELD` with a field that differs on every document."
            )
        return None
    names = field_names(forms)
    if not (name := names.get(plain_heading(key))):
        raise OptionError(f"--key {key} is no field ({suggest(key, set(names.values()))})")
    if not any(row.cells.get(name) for row in truth.rows):
        raise DataError(f"{truth.path}: it has no column {name} with values, which --key needs")
    return name


def pair_up(truth: TruthTable, documents: list[Document], key: str | None) -> Pairing:
    """By the `key`, or else by the rows' sources."""
    pairing, seen = Pairing(), dict[str, str]()
    found = _by_key(truth.rows, documents, key) if key else _by_source(truth.rows, documents)
    order = {id(row): at for at, row in enumerate(truth.rows)}
    for row, unit in sorted(found, key=lambda pair: order[id(pair[0])]):
        if isinstance(unit, str):
            pairing.lone_rows.append((row, unit))
        elif (earlier := seen.setdefault(unit.identity, row.place)) != row.place:
            pairing.lone_rows.append((row, f"{earlier} is already about {unit}"))
        else:
            pairing.pairs.append(Pair(row, unit))
    paired = {id(pair.unit.document) for pair in pairing.pairs}
    tables = {(id(pair.unit.document), pair.unit.table) for pair in pairing.pairs}
    for document in documents:
        units = [u for u in table_rows(document) if (id(document), u.table) in tables]
        units = units if id(document) in paired else [Unit(document)]
        pairing.lone_units += [unit for unit in units if unit.identity not in seen]
    return pairing


Found = Iterator[tuple[TruthRow, Unit | str]]


def _by_source(rows: list[TruthRow], documents: list[Document]) -> Found:
    """The end of a path is enough, if only one document's ends so."""
    named: dict[tuple[str, ...], dict[int, Document]] = defaultdict(dict)
    for document in documents:
        for source in filter(None, document.record.pages):
            for *folders, name in [_parts(source)]:
                stem = PurePosixPath(name).stem if "#" not in name else name
                for last in {name, name.removesuffix("#1"), stem}:
                    for start in range(len(folders) + 1):
                        named[*folders[start:], last][id(document)] = document
    groups: dict[int, tuple[Document, list[TruthRow]]] = {}
    for row in rows:
        parts = _parts(row.source)
        endings = [parts[start:] for start in range(len(parts))]
        endings += [(*ending[:-1], ending[-1].removesuffix("#1")) for ending in endings]
        own = next((named[ending] for ending in endings if ending in named), {})
        if len(own) == 1:
            ((number, document),) = own.items()
            groups.setdefault(number, (document, []))[1].append(row)
        else:
            count = "several documents are" if own else "no document is"
            yield row, f"{count} called {row.source}" if row.source else "it names no file"
    for document, own_rows in groups.values():
        yield from _within(document, own_rows)


def _parts(source: str) -> tuple[str, ...]:
    return PurePosixPath(canonical(source).casefold().replace("\\", "/")).parts or ("",)


def _by_key(rows: list[TruthRow], documents: list[Document], key: str) -> Found:
    """A key may be a document's field or a table's column, and in a mixed pile both."""
    units = [unit for d in documents for unit in (Unit(d), *table_rows(d)) if unit.owns(key)]
    # A document's key stands on each of its table's rows, so the first of those stands for all.
    repeats_key = any(not unit.table and unit.tables() for unit in units)
    groups: dict[str, list[TruthRow]] = {}
    for row in rows:
        if not row.cells.get(key):
            yield row, f"its {key} is empty"
        else:
            groups.setdefault(canonical(row.cells[key]) if repeats_key else row.place, []).append(
                row
            )
    firsts = [own[0] for own in groups.values()]
    for own, unit in zip(groups.values(), match_by_key(firsts, units, key), strict=True):
        if unit is None:
            yield from ((row, f"nothing was read with the {key} {row.cells[key]}") for row in own)
        elif unit.table:
            yield from ((row, unit) for row in own)
        else:
            yield from _within(unit.document, own)


def _within(document: Document, rows: list[TruthRow]) -> Found:
    """Rows with no number take the table's used rows in their order."""
    counts, tables = Counter[str](), Unit(document).tables()
    for row in rows:
        own = [
            table
            for table in tables
            if canonical(row.table) in ("", canonical(table.name))
            and any(c.name in row.cells for c in table.columns)
        ]
        table = max(
            own, key=lambda t: sum(bool(row.cells.get(c.name)) for c in t.columns), default=None
        )
        if document.form is None:
            counts[""] += 1
            yield row, Unit(document, "", row.number or (counts[""] if len(rows) > 1 else None))
        elif table is None or not (row.number or any(row.cells.get(c.name) for c in table.columns)):
            yield row, Unit(document)
        else:
            used = [unit.number for unit in table_rows(document) if unit.table == table.name]
            number = row.number or next(iter(used[counts[table.name] :]), None)
            counts[table.name] += 1
            if number and cell_name(table.name, number, table.columns[0].name) in document.results:
                yield row, Unit(document, table.name, number)
            else:
                yield row, f"{document.record.source} has no such row"
