"""The champion's check on the labels that a challenger gains by.

A source that is put in place by hand passes by `data add`. If its labels are wrong in an orderly
way, such as all off by one, the challenger learns them and so seems to gain.
"""

from typing import Any, NamedTuple

from dastkhat.core import layout
from dastkhat.core.tables import Table
from dastkhat.core.text import listed
from dastkhat.datasets import catalogue
from dastkhat.datasets.alphabets import Class
from dastkhat.datasets.sources import Sample
from dastkhat.models.model import Model
from dastkhat.project.opinion import LEAST_DISPUTES, Opinion

# Sources that the champion reads less of go together, as each may be the folder of one class.
_MOSTLY_MISREAD = 0.5


class LabelCheck(NamedTuple):
    reasons: list[str]
    warnings: list[str]


def check_labels(champion: Model, glyphs: Table, sources: dict[str, dict[str, Any]]) -> LabelCheck:
    """`sources` is the gates' evidence by source. What was added with `--force` is not checked."""
    dataset, trusted = glyphs.about["dataset"], _trusted(glyphs.about["dataset"])
    gaining = [
        name
        for name in sources
        if sources[name]["gained"] >= LEAST_DISPUTES and name not in trusted
    ]
    misread = [
        name
        for name in gaining
        if sources[name]["champion_accuracy"] < _MOSTLY_MISREAD and name != layout.REVIEWED
    ]
    check = LabelCheck([], [])
    for names in (misread, *([name] for name in gaining if name not in misread)):
        opinion = Opinion.ask(champion, _samples(glyphs, names))
        if (objection := opinion.objection()) and names == [layout.REVIEWED]:
            check.reasons.append(_overruled(dataset, opinion))
        elif objection:
            check.reasons.append(
                f"in {listed(names)} {objection} If they are right, run `dastkhat data add "
                f"{dataset} PATH --force` with the path as it is, and then `dastkhat promote`"
            )
        else:
            check.warnings.extend(f"{listed(names)}: {line}" for line in opinion.warnings())
    return check


def _overruled(dataset: str, opinion: Opinion) -> str:
    folder = layout.RAW / dataset / layout.REVIEWED
    return (
        f"the reviewed crops overrule most of the champion's `ok` answers: {opinion.summary()}. "
        f"Look at them in {folder}. If they are right, run `dastkhat data add {dataset} {folder} "
        "--force`, and then `dastkhat promote`"
    )


def _trusted(dataset: str) -> set[str]:
    """The names under which every source had its doubts settled when it was added."""
    folder, settled = layout.RAW / dataset, dict[str, bool]()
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
