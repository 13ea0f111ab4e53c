"""The champion's check on the labels that a challenger gains by.

A source that is put in place by hand passes by `data add`. If its labels are wrong in an orderly
way, such as all off by one, the challenger learns them and so seems to gain.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.tables import Table
from dastkhat.core.text import listed
from dastkhat.datasets import catalogue
from dastkhat.datasets.alphabets import Class
from dastkhat.datasets.sources import Sample
from dastkhat.labels.agreement import LEAST_DISPUTES, Agreement
from dastkhat.labels.issue import LabelIssue
from dastkhat.models.model import Model

# Sources that the champion reads less of go together, as each may be the folder of one class.
_MOSTLY_MISREAD = 0.5


def check_gains(
    champion: Model, glyphs: Table, sources: dict[str, dict[str, Any]], folder: Path
) -> Iterator[LabelIssue]:
    """`sources` is the gates' evidence by source, and `folder` holds their files. What was added
    with `--force` is not checked."""
    trusted = _trusted(folder)
    gaining = [
        name
        for name in sources
        if sources[name]["gained"] >= LEAST_DISPUTES and name not in trusted
    ]
    misread = [
        name
        for name in filter(layout.is_representative, gaining)
        if sources[name]["champion_accuracy"] < _MOSTLY_MISREAD
    ]
    for names in (misread, *([name] for name in gaining if name not in misread)):
        agreement = Agreement.measure(champion, _samples(glyphs, names))
        if agreement.wrong_labels():
            yield LabelIssue("champion-disagrees", _advice(folder.name, names, agreement))
        else:
            for line in agreement.warnings():
                yield LabelIssue("class-disputed", f"{listed(names)}: {line}", "warning")


def _advice(dataset: str, names: list[str], agreement: Agreement) -> str:
    if layout.is_representative(names[0]):
        return (
            f"in {listed(names)} {agreement.wrong_labels()} If they are right, run `dastkhat data "
            f"add {dataset} PATH --force` with the path as it is, and then `dastkhat promote`"
        )
    folder = layout.RAW / dataset / names[0]
    return (
        f"the reviewed crops overrule most of the champion's `ok` answers: {agreement.summary()}. "
        f"Look at them in {folder}. If they are right, run `dastkhat data add {dataset} {folder} "
        "--force`, and then `dastkhat promote`"
    )


def _trusted(folder: Path) -> set[str]:
    """The names under which every source had its label issues settled when it was added."""
    settled = dict[str, bool]()
    for source in catalogue.list_sources(folder):
        settings = catalogue.Settings.of(source)
        name = catalogue.counted_as(source, settings, folder)
        settled[name] = settled.get(name, True) and settings.trusted
    return {name for name, is_trusted in settled.items() if is_trusted}


def _samples(glyphs: Table, names: list[str]) -> list[Sample]:
    own = glyphs.where(glyphs.source_names().is_in(names))
    kinds = list(map(Class, glyphs.about["labels"], glyphs.about["texts"]))
    return [
        Sample(path, kinds[code], False, b"", glyph)
        for path, code, glyph in zip(own.rows["source"], own.codes(), own.glyphs(), strict=True)
    ]
