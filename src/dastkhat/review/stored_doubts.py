"""Doubts as the queue stores them: by their keys, so that each language can word them."""

import json
from collections.abc import Iterable

from dastkhat.reasons.doubt import Doubt
from dastkhat.review.database import as_json


def doubts_as_json(doubts: Iterable[Doubt]) -> str:
    return as_json([[doubt.key, dict(doubt.details), doubt.places] for doubt in doubts])


def doubts_from_json(text: str) -> tuple[Doubt, ...]:
    return tuple(
        Doubt(key, tuple(details.items()), tuple(map(tuple, places)))
        for key, details, places in json.loads(text)
    )
