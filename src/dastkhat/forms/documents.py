"""From a pile's pages to the records of its documents."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from dastkhat.forms.field import Field, cell_name
from dastkhat.forms.form import Form
from dastkhat.forms.joining import Joined, joined_pages
from dastkhat.forms.reading import FormJob
from dastkhat.forms.records import FieldReading, FormReading
from dastkhat.forms.repeats import Repeats
from dastkhat.forms.results import FieldResult, PageResult
from dastkhat.forms.rules import with_rules_across
from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.status import outcome, overall_status
from dastkhat.recognition.evidence import Evidence
from dastkhat.recognition.jobs import Batch


class Examined(NamedTuple):
    """A document's `results` are by the names of its fields and of its tables' cells."""

    record: FormReading
    results: dict[str, FieldResult]
    pages: list[PageResult]


def documents(
    job: FormJob, pages: Iterable[PageResult], on_empty: Callable[[str], None]
) -> Iterator[FormReading]:
    return (document.record for document in examined_documents(job, pages, on_empty))


def examined_documents(
    job: FormJob, pages: Iterable[PageResult], on_empty: Callable[[str], None] = lambda _: None
) -> Iterator[Examined]:
    repeats = Repeats()
    for joined in joined_pages(job.forms, pages, on_empty):
        first = joined.pages[0]
        if first.form is None:
            models = " ".join(job.names.values())
            error = FormReading(
                first.source, error=first.error, model=models, pages=(first.source,)
            )
            yield Examined(error, {}, joined.pages)
            continue
        copies = [repeats.earlier_copy(page) for page in joined.pages if job.is_pile]
        doubts = [Doubt.of("repeated-page", other=source) for source in copies if source]
        yield _document(job, job.forms[first.form], joined, doubts)


def examine_pages(job: FormJob, batch: Batch) -> list[tuple[FormReading, dict[str, Evidence]]]:
    """Each page as a document of its own, with the evidence by its fields' names."""
    pages = replace(job, keeps_evidence=True)(batch)
    records = documents(job, pages, lambda source: None)
    return [(record, page.evidence) for record, page in zip(records, pages, strict=True)]


def _document(job: FormJob, form: Form, joined: Joined, repeated: list[Doubt]) -> Examined:
    found = {page.page: page for page in joined.pages}
    results = {name: result for page in joined.pages for name, result in page.fields.items()}
    results, doubts = with_rules_across(form, results), list[Doubt]()
    for at, own in enumerate(form.pages):
        if at in found:
            on_page = found[at].doubts
            doubts += [d.at("page", own.number) if len(form.pages) > 1 else d for d in on_page]
        else:
            doubts.append(missing := Doubt.of("page-missing", page=own.number))
            results |= {field.name: FieldResult(doubts=(missing,)) for field in own.fields}
    doubts += repeated + [Doubt("pages-unclear")] * (not joined.is_sure and len(found) > 1)
    readings = {name: result.reading() for name, result in results.items()}
    fields = {
        field.name: _table(field, readings) if field.columns else readings[field.name]
        for field in form.template.fields
    }
    own_outcome = outcome("", doubts)
    statuses = [_weight(field, fields[field.name]) for field in form.template.fields]
    codes = [*own_outcome["reason_codes"], *(c for f in fields.values() for c in f.reason_codes)]
    sources = tuple(found[at].source if at in found else None for at in range(len(form.pages)))
    types = {field.type for page in form.pages for field in page.fields}
    record = FormReading(
        next(filter(None, sources)),
        overall_status([own_outcome["status"], *statuses]),
        fields=fields,
        model=" ".join(name for kind, name in job.names.items() if kind in types),
        reason_codes=tuple(dict.fromkeys(codes)),
        form=form.name,
        pages=sources,
        reason=own_outcome["reason"],
    )
    return Examined(record, results, joined.pages)


def _table(table: Field, readings: dict[str, FieldReading]) -> FieldReading:
    rows = tuple(
        {column.name: readings[cell_name(table.name, row, column.name)] for column in table.columns}
        for row in range(1, table.rows + 1)
    )
    cells = [cell for row in rows for cell in row.values()]
    status = overall_status(_weight(c, row[c.name]) for row in rows for c in table.columns)
    if status == "blank" and table.rules.required:
        return FieldReading(rows=rows, **outcome("", [Doubt("required")]))
    return FieldReading(
        confidence=min((cell.confidence for cell in cells if cell.text), default=0.0),
        status=status,
        reason_codes=tuple(dict.fromkeys(code for cell in cells for code in cell.reason_codes)),
        rows=rows,
    )


def _weight(field: Field, reading: FieldReading) -> str:
    """The status with which a field counts in its document or table."""
    is_left = field.type == "text" and field.rules.review == "never"
    return "ok" if is_left and "needs-typing" in reading.reason_codes else reading.status
