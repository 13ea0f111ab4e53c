"""From the writing of a row to its record."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from dastkhat.imaging.glyph import CROWD
from dastkhat.imaging.rows import Piece, Row
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt, those_that_hold
from dastkhat.reasons.status import outcome
from dastkhat.recognition.candidates import Candidate, find_candidates
from dastkhat.recognition.evidence import Split, Symbol
from dastkhat.recognition.fields import FieldKind
from dastkhat.recognition.joinings import LineScorer
from dastkhat.recognition.records import BoxedDigit, Reading
from dastkhat.recognition.search import best_guesses
from dastkhat.recognition.separators import SEPARATORS, with_decimal_comma
from dastkhat.recognition.values import value_of
from dastkhat.recognition.verdict import Verdict, judge

# What forms print between their boxes. Anything else there may be a scrap, unless the field's
# kind calls for it.
_BETWEEN_BOXES = "/-"
# As a share of its box: a smaller mark is a dot, which the model would enlarge into a ه.
_SMALLEST_LETTER = 0.12
_TO_SPACES = str.maketrans(SEPARATORS, " " * len(SEPARATORS))


def reads_digits(model: Model) -> bool:
    return all(text.isdecimal() for text in model.texts)


def read_row(
    row: Row,
    scale: np.ndarray,
    scorer: LineScorer,
    length: int | None = None,
    kind: FieldKind | None = None,
    writer_height: float | None = None,
    odds: Callable[[str], float] | None = None,
) -> tuple[Reading, Split]:
    """A record with no source or model yet, and how it was split. `scale` takes an x and a y of
    the picture that the row was found in to those of the page. `writer_height` is that of the
    digits in the page's other boxes. `odds` says how likely a text is before it is read."""
    of_digits, doubts = reads_digits(scorer.model), list(row.doubts)
    texts, symbols, alternatives, instead_of = [], list[Symbol](), [], ""
    is_split_sure = not row.doubts and len(row.lines) == 1
    has_fences, height = kind is not None and kind.has_fences, None
    for pieces in row.lines:
        wanted = (length, kind) if len(row.lines) == 1 else (None, None)
        candidates, height = find_candidates(pieces, scorer, of_digits, has_fences, writer_height)
        guesses = best_guesses(candidates, len(pieces), any(wanted), has_fences)
        verdict = judge(guesses, *wanted, odds, 1 if of_digits else -1)
        if not verdict.guess.symbols:
            continue
        layout_doubts = _layout_doubts(verdict, pieces, of_digits, *wanted)
        doubts += [*verdict.doubts, *layout_doubts]
        is_split_sure &= verdict.is_split_sure and not layout_doubts
        texts.append(_text(verdict.guess.symbols, pieces, of_digits))
        shown = texts[-1].replace(" ", "") if of_digits else verdict.guess.text
        line = [
            _symbol(text, confidence, s.glyph, row, pieces[s.start : s.end])
            for text, confidence, s in zip(
                shown, verdict.confidences, verdict.guess.symbols, strict=True
            )
        ]
        symbols += line if of_digits else line[::-1]
        if len(row.lines) == 1:
            alternatives = [
                _text(g.symbols, pieces, of_digits) for g in verdict.alternatives if g.symbols
            ]
        instead_of = verdict.instead_of
    text = " ".join(texts)
    reading = Reading(
        "",
        text,
        round(math.prod(symbol.confidence for symbol in symbols), 6) if symbols else 0.0,
        digits=tuple(BoxedDigit(s.text, s.confidence, _scaled(s.box, scale)) for s in symbols),
        corrected_from=instead_of,
        value=value_of(text, kind),
        **outcome(text, doubts),
    )
    if reading.status == "blank":
        return reading, Split()
    return reading, Split(
        symbols, alternatives, is_split_sure, bool(row.found.cells), doubts, height
    )


def _skips_box(first: Candidate, second: Candidate, pieces: list[Piece]) -> bool:
    before, after = pieces[first.start].cell, pieces[second.start].cell
    return before is not None and after is not None and after > before + 1


def _text(symbols: tuple[Candidate, ...], pieces: list[Piece], of_digits: bool) -> str:
    """Letters run from the right, and an empty box among them parts two words."""
    if of_digits:
        return with_decimal_comma("".join(symbol.text for symbol in symbols))
    text = symbols[0].text
    for first, second in pairwise(symbols):
        text = second.text + " " * _skips_box(first, second, pieces) + text
    return text


def _layout_doubts(
    verdict: Verdict,
    pieces: list[Piece],
    of_digits: bool,
    length: int | None,
    kind: FieldKind | None,
) -> list[Doubt]:
    symbols, layout = verdict.guess.symbols, verdict.guess.layout
    is_boxed = any(piece.cell is not None for piece in pieces)
    between = SEPARATORS if kind else _BETWEEN_BOXES
    is_counted = length is not None or (kind is not None and kind.has_fixed_length)
    strays = [s for s in symbols if pieces[s.start].cell is None and s.text not in between]
    in_boxes = [symbol for symbol in symbols if pieces[symbol.start].cell is not None]
    has_gap = any(_skips_box(*pair, pieces) for pair in pairwise(in_boxes))
    has_dot = any((piece.size or 1) < _SMALLEST_LETTER for piece in pieces)
    return those_that_hold(
        {
            "no-boxes": not (of_digits or is_boxed),
            "maybe-dirt/letter": has_dot and not of_digits,
            "empty-box": of_digits and has_gap and not is_counted,
            "ink-outside/between": is_boxed and bool(strays),
            "stray-separator": "" in layout.translate(_TO_SPACES).split(" "),
        }
    )


def _symbol(
    text: str, confidence: float, glyph: np.ndarray, row: Row, pieces: list[Piece]
) -> Symbol:
    points = row.found.traced_back(np.vstack([piece.points for piece in pieces]))
    low, high = np.maximum(0, points.min(axis=0)), points.max(axis=0) + 1
    box = (*low.tolist(), *(high - low).tolist())
    is_single = all(piece.doubt != CROWD for piece in pieces)
    return Symbol(text, round(confidence, 6), box, glyph, is_single)


def _scaled(box: tuple[float, ...], scale: np.ndarray) -> tuple[int, ...]:
    return tuple(round(value) for value in np.multiply(box, np.tile(scale, 2)).tolist())
