"""Giving each character of a typed value its glyph, where there is no doubt which that is."""

from typing import NamedTuple

import numpy as np

from dastkhat.core.text import PERSIAN_DIGITS
from dastkhat.forms.field import Field
from dastkhat.forms.writing import FieldWriting, unfit_to_learn
from dastkhat.imaging.glyph import finish
from dastkhat.recognition.evidence import Split
from dastkhat.recognition.joinings import drawn_together
from dastkhat.truth.spelling import written_digits

# A writer may put a separator in a box of such a field, and only a model can tell which box.
_WITH_SEPARATORS = ("date", "amount", "decimal", "postcode")


class Cut(NamedTuple):
    """`glyphs` has one for each character of the `text`, or none. `misfit` says how the truth
    differs from what is surely on the paper."""

    text: str = ""
    glyphs: tuple[np.ndarray, ...] = ()
    misfit: str = ""


def cut_up(field: Field, writing: FieldWriting, split: Split, truth: str) -> Cut:
    """A comb is cut by its boxes, which holds for a writing style that the model cannot read.
    Anything else needs the model's `split`."""
    row, pieces = writing.row, writing.pieces
    if writing.hindrances or writing.unread or row.doubts or any(map(unfit_to_learn, pieces)):
        return Cut()
    if not pieces:
        return Cut(misfit="nothing is written there")
    texts, cells = _spellings(truth, field), [piece.cell for piece in pieces]
    is_plain = truth.replace(" ", "").isalnum() and field.check not in _WITH_SEPARATORS
    has_no_separator = is_plain or writing.parts or {len(text) for text in texts} == {len(pieces)}
    if by_boxes := None not in cells and bool(has_no_separator):
        glyphs = [finish(drawn_together([piece])[1]) for piece in pieces]
    elif field.type == "digits" and split.is_sure:
        glyphs = [symbol.glyph for symbol in split.symbols if symbol.text.isdecimal()]
    else:
        return Cut()
    if field.type == "letters":
        # A name that does not start in the right-hand box may be written from the left.
        if cells[-1] != writing.cells - 1:
            return Cut()
        glyphs.reverse()
    fitting = [text for text in texts if len(text) == len(glyphs)]
    # Six digits may be 1403/7/4 or 03/07/04, and only a reading tells which.
    if (read := "".join(s.text for s in split.symbols if s.text.isdecimal())) in fitting:
        fitting = [read]
    if by_boxes and not fitting:
        return Cut(misfit=f"{len(glyphs)} boxes are filled")
    return Cut(fitting[0], tuple(glyphs)) if len(fitting) == 1 else Cut()


def _spellings(truth: str, field: Field) -> set[str]:
    if field.type == "letters":
        return {truth.replace(" ", "")}
    in_persian = str.maketrans("0123456789", PERSIAN_DIGITS)
    return {text.translate(in_persian) for text in written_digits(truth, field)}
