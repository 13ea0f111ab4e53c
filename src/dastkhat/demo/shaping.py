"""Joining Persian words for print. Pillow does that only where the system has FriBiDi."""

import unicodedata
from functools import cache

_PRESENTATION_FORMS = (*range(0xFB50, 0xFC00), *range(0xFE70, 0xFF00))
_NON_JOINER = "\u200c"


@cache
def _forms() -> dict[tuple[str, str], str]:
    """By a letter and its place in a word, such as `<initial>`."""
    found = {}
    for code in _PRESENTATION_FORMS:
        if len(parts := unicodedata.decomposition(chr(code)).split()) == 2:
            found[chr(int(parts[1], 16)), parts[0]] = chr(code)
    return found


def shaped(text: str) -> str:
    """Persian words as they are drawn from the left. It knows no digits or ligatures."""
    forms, drawn = _forms(), []

    def joins(first: str, second: str) -> bool:
        return (first, "<initial>") in forms and (second, "<final>") in forms

    for before, letter, after in zip(f" {text}"[:-1], text, f"{text} "[1:], strict=True):
        if joins(before, letter):
            place = "<medial>" if joins(letter, after) else "<final>"
        else:
            place = "<initial>" if joins(letter, after) else "<isolated>"
        drawn.append(forms.get((letter, place), letter))
    return "".join(reversed(drawn)).replace(_NON_JOINER, "")
