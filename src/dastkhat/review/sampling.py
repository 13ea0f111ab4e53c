"""The random sample of `ok` answers, and the error rate that it shows."""

import hashlib
import math
from collections.abc import Sequence
from typing import NamedTuple

from dastkhat.numerics.binomial import interval

# Small batches would otherwise be sampled whole.
_HIGHEST_RATE = 0.1
_CONFIDENCE = 0.95


def sample_rate(records: int) -> float:
    """35 of 1,250 and 316 of 100,000. It falls as a batch grows, so what was drawn early can be
    thinned to the same probability as the rest."""
    return min(_HIGHEST_RATE, 1 / math.sqrt(max(1, records)))


def draw(key: bytes, field_name: str) -> float:
    """Uniform from 0 to 1, and the same wherever and however often a picture is read."""
    digest = hashlib.blake2b(key + field_name.encode(), digest_size=6).digest()
    return int.from_bytes(digest) / 256**6


class Checked(NamedTuple):
    """The answered part of one batch's sample."""

    rate: float
    answers: int
    wrong: int


class ErrorRate(NamedTuple):
    share: float
    low: float
    high: float


def error_rate(batches: Sequence[Checked]) -> ErrorRate:
    """Each answer stands for as many as its batch's rate passed over. Unequal weights widen the
    interval, by Kish's effective size."""
    total = sum(batch.answers / batch.rate for batch in batches)
    share = sum(batch.wrong / batch.rate for batch in batches) / total
    return estimate(share, total**2 / sum(batch.answers / batch.rate**2 for batch in batches))


def estimate(share: float, size: float) -> ErrorRate:
    return ErrorRate(share, *interval(share * size, size, _CONFIDENCE))
