"""The one record of something that may be wrong with labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from dastkhat.core.text import listed
from dastkhat.datasets.sources import Sample, Source

# An error stops the job. A `cleared` issue was one, until the champion read the images as labelled.
Severity = Literal["error", "warning", "note", "cleared"]


@dataclass(frozen=True)
class LabelIssue:
    """`kind` names the check that found it. A model that reads each of the groups in `cleared_by`
    as labelled clears it. One that `is_minor` concerns a few files, and stops no ingest."""

    kind: str
    message: str
    severity: Severity = "error"
    sources: Sequence[Source] = ()
    cleared_by: Sequence[Sequence[Sample]] = ()
    is_minor: bool = False

    def __str__(self) -> str:
        where = listed(source.shown for source in self.sources)
        return f"{where}: {self.message}" if where else self.message


def of_severity(issues: Sequence[LabelIssue], *severities: Severity) -> list[LabelIssue]:
    return [issue for issue in issues if issue.severity in severities]
