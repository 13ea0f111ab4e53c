"""The checks on sources that are about to be added."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dastkhat.core.text import PERSIAN_DIGITS, canonical, listed
from dastkhat.datasets.sources import Sample, Source
from dastkhat.labels.agreement import Agreement
from dastkhat.labels.folders import batches, folder_issues, unknown_letters
from dastkhat.labels.issue import LabelIssue
from dastkhat.labels.similarity import UNRELATED, explained_share
from dastkhat.models.model import Model

# Pictures beyond one a class, before their not looking alike is held against their labels.
_SPARE_TO_REFUSE = 30

log = logging.getLogger(__name__)


def check_new_sources(
    sources: Sequence[Source], champion: Model | None, has_letters: bool
) -> list[LabelIssue]:
    """`has_letters` says whether the data set already holds classes with a known letter."""
    issues = list(_check_rows(sources))
    has_letters |= any(sample.kind.text for source in sources for sample in source.samples)
    for batch in batches(sources):
        samples = [sample for source in batch for sample in source.samples]
        found = [*folder_issues(batch), *_check_alphabet(batch, has_letters)]
        found = [_ask_champion(issue, champion) for issue in found or _check_similarity(samples)]
        found += _check_agreement(samples, champion)
        issues += [replace(issue, sources=batch) for issue in found]
    log.debug("label issues: %s", [(issue.kind, issue.severity) for issue in issues] or "none")
    return issues


def _ask_champion(issue: LabelIssue, champion: Model | None) -> LabelIssue:
    groups = issue.cleared_by
    if groups and all(Agreement.measure(champion, group).agrees for group in groups):
        return replace(issue, severity="cleared")
    return issue


def _check_agreement(samples: Sequence[Sample], champion: Model | None) -> Iterator[LabelIssue]:
    agreement = Agreement.measure(champion, samples)
    if message := agreement.wrong_labels():
        yield LabelIssue("champion-disagrees", message)
    elif agreement.answers:
        yield LabelIssue("champion-agrees", agreement.summary(), "note")
        yield from (LabelIssue("class-disputed", line, "warning") for line in agreement.warnings())
    elif len({sample.kind for sample in samples}) == 1:
        message = f"all its images are of one class, {samples[0].kind.shown}"
        yield LabelIssue("one-class", f"{message}, and no champion could check that", "warning")


def _check_rows(sources: Sequence[Source]) -> Iterator[LabelIssue]:
    """A row without pictures beside pictures without a row is most likely a typo."""
    listing = [source for source in sources if source.rows_used or source.left_out]
    used = sum((source.rows_used for source in listing), Counter[str]())
    unused = [row for source in listing for row in source.labeller.rows or () if row not in used]
    left_out = sum((source.left_out for source in listing), Counter[str]())
    if unused and left_out:
        message = (
            f"these rows of the labels match nothing: {listed(unused)}; and no row lists "
            f"{listed(left_out)}, so {left_out.total():,} pictures would be left out. Correct the "
            "rows or delete them, and pass the file with `--labels`."
        )
        if any(source.labeller.shared_map for source in listing):
            message += " To do without the data set's labels.csv, pass `--label-from folder`."
        yield LabelIssue("unmatched-rows", message, sources=listing)
    elif unused:
        message = f"these rows of the labels match nothing: {listed(unused)}"
        yield LabelIssue("unmatched-rows", message, "warning", listing)
    by_manifest = [source for source in listing if source.settings.label_from == "manifest"]
    files = sum((source.rows_used for source in by_manifest), Counter[str]())
    if shared := [row for row, count in files.items() if count > 1]:
        message = (
            f"each of these rows of the manifest matches several files: {listed(shared)}. Give "
            "the files' folders too."
        )
        yield LabelIssue("ambiguous-rows", message, sources=by_manifest)


def _check_alphabet(batch: Sequence[Source], has_letters: bool) -> Iterator[LabelIssue]:
    pictures = [
        picture for source in batch if source.labeller.rows is None for picture in source.pictures
    ]
    if batch[0].labeller.alphabet != "letters" or not pictures:
        return
    unknown = [picture for picture in pictures if not picture.sample.kind.text]
    # Classes such as IFHCDB's `Class 12` may keep their numbers, among themselves.
    if unknown and (has_letters or not all(item.sample.kind.label.isdecimal() for item in unknown)):
        yield LabelIssue(
            "unknown-letters", unknown_letters(picture.label.named_by for picture in unknown)
        )
    numbered = [item for item in pictures if canonical(item.label.named_by).isdecimal()]
    numbers = {int(canonical(picture.label.named_by)) for picture in numbered}
    if numbers and (min(numbers) > 0 or max(numbers) < len(PERSIAN_DIGITS)):
        yield LabelIssue(
            "numbered-classes",
            f"its classes are numbered {min(numbers)} to {max(numbers)}, which may be digits or "
            "another numbering than Hoda's, where 0 is ا and 1 is ب. Pass `--labels` with a CSV "
            "of class and character.",
            cleared_by=[[picture.sample for picture in numbered]],
        )


def _check_similarity(samples: Sequence[Sample]) -> list[LabelIssue]:
    glyphs, kinds = [sample.glyph for sample in samples], [sample.kind for sample in samples]
    share = explained_share(glyphs, kinds, _SPARE_TO_REFUSE)
    if share is None or share >= UNRELATED:
        return []
    message = (
        "images with one label look no more alike than any others, so the labels look wrong. If "
        "they should come from elsewhere, pass `--label-from name`, `--label-from folder` or "
        "`--labels`."
    )
    return [LabelIssue("dissimilar-images", message, cleared_by=[samples])]
