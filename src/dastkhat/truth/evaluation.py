"""`form evaluate`: reading a pile, and holding it against its truth."""

from collections import defaultdict
from pathlib import Path
from typing import Any

from dastkhat.core.errors import DataError, OptionError
from dastkhat.core.files import write_text
from dastkhat.core.text import listed
from dastkhat.forms.reading import FormJob
from dastkhat.truth.comparing import ComparedField, Comparison
from dastkhat.truth.documents import read_pile
from dastkhat.truth.figures import figures, of_answers
from dastkhat.truth.page import evaluation_page
from dastkhat.truth.pairing import key_field, pair_up
from dastkhat.truth.table import TruthTable
from dastkhat.truth.thresholds import proposal

FORMAT_VERSION = 1


def evaluate(
    job: FormJob,
    images: Any,
    truth_file: Path,
    key: str | None,
    target_error: float,
    report: Path | None,
    dask: str | None,
) -> dict[str, Any]:
    if not 0 < target_error < 1:
        raise OptionError(f"--target-error is a share, such as 0.01, not {target_error}")
    if report and report.is_dir():
        raise DataError(f"{report}: a folder, where --report needs a file")
    truth = TruthTable.read(truth_file, job.forms)
    key = key_field(truth, job.forms, key)
    with read_pile(job, images, dask) as documents:
        comparison = Comparison.of(truth, pair_up(truth, documents, key))
        require_partners(comparison)
        found = {
            "format_version": FORMAT_VERSION,
            "model": " ".join(job.names.values()),
            "demo": any(model.about["demo"] for model in job.models.values()),
            **_figures(comparison.fields),
            "target_error": target_error,
            "proposals": _proposals(comparison.fields, target_error),
            "errors": [_error(own) for own in comparison.fields if not own.answer.is_right],
            **without_partners(comparison),
            "warnings": list(comparison.warnings()),
        }
        if report:
            write_text(report, evaluation_page(found, comparison.fields))
    return found


def require_partners(comparison: Comparison) -> None:
    if not comparison.fields:
        causes = listed(f"{row.place}: {cause}" for row, cause in comparison.pairing.lone_rows)
        raise DataError(f"{comparison.truth.path}: none of its rows is about this pile. {causes}")


def without_partners(comparison: Comparison) -> dict[str, list[dict[str, Any]]]:
    pairing = comparison.pairing
    return {
        "unmatched_rows": [
            {"place": row.place, "cause": cause} for row, cause in pairing.lone_rows
        ],
        "unmatched_documents": [
            {"source": u.document.record.source, "row": u.number, "error": u.document.record.error}
            for u in pairing.lone_units
        ],
    }


def _figures(fields: list[ComparedField]) -> dict[str, Any]:
    """A document is untouched by its own status, and right if all its typed fields are."""
    by_heading, by_document = defaultdict(list), defaultdict(list)
    for own in fields:
        by_heading[own.heading].append(own.answer)
        by_document[id(own.unit.document)].append(own)
    documents = list(by_document.values())
    return {
        "total": of_answers([own.answer for own in fields]),
        "fields": {heading: of_answers(answers) for heading, answers in by_heading.items()},
        "documents": figures(
            [all(own.answer.is_right for own in document) for document in documents],
            [document[0].unit.document.record.status in ("ok", "blank") for document in documents],
        ),
    }


def _proposals(fields: list[ComparedField], target_error: float) -> list[dict[str, Any]]:
    """For each form by itself, as two fields of one name may be written very differently."""
    groups = defaultdict(list)
    for own in fields:
        if own.field and own.field.type in ("digits", "letters"):
            groups[own.unit.document.record.form, own.heading].append(own)
    return [
        {"form": form, "field": heading, **proposal(own, target_error)}
        for (form, heading), own in groups.items()
    ]


def _error(own: ComparedField) -> dict[str, Any]:
    record = own.unit.document.record
    return {
        "source": record.source,
        "row": own.unit.number,
        "field": own.heading,
        "place": own.row.place,
        **own.answer._asdict(),
        "confidence": own.result.confidence,
        "reason": own.result.reading().reason or record.error,
    }
