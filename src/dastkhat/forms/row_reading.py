"""From the writing in a page's fields of digits and letters to their results."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import cv2
import numpy as np

from dastkhat.core.text import ascii_digits
from dastkhat.forms.field import Field
from dastkhat.forms.frames import DEPTH
from dastkhat.forms.results import FieldResult
from dastkhat.forms.writing import FieldWriting
from dastkhat.imaging.rows import Piece, Row
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.evidence import Split
from dastkhat.recognition.fields import KINDS, FieldKind
from dastkhat.recognition.joinings import LineScorer, usual_height
from dastkhat.recognition.reading import read_row
from dastkhat.recognition.records import Reading
from dastkhat.recognition.values import value_of

_AS_FOUND = np.ones(2)
# Where the form prints a checked field's separators, the writer adds none.
_PART = FieldKind("part", r"\d+", "digits alone", has_fixed_length=False)
# A dash or slash for "none" is this much of a box's height, and this many times as long as wide.
_SHORTEST_DASH, _THINNEST_DASH = 0.3, 3.3
# It is narrower than this much of that height, and fills this share of the rectangle around it,
# unlike a number that is struck through.
_WIDEST_DASH, _STRAIGHT = 0.2, 0.45
# It leans by this many degrees, as no ۱ or ا does. A stroke that leans less than that but more
# than the second figure may be either.
_LEAN_OF_NONE, _LEAN_OF_A_ONE = 35, 20

RowResult = tuple[FieldResult, Split]


class RowTask(NamedTuple):
    """`odds` says how likely a text is before it is read."""

    field: Field
    writing: FieldWriting
    model: Model
    odds: Callable[[str], float] | None


def read_rows(tasks: Sequence[RowTask]) -> dict[str, RowResult]:
    """The fields of one page, by their names. One that holds only rings and fives is read again,
    beside the digits in its like."""
    scorers = {
        kind: LineScorer(model, (line for t in tasks if t.field.type == kind for line in _lines(t)))
        for kind, model in {task.field.type: task.model for task in tasks}.items()
    }
    rows = {task.field.name: _read(task, scorers[task.field.type], None) for task in tasks}
    alike: dict[int | None, list[RowTask]] = {}
    for task in tasks:
        if task.field.type == "digits":
            # Every comb is drawn equally high, so their heights compare. A column's cells have
            # one line of the template.
            alike.setdefault(None if task.writing.cells else task.field.line, []).append(task)
    for own in alike.values():
        splits = [rows[task.field.name][1] for task in own]
        if heights := [split.height for split in splits if split.height]:
            for task, split in zip(own, splits, strict=True):
                if split.symbols and not split.height:
                    rows[task.field.name] = _read(task, scorers["digits"], usual_height(heights))
    return rows


def _lines(task: RowTask) -> list[list[Piece]]:
    """What is read as one line: those of the row, or its stretches between printed marks."""
    row, ends = task.writing.row, accumulate(task.writing.parts, initial=0)
    return [row.lines[0][start:end] for start, end in pairwise(ends)] or row.lines


def _read(task: RowTask, scorer: LineScorer, writer_height: float | None) -> RowResult:
    field, row, hindrances = task.field, task.writing.row, task.writing.hindrances
    kind, lean = KINDS[field.check] if field.check else None, _lean_of_lone_strokes(row)
    if lean > _LEAN_OF_NONE:
        reading, split = Reading(""), Split()
    elif task.writing.parts:
        reading, split = _in_parts(task, scorer, kind, writer_height)
    else:
        length = field.rules.length
        reading, split = read_row(row, _AS_FOUND, scorer, length, kind, writer_height, task.odds)
    doubts = [*hindrances, *split.doubts]
    if _LEAN_OF_A_ONE < lean <= _LEAN_OF_NONE:
        doubts.append(Doubt("low-confidence/none"))
    if field.type == "letters" and not field.label and _starts_late(row):
        doubts.append(Doubt("empty-box/first"))
    if hindrances:
        partial = [symbol._replace(is_whole=False) for symbol in split.symbols]
        split = replace(split, symbols=partial, is_sure=False)
    confidence = 0.0 if hindrances else reading.confidence
    found = FieldResult(
        reading.text, reading.value, confidence, tuple(doubts), reading.corrected_from
    )
    return found.with_unread(task.writing.unread), split


def _lean_of_lone_strokes(row: Row) -> float:
    """If a row holds nothing but one straight stroke, or one in each of some boxes: their least
    lean from upright, in degrees. Otherwise 0."""
    marks: dict[int, list[np.ndarray]] = {}
    for piece in (piece for line in row.lines for piece in line):
        marks.setdefault(piece.mark, []).append(piece.points)
    if len(marks) > 1 and not row.found.cells:
        return 0.0
    leans = []
    for parts in marks.values():
        points = np.vstack(parts).astype(np.int32)
        sides = np.diff(cv2.boxPoints(cv2.minAreaRect(points))[:3], axis=0)
        (width, _), (length, way) = sorted((1 + math.hypot(*s), s) for s in sides.tolist())
        is_long = length > max(_SHORTEST_DASH * DEPTH, _THINNEST_DASH * width)
        is_one_stroke = width < _WIDEST_DASH * DEPTH and len(points) > _STRAIGHT * length * width
        leans.append(math.degrees(math.atan2(*np.abs(way))) * (is_long and is_one_stroke))
    return min(leans, default=0.0)


def _starts_late(row: Row) -> bool:
    """A name starts in the right-hand box. Written from the left, it would be read backwards."""
    filled = [piece.cell for line in row.lines for piece in line if piece.cell is not None]
    return bool(filled) and max(filled) < len(row.found.cells) - 1


def _in_parts(
    task: RowTask, scorer: LineScorer, kind: FieldKind | None, height: float | None
) -> tuple[Reading, Split]:
    """Each stretch between printed marks is read by itself, and the check sees the whole."""
    row, own = task.writing.row, _lines(task)
    if task.field.check == "decimal" and not own[-1]:
        own.pop()

    def read(at: int, height: float | None) -> tuple[Reading, Split]:
        part = Row(row.found, [own[at]] if own[at] else [])
        return read_row(part, _AS_FOUND, scorer, None, _PART if kind else None, height)

    found = [read(at, height) for at in range(len(own))]
    height = max((split.height for _, split in found if split.height), default=None)
    found = [
        read(at, height) if height and not pair[1].height else pair for at, pair in enumerate(found)
    ]
    parts, splits = [part for part, _ in found], [split for _, split in found]
    if not row.doubts and all(part.status == "blank" for part in parts):
        return parts[0], Split()
    text, doubts = "/".join(part.text for part in parts), [*row.doubts]
    for place, (part, split) in enumerate(found, 1):
        of_part = [Doubt("empty-part")] if part.status == "blank" else split.doubts
        doubts += [doubt.at("part", place) for doubt in of_part]
    if kind and (objection := kind.objection(ascii_digits(text))):
        doubts.append(objection)
    confidence = round(math.prod(part.confidence for part in parts), 6)
    return Reading("", text, confidence, value=value_of(text, kind)), replace(
        _joined(splits, [p.text for p in parts], row), doubts=doubts, height=height
    )


def _joined(splits: list[Split], texts: list[str], row: Row) -> Split:
    """The alternatives are those of the least sure part."""
    sureness = [math.prod(symbol.confidence for symbol in split.symbols) for split in splits]
    at = int(np.argmin(sureness))
    return Split(
        [symbol for split in splits for symbol in split.symbols],
        [
            "/".join([*texts[:at], alternative, *texts[at + 1 :]])
            for alternative in splits[at].alternatives
        ],
        not row.doubts and all(split.is_sure for split in splits),
        bool(row.found.cells),
    )
