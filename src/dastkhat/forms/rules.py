"""Holding fields to their template's rules. A rule adds doubts, and never changes a value."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal

from dastkhat.forms.field import Field, cell_name
from dastkhat.forms.outline import Outline
from dastkhat.forms.results import FieldResult
from dastkhat.forms.value_lists import LISTED_ODDS, Lookup, key_of
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.values import as_number

Results = dict[str, FieldResult]


def prior_odds(
    field: Field, lookup: Lookup | None = None, lexicon: dict[str, float] | None = None
) -> Callable[[str], float] | None:
    """How many times as likely a text is for being listed, or for having no more whole digits than
    the field's `max`. That tells 13.5 from 1305, and says nothing of 17 against 27."""
    most = field.rules.max if field.check == "decimal" else None

    def odds(text: str) -> float:
        key = key_of(text, field)
        is_listed = lookup is not None and lookup.find(key) is not None
        has_shape = most and len(key.partition(".")[0]) <= len(most.partition(".")[0])
        return (lexicon or {}).get(key, LISTED_ODDS if is_listed or has_shape else 1)

    return odds if lookup or lexicon or most else None


def with_own_rules(field: Field, result: FieldResult, lookup: Lookup | None = None) -> FieldResult:
    """Those that look at its value alone."""
    if not result.text:
        return result
    rules, key = field.rules, key_of(result.text, field)
    if rules.min_confidence is not None:
        doubts = [doubt for doubt in result.doubts if not is_about_confidence(doubt)]
        if result.confidence < rules.min_confidence:
            doubts = [*result.doubts, Doubt.of("low-confidence/field", least=rules.min_confidence)]
        result = replace(result, doubts=tuple(doubts))
    if lookup:
        if (row := lookup.find(key)) is None:
            result = result.doubted([Doubt.of("not-in-lookup", file=lookup.name)])
        result = replace(result, lookup=row or {})
    return result.doubted(_objections(field, result))


def is_about_confidence(doubt: Doubt) -> bool:
    """Whether a low enough `min_confidence` would lift it."""
    return doubt.key in ("low-confidence/symbol", "low-confidence/field")


def _objections(field: Field, result: FieldResult) -> Iterator[Doubt]:
    rules, number = field.rules, as_number(result.value)
    count = len(result.text) if field.type == "barcode" else sum(map(str.isalnum, result.text))
    if rules.length not in (None, count):
        yield Doubt.of("wrong-length", count=count, length=rules.length)
    if rules.pattern and not re.fullmatch(rules.pattern, result.value):
        yield Doubt.of("pattern-failed", pattern=rules.pattern)
    least, most = (as_number(limit or "") for limit in (rules.min, rules.max))
    if number is None and (rules.min or rules.max):
        yield Doubt("out-of-range/none")
    if number is not None and least is not None and number < least:
        yield Doubt.of("out-of-range/min", limit=rules.min)
    if number is not None and most is not None and number > most:
        yield Doubt.of("out-of-range", limit=rules.max)


def with_rules_across(form: Outline, results: Results) -> Results:
    """Those that look at other fields too. `results` may lack some pages, and a rule that needs
    one of those is passed over."""
    found = dict(results)
    for name, field, row in _present(form, results):
        is_used = not row or any(not results[cell].is_blank for cell in row.values())
        if is_used and field.rules.required and results[name].is_blank:
            found[name] = found[name].doubted([Doubt("required")])
        if is_used and field.rules.review == "always":
            found[name] = found[name].doubted([Doubt("review-always")])
        for names, doubt in _broken(form, results, name, field, row):
            found |= {other: found[other].doubted([doubt]) for other in names}
    return found


def disagreements(form: Outline, results: Results) -> int:
    """How many `equals` rules are broken by two values of which the model is sure."""
    pairs = [(f.name, f.rules.equals) for f in form.template.fields if f.rules.equals]
    values = [
        [_compared(results[name]) for name in pair if name in results and not results[name].doubts]
        for pair in pairs
    ]
    return sum(len(pair) == 2 and all(pair) and pair[0] != pair[1] for pair in values)


def _present(form: Outline, results: Results) -> Iterator[tuple[str, Field, dict[str, str]]]:
    """Each field or cell by its name, with the cells of its row by TABLE.COLUMN."""
    for field in form.template.fields:
        if field.name in results:
            yield field.name, field, {}
        for number in range(1, field.rows + 1):
            names = [cell_name(field.name, number, column.name) for column in field.columns]
            row = {f"{field.name}.{c.name}": n for c, n in zip(field.columns, names, strict=True)}
            pairs = zip(names, field.columns, strict=True)
            yield from ((name, column, row) for name, column in pairs if name in results)


def _broken(
    form: Outline, results: Results, name: str, field: Field, row: dict[str, str]
) -> Iterator[tuple[list[str], Doubt]]:
    """Each broken rule, with the fields of which any may be the wrong one."""
    own, rules = results[name], field.rules
    if rules.equals and (other := row.get(rules.equals, rules.equals)) in results:
        is_unused = own.is_blank and bool(row) and other not in row.values()
        if not is_unused and _compared(own) != _compared(results[other]):
            yield [name, other], Doubt.of("not-equal", first=name, second=other)
    parts = [part for full in rules.sum_of for part in _named(form, full, row)]
    if parts and all(part in results for part in parts):
        written = [part for part in parts if not results[part].is_blank]
        numbers = [as_number(results[part].value) for part in written]
        total = sum((number for number in numbers if number), Decimal(0))
        if None in numbers:
            yield [name], Doubt("wrong-sum/unknown")
        elif (written or not own.is_blank) and total != as_number(own.value):
            # A part that is in doubt already explains it, and the others need no look.
            is_explained = any(results[part].doubts for part in (name, *written))
            suspects = [name] if is_explained else [name, *written]
            yield suspects, Doubt.of("wrong-sum", field=name, total=f"{total.normalize():f}")


def _named(form: Outline, full_name: str, row: dict[str, str]) -> list[str]:
    """A field; the cell of this row; or all the cells of another table's column."""
    if full_name in row:
        return [row[full_name]]
    return [
        cell_name(table.name, number, column.name)
        for table in form.template.fields
        for column in table.columns
        if f"{table.name}.{column.name}" == full_name
        for number in range(1, table.rows + 1)
    ] or [full_name]


def _compared(result: FieldResult) -> str:
    return result.value or result.text
