"""From a pile's pages to the records of its documents."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from dastkhat.forms.field import Field, cell_name
from dastkhat.forms.form import Form
from dastkhat.forms.joining import Joined, joined_pages
from dastkhat.forms.outline import Outline
from dastkhat.forms.reading import FormJob
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.repeats import Repeats
from dastkhat.forms.results import FieldResult, PageResult
from dastkhat.forms.rules import with_rules_across
from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.status import outcome, overall_status


class Examined(NamedTuple):
    """A document's `results` are by the names of its fields and of its tables' cells. `doubts` has
    those about no one field, for each of its `pages`."""

    record: FormReading
    results: dict[str, FieldResult]
    pages: list[PageResult]
    doubts: list[list[Doubt]]


def documents(
    job: FormJob, pages: Iterable[PageResult], on_empty: Callable[[str], None]
) -> Iterator[FormReading]:
    return (document.record for document in examined_documents(job, pages, on_empty))


def examined_documents(
    job: FormJob,
    pages: Iterable[PageResult],
    on_empty: Callable[[str], None] = lambda _: None,
    repeats: Repeats | None = None,
) -> Iterator[Examined]:
    repeats = repeats or Repeats()
    for joined in joined_pages(job.forms, pages, on_empty):
        first = joined.pages[0]
        if first.form is None:
            models = " ".join(job.names.values())
            error = FormReading(
                first.source, error=first.error, model=models, pages=(first.source,)
            )
            yield Examined(error, {}, joined.pages, [[]])
        else:
            yield _document(job, job.forms[first.form], joined, repeats)


def _document(job: FormJob, form: Form, joined: Joined, repeats: Repeats) -> Examined:
    of_pages, is_unclear = [], not joined.is_sure and len(joined.pages) > 1
    for page in joined.pages:
        number = form.pages[page.page].number
        own = [d.at("page", number) if len(form.pages) > 1 else d for d in page.doubts]
        if job.is_pile and (earlier := repeats.earlier_copy(form.name, page)):
            own.append(Doubt.of("repeated-page", other=earlier))
        of_pages.append(own + [Doubt("pages-unclear")] * is_unclear)
    results = {name: result for page in joined.pages for name, result in page.fields.items()}
    results, doubts = with_rules_across(form, results), [d for own in of_pages for d in own]
    found = {page.page: page.source for page in joined.pages}
    for at, outline in enumerate(form.pages):
        if at not in found:
            doubts.append(missing := Doubt.of("page-missing", page=outline.number))
            results |= {field.name: FieldResult(doubts=(missing,)) for field in outline.fields}
    types = {field.type for page in form.pages for field in page.fields}
    model = " ".join(name for kind, name in job.names.items() if kind in types)
    sources = tuple(map(found.get, range(len(form.pages))))
    record = document_record(form, results, doubts, sources, model)
    return Examined(record, results, joined.pages, of_pages)


def document_record(
    form: Outline,
    results: dict[str, FieldResult],
    doubts: list[Doubt],
    sources: tuple[str | None, ...],
    model: str,
) -> FormReading:
    """`results` have been held to all the rules. `doubts` are about no one field."""
    readings = {name: result.reading() for name, result in results.items()}
    fields = {
        field.name: _table(field, readings) if field.columns else readings[field.name]
        for field in form.template.fields
    }
    own_outcome = outcome("", doubts)
    statuses = [counted_status(field, fields[field.name]) for field in form.template.fields]
    codes = [*own_outcome["reason_codes"], *(c for f in fields.values() for c in f.reason_codes)]
    return FormReading(
        next(filter(None, sources)),
        overall_status([own_outcome["status"], *statuses]),
        fields=fields,
        model=model,
        reason_codes=tuple(dict.fromkeys(codes)),
        form=form.name,
        pages=sources,
        reason=own_outcome["reason"],
    )


def _table(table: Field, readings: dict[str, FieldReading]) -> FieldReading:
    rows = tuple(
        {column.name: readings[cell_name(table.name, row, column.name)] for column in table.columns}
        for row in range(1, table.rows + 1)
    )
    cells = [cell for row in rows for cell in row.values()]
    status = overall_status(counted_status(c, row[c.name]) for row in rows for c in table.columns)
    if status == "blank" and table.rules.required:
        return FieldReading(rows=rows, **outcome("", [Doubt("required")]))
    return FieldReading(
        confidence=min((cell.confidence for cell in cells if cell.text), default=0.0),
        status=status,
        reason_codes=tuple(dict.fromkeys(code for cell in cells for code in cell.reason_codes)),
        rows=rows,
    )


def counted_status(field: Field, reading: FieldReading) -> str:
    """The status with which a field counts in its document or table."""
    is_left = field.type == "text" and field.rules.review == "never"
    return "ok" if is_left and "needs-typing" in reading.reason_codes else reading.status
