"""The checks that need no model, for sources that were put in place by hand."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from dastkhat.core.errors import DataError, notify
from dastkhat.datasets.sources import Source
from dastkhat.labels.folders import batches, folder_issues, unknown_letters
from dastkhat.labels.issue import LabelIssue


def check_stored_sources(sources: Sequence[Source], dataset: str) -> None:
    for issue in _issues(sources):
        if not issue.is_minor:
            raise DataError(
                f"{issue} Give options to `dastkhat data add {dataset} PATH`, with the path as "
                "it is."
            )
        notify(f"warning: {issue}")


def _issues(sources: Sequence[Source]) -> Iterator[LabelIssue]:
    for batch in batches(sources):
        yield from (replace(issue, sources=batch) for issue in folder_issues(batch))
    # A folder whose letter is unknown would become a second class of a letter that has one.
    has_letters = any(sample.kind.text for source in sources for sample in source.samples)
    for source in sources:
        if has_letters and source.labeller.alphabet == "letters" and not source.settings.trusted:
            unknown = [item.label.named_by for item in source.pictures if not item.sample.kind.text]
            if unknown:
                yield LabelIssue("unknown-letters", unknown_letters(unknown), sources=[source])
