"""Choosing among a line's readings, by what is known of its field, and saying what is in doubt."""

import logging
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from dastkhat.core.text import ascii_digits
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.fields import KINDS, FieldKind
from dastkhat.recognition.search import Hypothesis, likelihood
from dastkhat.recognition.separators import SEPARATORS, SURE_OF_SEPARATOR

# Costs, in natural-log odds. A reading of the right length or shape may cost this much more than
# the best, and more for each separator, since a kind that has them makes them likelier.
_MOST_TO_FIT, _FOR_A_SEPARATOR = 9.0, 3.0
# A split into another number of symbols that is this likely, against the best, is an alternative.
_ALTERNATIVE_SPLIT = 0.35
# Against the best reading: one this likely is close, and a check may choose one this likely.
_CLOSE, _LIKELY = 0.005, 0.5
# A reading that fails the check keeps this share of its weight. With less, the check would settle a
# real doubt in favour of the valid number, and so hide a writer's slip.
_FAILING = 0.25
# A person types a correction sooner than he reads a longer list.
_MOST_ALTERNATIVES = 3

log = logging.getLogger(__name__)


class Verdict(NamedTuple):
    """`confidences` has one for each symbol of the `guess`. `instead_of` is the likelier reading
    that failed the field's check, if there was one. `alternatives` are the next likeliest."""

    guess: Hypothesis
    confidences: list[float]
    doubts: list[Doubt]
    instead_of: str
    alternatives: list[Hypothesis]
    is_split_sure: bool


def judge(
    guesses: list[Hypothesis],
    length: int | None,
    kind: FieldKind | None,
    odds: Callable[[str], float] | None = None,
    direction: int = 1,
) -> Verdict:
    """`odds` says how likely a text is before it is read. A `direction` of -1 is from the right."""
    fitting = [guess for guess in guesses if _fits(guess, guesses[0], length, kind)]
    considered = _by_their_shapes(fitting or guesses)
    first, doubts = considered[0], []
    if length is not None and (count := first.layout.count("0")) != length:
        doubts.append(Doubt.of("wrong-length", count=count, length=length))
    chosen, weights = first, [likelihood(guess, first) for guess in considered]
    if kind and fitting:
        chosen, weights = _checked(considered, weights, kind)
    key = "chosen-by-check"
    if odds:
        texts = ["".join(guess.text[::direction]) for guess in considered]
        weights = [weight * odds(text) for weight, text in zip(weights, texts, strict=True)]
        best = considered[weights.index(max(weights))]
        if best is not chosen and odds(texts[0]) < odds("".join(best.text[::direction])):
            chosen, key = best, "chosen-by-check/list"
    instead_of = "".join(first.text[::direction]) * (chosen is not first)
    if kind and (objection := kind.objection(_plain(chosen))):
        doubts.append(objection)
    if chosen is not first:  # the writer may have made a slip, which only a person can tell
        doubts.append(Doubt.of(key, other=instead_of))
    weighted = list(zip(considered, weights, strict=True))
    confidences, unclear = _confidences(chosen, weighted, bool(kind and fitting))
    doubts += unclear
    own = next(weight for guess, weight in weighted if guess is chosen)
    alternatives = sorted((pair for pair in weighted if pair[0] is not chosen), key=lambda p: -p[1])
    splits = [guess for guess, weight in weighted if _is_other_split(guess, chosen, weight / own)]
    if length is None and kind and not kind.has_fixed_length and _drops_dash(chosen, guesses[0]):
        splits.append(guesses[0])
    if any(symbol.is_untaught for symbol in chosen.symbols):
        doubts.insert(0, Doubt("untaught-script"))
    if splits:
        doubts.append(Doubt.of("unclear-split", other="".join(splits[0].text) or "blank"))
    log.debug(
        "%d of %d readings fit the field, and %r is chosen. Against it: %s",
        *(
            len(fitting),
            len(guesses),
            "".join(chosen.text),
            "; ".join(map(str, doubts)) or "nothing",
        ),
    )
    return Verdict(
        chosen,
        confidences,
        doubts,
        instead_of,
        alternatives=[
            guess for guess, weight in alternatives[:_MOST_ALTERNATIVES] if weight >= _CLOSE * own
        ],
        is_split_sure=bool(fitting) and not splits,
    )


def _by_their_shapes(guesses: list[Hypothesis]) -> list[Hypothesis]:
    """Strokes that make a date, or commas that make groups of three, are hardly chance. That can
    confirm the likeliest reading, and two such marks can put it in doubt. It is never replaced."""

    def separators(guess: Hypothesis) -> int:
        count = len(guess.layout) - guess.layout.count("0")
        is_enough = count > 1 or (count and guess.layout == guesses[0].layout)
        has_shape = is_enough and any(KINDS[name].fits(guess.layout) for name in ("date", "amount"))
        return min(2, count) if has_shape else 0

    gain, best = _FOR_A_SEPARATOR, next(filter(separators, guesses), guesses[0])
    if best is not guesses[0]:
        gain = min(gain, (best.cost - guesses[0].cost) / 2)
    first, *others = (
        guess._replace(cost=guess.cost - gain * separators(guess)) for guess in guesses
    )
    return [first, *sorted(others, key=lambda guess: guess.cost)]


def _is_other_split(guess: Hypothesis, chosen: Hypothesis, odds: float) -> bool:
    """A fence that may be a zero is held to a separator's standard, as it makes a tenfold sum."""
    least = _ALTERNATIVE_SPLIT if guess.fences == chosen.fences else 1 - SURE_OF_SEPARATOR
    return len(guess.text) != len(chosen.text) and odds > least


def _drops_dash(chosen: Hypothesis, likeliest: Hypothesis) -> bool:
    """Whether a dash was taken for dirt only to give the field its shape. It may be a flat zero."""
    read = {piece for symbol in chosen.symbols for piece in range(symbol.start, symbol.end)}
    dashes = (symbol for symbol in likeliest.symbols if symbol.text == "-")
    return not chosen.fences and any(dash.start not in read for dash in dashes)


def _plain(guess: Hypothesis) -> str:
    return ascii_digits("".join(guess.text))


def _fits(guess: Hypothesis, best: Hypothesis, length: int | None, kind: FieldKind | None) -> bool:
    count = guess.layout.count("0")
    allowance = _MOST_TO_FIT + _FOR_A_SEPARATOR * (len(guess.layout) - count) * bool(kind)
    if guess.cost > best.cost + allowance or length not in (None, count):
        return False
    return kind is None or kind.fits(guess.layout)


def _checked(
    fitting: list[Hypothesis], weights: list[float], kind: FieldKind
) -> tuple[Hypothesis, list[float]]:
    """The reading to give, and each one's weight once the check has had its say."""
    passes = [not kind.fault(_plain(guess)) for guess in fitting]
    close = [at for at, weight in enumerate(weights) if passes[at] and weight >= _CLOSE]
    if not passes[0] and not (len(close) == 1 and weights[close[0]] >= _LIKELY):
        return fitting[0], weights
    checked = [weight * (1 if ok else _FAILING) for weight, ok in zip(weights, passes, strict=True)]
    return fitting[close[0]], checked


def _confidences(
    chosen: Hypothesis, weighted: list[tuple[Hypothesis, float]], has_shape: bool
) -> tuple[list[float], list[Doubt]]:
    """For each symbol, the share of the readings of this length that agree on it. In a field that
    `has_shape`, one separator is as good as another."""
    votes: list[dict[str, float]] = [defaultdict(float) for _ in chosen.text]
    for guess, weight in weighted:
        if len(guess.text) == len(chosen.text):
            for tally, text, own in zip(votes, guess.text, chosen.text, strict=True):
                is_alike = has_shape and text in SEPARATORS and own in SEPARATORS
                tally[own if is_alike else text] += weight
    confidences, doubts = [], []
    for place, (symbol, tally) in enumerate(zip(chosen.symbols, votes, strict=True), 1):
        total = sum(tally.values())
        agreed = tally.pop(symbol.text) / total
        confidences.append(agreed * symbol.legible)
        alternative = max(tally, key=tally.__getitem__, default="")
        is_separator = symbol.text in SEPARATORS or (
            alternative != "" and alternative in SEPARATORS
        )
        needed = SURE_OF_SEPARATOR if symbol.text in SEPARATORS else symbol.threshold
        if confidences[-1] < needed or (is_separator and agreed < SURE_OF_SEPARATOR):
            key = "low-confidence" if agreed < symbol.legible else "not-a-character"
            doubts.append(
                Doubt.of(f"{key}/symbol", text=symbol.text, place=place, other=alternative)
            )
    return confidences, doubts
