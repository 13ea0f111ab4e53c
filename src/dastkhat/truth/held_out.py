"""The fields of the typed forms that no model learns from: storing them, and reading them again.

They are read with their own checks and limits. A template's lookups, lexicons, `min_confidence`
and rules across fields are not stored, so the figures are those of the model alone.
"""

from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from dastkhat.datasets.catalogue import list_sources
from dastkhat.datasets.typed import HeldOutField, is_typed, typed_documents
from dastkhat.forms.field import Field, Rules
from dastkhat.forms.row_reading import RowTask, read_rows
from dastkhat.forms.rules import prior_odds, with_own_rules
from dastkhat.forms.writing import FieldWriting, bare_row
from dastkhat.imaging.rows import Piece
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.truth.answers import Answer

_FIELD_KEYS, _RULES = (
    ("name", "type", "check", "label", "line"),
    ("length", "pattern", "min", "max"),
)


class TypedField(NamedTuple):
    """The `truth` of one that `is_suspect` looks mistyped."""

    field: Field
    writing: FieldWriting
    truth: str
    is_suspect: bool = False

    def stored(self) -> HeldOutField:
        writing, pieces = self.writing, self.writing.pieces
        size = np.vstack([(0, 0), *(piece.points for piece in pieces)]).max(axis=0) + 1
        ink = np.zeros(size[::-1], np.uint16)
        for number, piece in enumerate(pieces, 1):
            ink[piece.points[:, 1], piece.points[:, 0]] = number
        about = {
            "field": {key: getattr(self.field, key) for key in _FIELD_KEYS},
            "rules": {key: getattr(self.field.rules, key) for key in _RULES},
            "truth": self.truth,
            "is_suspect": self.is_suspect,
            "cells": writing.cells,
            "parts": writing.parts,
            "pieces": [
                _piece(line, piece) for line, own in enumerate(writing.row.lines) for piece in own
            ],
            "doubts": list(map(_doubt, writing.row.doubts)),
            "hindrances": list(map(_doubt, writing.hindrances)),
            "unread": list(map(_doubt, writing.unread)),
        }
        return HeldOutField(about, ink)

    @classmethod
    def restored(cls, stored: HeldOutField) -> Self:
        about, ink = stored
        lines = [
            [_restored_piece(piece, ink == number) for number, piece in own]
            for _, own in groupby(enumerate(about["pieces"], 1), lambda entry: entry[1]["line"])
        ]
        doubts, hindrances, unread = (
            list(map(_restored_doubt, about[key])) for key in ("doubts", "hindrances", "unread")
        )
        row = bare_row(lines, about["cells"], doubts)
        writing = FieldWriting(row, tuple(hindrances), tuple(about["parts"]), tuple(unread))
        field = Field(**about["field"], rules=Rules(**about["rules"]))
        return cls(field, writing, about["truth"], about["is_suspect"])


def held_out_documents(folder: Path) -> Iterator[list[TypedField]]:
    """Of the data set in `folder`. One that is in two sources comes once."""
    seen = set[bytes]()
    for source in filter(is_typed, list_sources(folder)):
        for document in typed_documents(source):
            if document.held_out and document.digest not in seen:
                seen.add(document.digest)
                yield list(map(TypedField.restored, document.held_out))


def read_again(document: list[TypedField], model: Model) -> list[Answer]:
    rows = read_rows(
        [RowTask(own.field, own.writing, model, prior_odds(own.field)) for own in document]
    )
    return [
        Answer.of(with_own_rules(own.field, rows[own.field.name][0]), own.truth) for own in document
    ]


def _piece(line: int, piece: Piece) -> dict[str, Any]:
    return {
        "line": line,
        "mark": int(piece.mark),
        "cell": None if piece.cell is None else int(piece.cell),
        "size": piece.size and float(piece.size),
        "doubt": piece.doubt and _doubt(piece.doubt),
    }


def _restored_piece(about: dict[str, Any], mask: np.ndarray) -> Piece:
    doubt = about["doubt"] and _restored_doubt(about["doubt"])
    return Piece(np.argwhere(mask)[:, ::-1], about["mark"], about["cell"], about["size"], doubt)


def _doubt(doubt: Doubt) -> dict[str, Any]:
    return {
        key: value if key == "key" else {name: str(own) for name, own in value}
        for key, value in asdict(doubt).items()
    }


def _restored_doubt(about: dict[str, Any]) -> Doubt:
    return Doubt(about["key"], tuple(about["details"].items()), tuple(about["places"].items()))
