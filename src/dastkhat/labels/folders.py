"""Signs that folders are not the classes that they are being taken for.

They need no model, so ingest looks for them too, in sources that were put in place by hand.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from dastkhat.core.text import PERSIAN_DIGITS, canonical, listed, printable
from dastkhat.datasets import file_names
from dastkhat.datasets.alphabets import Class
from dastkhat.datasets.labelling import named_class
from dastkhat.datasets.sources import LabelledPicture, Sample, Source
from dastkhat.labels.issue import LabelIssue
from dastkhat.labels.similarity import ALIKE, explained_share

# Pictures beyond one a class: with fewer, their similarity is mostly chance.
_SPARE_TO_CONFIRM = 10
_SPARE_TO_COMPARE = 4
_IF_FOLDERS = "If the folders are the classes, pass `--label-from folder`."


def unknown_letters(folders: Iterable[str]) -> str:
    return (
        f"the folders {listed(folders)} name no letter, and would become classes with no "
        "character. Rename them, or pass `--labels` with a CSV of class and character or of file "
        "and label, or `--label-from name` if file names hold the letters."
    )


def batches(sources: Sequence[Source]) -> list[list[Source]]:
    """What is judged together: each source by itself, but all those of a single class as one, as
    they are likely the folders of one tree."""
    single: list[Source] = []
    found = [single]
    for source in sources:
        if len({sample.kind for sample in source.samples}) == 1:
            single.append(source)
        elif source.samples:
            found.append([source])
    return [batch for batch in found if batch]


def folder_issues(batch: Sequence[Source]) -> list[LabelIssue]:
    """Only folders that were taken for classes by default are checked."""
    unsettled = [
        source for source in batch if not (source.settings.trusted or source.settings.label_from)
    ]
    if not any(source.pictures for source in unsettled):
        return []
    pictures = [picture for source in batch for picture in source.pictures]
    confirmed = _look_alike(pictures, [item.sample.kind for item in pictures], _SPARE_TO_CONFIRM)
    issues = [*_vague_folders(unsettled, confirmed)]
    for source in unsettled:
        issues += _merged_folders(source)
    return issues + list(_contradicting_names(unsettled, confirmed))


def _look_alike(
    pictures: Sequence[LabelledPicture], labels: Sequence[Class | None], spare: int
) -> bool:
    share = explained_share([picture.sample.glyph for picture in pictures], labels, spare)
    return share is not None and share >= ALIKE


def _vague_folders(sources: Sequence[Source], confirmed: bool) -> Iterator[LabelIssue]:
    """`d0` to `d9` are classes if their pictures bear it out. `week3` beside `7` never is."""
    vague: dict[str, list[Sample]] = defaultdict(list)
    patterns, advice = set(), ""
    for source in sources:
        for name, group in _by_name(source.pictures).items():
            patterns.add(re.sub(r"\d+", "0", canonical(name).casefold()))
            if source.labeller.is_vague(group[0].label):
                vague[name] += [picture.sample for picture in group]
                advice = source.labeller.advice
    if vague and not (confirmed and len(patterns) == 1):
        name, samples = next(iter(vague.items()))
        yield LabelIssue(
            "vague-folder",
            f"{listed(vague)}: a folder such as this may be a batch or a writer, not a class. All "
            f"{len(samples):,} pictures of {name} would become class {samples[0].kind.label}. "
            f"{advice} {_IF_FOLDERS}",
            cleared_by=list(vague.values()),
        )


def _by_name(pictures: Sequence[LabelledPicture]) -> dict[str, list[LabelledPicture]]:
    groups = defaultdict(list)
    for picture in pictures:
        groups[picture.label.named_by].append(picture)
    return groups


def _merged_folders(source: Source) -> Iterator[LabelIssue]:
    """Folders side by side are meant to be different classes, as `ze` and `z-2` may be."""
    if source.labeller.rows is not None:
        return
    names = defaultdict(set)
    for path, label, sample in source.pictures:
        if printable(path.parent.name) == label.named_by:
            names[path.parent.parent, sample.kind].add(label.named_by)
    for (_, kind), folders in names.items():
        if len({canonical(name) for name in folders}) > 1:
            yield LabelIssue(
                "merged-folders",
                f"the folders {listed(sorted(folders))} would all become the class "
                f"{kind.shown}. If they differ, pass `--labels` with a CSV of class "
                f"and character. {_IF_FOLDERS}",
                is_minor=True,
            )


class _NameReading(NamedTuple):
    """The classes that one part of the file names would give, and where they are not the folders'.
    They are `exact` unless they are numbers that may follow a numbering of the user's own."""

    position: int
    classes: list[Class | None]
    differing: list[LabelledPicture]
    exact: bool


def _read_names(pictures: Sequence[LabelledPicture], position: int, alphabet: str) -> _NameReading:
    classes, differing, exact = [], [], True
    for picture in pictures:
        part = file_names.part_at(picture.path, position) or ""
        classes.append(kind := named_class(part, alphabet) if part else None)
        if kind is None:
            continue
        exact &= alphabet == "digits" or (bool(kind.text) and not part.isdecimal())
        if kind != picture.sample.kind and not _repeats_folder(part, picture):
            differing.append(picture)
    return _NameReading(position, classes, differing, exact)


def _contradicting_names(sources: Sequence[Source], confirmed: bool) -> Iterator[LabelIssue]:
    pictures = [picture for source in sources for picture in source.pictures]
    alphabet, paths = sources[0].labeller.alphabet, [picture.path for picture in pictures]
    positions = file_names.label_positions(paths, lambda part: bool(named_class(part, alphabet)))
    readings = [_read_names(pictures, position, alphabet) for position in positions]
    borne_out = any(not reading.differing for reading in readings)
    for position, classes, differing, exact in readings:
        if not differing:
            continue
        is_marked = position == file_names.AFTER_KEYWORD
        option = "name" if is_marked or len(positions) == 1 else f"name:{position}"
        message = (
            f"file names contradict folder names in {len(differing):,} of {len(pictures):,} "
            f"pictures: {listed(picture.sample.source for picture in differing)}. If the names "
            f"hold the labels, pass `--label-from {option}`. {_IF_FOLDERS}"
        )
        follows = not borne_out and _follow_folders(pictures, classes, len(differing))
        if exact and (is_marked or follows):
            yield LabelIssue("names-differ", message, is_minor=2 * len(differing) <= len(pictures))
            return
        if not confirmed and _could_be_classes(pictures, classes, alphabet):
            yield LabelIssue(
                "names-differ", message, cleared_by=[[picture.sample for picture in pictures]]
            )
            return


def _repeats_folder(part: str, picture: LabelledPicture) -> bool:
    """As `12_5.png` does in `Class 12`, whatever character a map gives that."""
    words = file_names.text_parts(picture.label.named_by)
    return part.lstrip("0") in [word.lstrip("0") for word in words]


def _follow_folders(
    pictures: Sequence[LabelledPicture], named: Sequence[Class | None], wrong: int
) -> bool:
    """Whether the names are labels, by going with the folders. A counter changes within each."""
    pairs = {(picture.sample.kind, kind) for picture, kind in zip(pictures, named, strict=True)}
    folders = {folder for folder, _ in pairs}
    if len(pictures) < 2 * len(folders) + 1 or len(set(named)) < 2:
        return False
    return 2 * wrong < len(pictures) or len(pairs) == len(folders) == len(set(named))


def _could_be_classes(
    pictures: Sequence[LabelledPicture], named: Sequence[Class | None], alphabet: str
) -> bool:
    """Whether the folders may be writers: the names go through every digit, or sort the shapes."""
    every_digit = alphabet == "digits" and len(set(named) - {None}) == len(PERSIAN_DIGITS)
    return every_digit or _look_alike(pictures, named, _SPARE_TO_COMPARE)
