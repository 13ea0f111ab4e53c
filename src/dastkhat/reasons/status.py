"""The one place where a status is decided."""

from collections.abc import Iterable
from typing import Literal, TypedDict

from dastkhat.reasons.doubt import Doubt

Status = Literal["ok", "unsure", "blank", "error"]

# More would only bury the first. The codes are all given.
_MOST_REASONS = 4
_WORST_FIRST: tuple[Status, ...] = ("error", "unsure", "ok")


class Outcome(TypedDict):
    """The fields that every record has."""

    status: Status
    reason: str
    reason_codes: tuple[str, ...]


def outcome(text: str, doubts: Iterable[Doubt]) -> Outcome:
    """Of what was read as this text. Any doubt makes it `unsure`, even if nothing was read."""
    found = list(dict.fromkeys(doubts))
    return {
        "status": "unsure" if found else "ok" if text else "blank",
        "reason": "; ".join(map(str, found[:_MOST_REASONS])),
        "reason_codes": tuple(dict.fromkeys(doubt.code for doubt in found)),
    }


def overall_status(statuses: Iterable[str]) -> Status:
    """Of a record whose fields have these."""
    found = set(statuses)
    return next((status for status in _WORST_FIRST if status in found), "blank")
