"""Which character of a corrected row each crop shows. In doubt, nothing is learned."""

from collections.abc import Sequence
from itertools import pairwise

from dastkhat.recognition.separators import SEPARATORS

_SPACES = " \N{ZERO WIDTH NON-JOINER}"


def characters_by_place(read: str, typed: str, *, is_boxed: bool) -> dict[int, str]:
    """For each place of the text that was `read`, what was `typed` there. It is empty if the two
    cannot be laid side by side."""
    for ignored in (_SPACES, _SPACES + SEPARATORS):
        places = [at for at, character in enumerate(read) if character not in ignored]
        new = [character for character in typed if character not in ignored]
        if len(new) == len(places) and _is_in_step([read[at] for at in places], new, is_boxed):
            return dict(zip(places, new, strict=True))
    return {}


def _is_in_step(old: Sequence[str], new: Sequence[str], is_boxed: bool) -> bool:
    is_same = [first == second for first, second in zip(old, new, strict=True)]
    # A symbol that was missed and one that was invented leave the length as it was.
    if _most_in_common(old, new) > sum(is_same):
        return False
    # So do two that were joined, beside one that was split. Only boxes rule that out.
    return is_boxed or all(first or second for first, second in pairwise(is_same))


def _most_in_common(old: Sequence[str], new: Sequence[str]) -> int:
    """The length of their longest common subsequence."""
    lengths = [0] * (len(new) + 1)
    for character in old:
        before = lengths.copy()
        for at, other in enumerate(new):
            matched = before[at] + (character == other)
            lengths[at + 1] = max(matched, before[at + 1], lengths[at])
    return lengths[-1]
