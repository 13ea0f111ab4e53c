"""The results of the fields that no model reads."""

from dastkhat.core.text import ascii_digits, visible
from dastkhat.forms.barcodes import codes_at
from dastkhat.forms.field import Field
from dastkhat.forms.placement import Area, Photo, Placement, joined
from dastkhat.forms.results import FieldResult
from dastkhat.forms.spaces import Space
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.fields import KINDS
from dastkhat.recognition.values import value_of

SIGNED = "signed"
# In units: a shorter mark is dirt. A signature is this long, and this much in the other direction,
# which a dash is not.
_DIRT, _SIGNATURE = 4, (25, 8)


def read_space(
    field: Field, space: Space, marks: list[Area], photo: Photo, placement: Placement
) -> FieldResult:
    """`marks` are the areas of the ink in it."""
    if field.type == "barcode" and (codes := codes_at(space.area, photo, placement)):
        return _code(field, codes)
    hindrances = tuple(space.hindrances(photo, placement))
    if not (marks := [mark for mark in marks if max(mark[2:]) > _DIRT]):
        return FieldResult(doubts=hindrances)
    if field.type == "barcode":
        return FieldResult(doubts=(*hindrances, Doubt("code-unreadable")))
    if field.type == "text":
        return FieldResult(doubts=(Doubt("needs-typing"), *hindrances))
    sides = sorted(joined(marks)[2:], reverse=True)
    if any(side < least for side, least in zip(sides, _SIGNATURE, strict=True)):
        return FieldResult(doubts=(Doubt("maybe-dirt/signature"), *hindrances))
    return FieldResult(SIGNED, SIGNED, 1.0)


def _code(field: Field, codes: list[str]) -> FieldResult:
    text, doubts = visible(codes[0]), [Doubt("code-unreadable/several")] * (len(codes) > 1)
    if not field.check:
        return FieldResult(text, text, float(not doubts), tuple(doubts))
    doubts += filter(None, [KINDS[field.check].objection(ascii_digits(text))])
    return FieldResult(text, value_of(text, KINDS[field.check]), float(not doubts), tuple(doubts))
