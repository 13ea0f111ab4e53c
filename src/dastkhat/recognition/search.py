"""The likeliest readings of a line, by a beam search over its candidates."""

import math
import re
from collections import Counter, defaultdict
from typing import NamedTuple

from dastkhat.recognition.candidates import Candidate
from dastkhat.recognition.separators import FENCE, SEPARATORS

# Readings kept at each piece: in all, and of one layout of digits and separators, so that doubt
# about a few digits does not crowd out the layout that a field's kind calls for.
_BEAM, _OF_ONE_LAYOUT = 250, 40
# A reading that costs this much more than the best is no alternative, and this much is never chosen
# for a field's length or kind.
_NO_ALTERNATIVE, _HOPELESS = 9.0, 18.0
# The cost of a separator that separates nothing: at an end of the row, or beside another.
_ODD_SEPARATOR = 3.0
_FENCED = re.compile(f"({FENCE}*[^{FENCE}]+{FENCE}*)?")


class Hypothesis(NamedTuple):
    """One reading of a line. `layout` is its text with 0 for every digit or letter. `fences` counts
    the marks at its ends that were left out."""

    cost: float
    text: tuple[str, ...]
    layout: str
    symbols: tuple[Candidate, ...]
    fences: int = 0


def best_guesses(
    candidates: list[Candidate], pieces: int, is_constrained: bool, has_fences: bool = False
) -> list[Hypothesis]:
    """Different texts, the cheapest first. Each uses up all the pieces. With `has_fences`,
    dashes and fences at either end are left out of the text."""
    ending = defaultdict(list)
    for candidate in candidates:
        ending[candidate.end].append(candidate)
        if has_fences and candidate.text == "-":
            ending[candidate.end].append(candidate._replace(text=FENCE))
    reach = _HOPELESS if is_constrained else _NO_ALTERNATIVE
    upto = [[Hypothesis(0.0, (), "", ())]]
    for end in range(1, pieces + 1):
        limit = min(upto[c.start][0].cost + c.cost for c in ending[end]) + reach
        guesses = []
        for candidate in ending[end]:
            for guess in upto[candidate.start]:
                if guess.cost + candidate.cost > limit:
                    break
                guesses.append(_extended(guess, candidate, is_last=end == pieces))
        upto.append(_pruned(guesses))
    if not has_fences:
        return upto[-1]
    # A fence stands at an end of some digits. Alone, it is a mark that a person should see.
    fenced = [_without_fences(guess) for guess in upto[-1] if _FENCED.fullmatch(guess.layout)]
    return _pruned(fenced) or best_guesses([c for c in candidates if c.text != FENCE], pieces, True)


def _without_fences(guess: Hypothesis) -> Hypothesis:
    symbols = tuple(symbol for symbol in guess.symbols if symbol.text != FENCE)
    text = tuple(symbol.text for symbol in symbols)
    return Hypothesis(
        guess.cost, text, guess.layout.strip(FENCE), symbols, guess.layout.count(FENCE)
    )


def _extended(guess: Hypothesis, candidate: Candidate, is_last: bool) -> Hypothesis:
    cost = guess.cost + candidate.cost
    if not candidate.text:
        return guess._replace(cost=cost)
    mark = candidate.text if candidate.text in SEPARATORS + FENCE else "0"
    if mark in SEPARATORS and (is_last or not guess.layout.endswith("0")):
        cost += _ODD_SEPARATOR
    text, symbols = (*guess.text, candidate.text), (*guess.symbols, candidate)
    return Hypothesis(cost, text, guess.layout + mark, symbols)


def _pruned(guesses: list[Hypothesis]) -> list[Hypothesis]:
    kept: dict[tuple[str, ...], Hypothesis] = {}
    layouts = Counter[str]()
    for guess in sorted(guesses, key=lambda guess: guess.cost):
        if guess.text not in kept and layouts[guess.layout] < _OF_ONE_LAYOUT:
            kept[guess.text] = guess
            layouts[guess.layout] += 1
            if len(kept) == _BEAM:
                break
    return list(kept.values())


def likelihood(guess: Hypothesis, best: Hypothesis) -> float:
    return math.exp(best.cost - guess.cost)
