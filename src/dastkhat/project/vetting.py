"""Reasons not to believe the labels of sources that are about to be added."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dastkhat.core.text import PERSIAN_DIGITS, canonical, listed
from dastkhat.datasets.doubts import Doubt, batches, folder_doubts, unknown_letters
from dastkhat.datasets.similarity import UNRELATED, explained_share
from dastkhat.datasets.sources import Sample, Source
from dastkhat.models.model import Model
from dastkhat.project.opinion import Opinion

# Pictures beyond one a class, before their not looking alike is held against their labels.
_SPARE_TO_REFUSE = 30


class Finding(NamedTuple):
    sources: Sequence[Source]
    message: str

    def __str__(self) -> str:
        return f"{listed(source.shown for source in self.sources)}: {self.message}"


@dataclass
class Findings:
    """`settled` are the sources with a doubt that the champion laid to rest."""

    objections: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    settled: list[Source] = field(default_factory=list)


def vet(sources: Sequence[Source], champion: Model | None, has_letters: bool) -> Findings:
    """`has_letters` says whether the data set already holds classes with a known letter."""
    findings = Findings()
    _check_rows(sources, findings)
    has_letters |= any(sample.kind.text for source in sources for sample in source.samples)
    for batch in batches(sources):
        samples = [sample for source in batch for sample in source.samples]
        doubts = [*folder_doubts(batch), *_alphabet_doubts(batch, has_letters)]
        for doubt in doubts or _unrelated_labels(samples):
            groups = doubt.unless_read
            if groups and all(Opinion.ask(champion, group).agrees for group in groups):
                findings.settled += batch
            else:
                findings.objections.append(Finding(batch, doubt.message))
        opinion = Opinion.ask(champion, samples)
        if objection := opinion.objection():
            findings.objections.append(Finding(batch, objection))
        elif opinion.answers:
            findings.notes.append(Finding(batch, opinion.summary()))
            findings.warnings += [Finding(batch, line) for line in opinion.warnings()]
        if not opinion.answers and len({sample.kind for sample in samples}) == 1:
            message = f"all its images are of one class, {samples[0].kind.shown}"
            findings.warnings.append(Finding(batch, f"{message}, and no champion could check that"))
    return findings


def _check_rows(sources: Sequence[Source], findings: Findings) -> None:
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
        findings.objections.append(Finding(listing, message))
    elif unused:
        message = f"these rows of the labels match nothing: {listed(unused)}"
        findings.warnings.append(Finding(listing, message))
    by_manifest = [source for source in listing if source.settings.label_from == "manifest"]
    files = sum((source.rows_used for source in by_manifest), Counter[str]())
    if shared := [row for row, count in files.items() if count > 1]:
        message = (
            f"each of these rows of the manifest matches several files: {listed(shared)}. Give "
            "the files' folders too."
        )
        findings.objections.append(Finding(by_manifest, message))


def _alphabet_doubts(batch: Sequence[Source], has_letters: bool) -> Iterator[Doubt]:
    pictures = [
        picture for source in batch if source.labeller.rows is None for picture in source.pictures
    ]
    if batch[0].labeller.alphabet != "letters" or not pictures:
        return
    unknown = [picture for picture in pictures if not picture.sample.kind.text]
    # Classes such as IFHCDB's `Class 12` may keep their numbers, among themselves.
    if unknown and (has_letters or not all(item.sample.kind.label.isdecimal() for item in unknown)):
        yield Doubt(unknown_letters(picture.label.named_by for picture in unknown))
    numbered = [item for item in pictures if canonical(item.label.named_by).isdecimal()]
    numbers = {int(canonical(picture.label.named_by)) for picture in numbered}
    if numbers and (min(numbers) > 0 or max(numbers) < len(PERSIAN_DIGITS)):
        yield Doubt(
            f"its classes are numbered {min(numbers)} to {max(numbers)}, which may be digits or "
            "another numbering than Hoda's, where 0 is ا and 1 is ب. Pass `--labels` with a CSV "
            "of class and character.",
            [[picture.sample for picture in numbered]],
        )


def _unrelated_labels(samples: Sequence[Sample]) -> list[Doubt]:
    glyphs, kinds = [sample.glyph for sample in samples], [sample.kind for sample in samples]
    share = explained_share(glyphs, kinds, _SPARE_TO_REFUSE)
    if share is None or share >= UNRELATED:
        return []
    message = (
        "images with one label look no more alike than any others, so the labels look wrong. If "
        "they should come from elsewhere, pass `--label-from name`, `--label-from folder` or "
        "`--labels`."
    )
    return [Doubt(message, [samples])]
