"""From the writing of single cells to their records."""

import logging
from typing import NamedTuple

import numpy as np

from dastkhat.imaging.glyph import CROWD, Writing
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt
from dastkhat.reasons.status import outcome
from dastkhat.recognition.evidence import Evidence, Split, Symbol
from dastkhat.recognition.records import Prediction
from dastkhat.recognition.scoring import in_their_script, score_glyphs
from dastkhat.recognition.sizes import by_size_in_box

log = logging.getLogger(__name__)


class FoundGlyph(NamedTuple):
    """From a `box` of its picture. Its `size` against its frame is NaN without one."""

    glyph: np.ndarray
    box: tuple[int, ...]
    size: float = np.nan
    doubt: Doubt | None = None

    @classmethod
    def of(cls, writing: Writing | None) -> "FoundGlyph | None":
        if writing is None:
            return None
        return cls(writing.glyph, writing.box, writing.size or np.nan, writing.doubt)


class FoundCell(NamedTuple):
    """A `grey` picture that waits for the model. Where its lines may be print or pen, `other` is
    its glyph with them."""

    source: str
    grey: np.ndarray
    first: FoundGlyph | None
    other: FoundGlyph | None = None


class _Answer(NamedTuple):
    label: str
    symbol: Symbol
    threshold: float
    doubts: list[Doubt]


def read_cells(cells: list[FoundCell], model: Model) -> list[tuple[Prediction, Evidence | None]]:
    """Records with no model's name yet. Only a network can tell a frame from a glyph, so no other
    model sees a second version."""
    pairs = [(cell.first, cell.other if model.vote else None) for cell in cells]
    answers = iter(_answers([found for pair in pairs for found in pair if found], model))
    results: list[tuple[Prediction, Evidence | None]] = []
    for cell, pair in zip(cells, pairs, strict=True):
        answer = _chosen(*(next(answers) if found else None for found in pair))
        if answer is None:
            log.debug("%r: no writing was found, so it is blank", cell.source)
            results.append((Prediction(cell.source, **outcome("", [])), None))
            continue
        label, symbol, threshold, doubts = answer
        record = Prediction(
            cell.source, label, symbol.text, symbol.confidence, **outcome(symbol.text, doubts)
        )
        log.debug(
            "%r: %s at %.4f, with a threshold of %.4f: %s",
            cell.source,
            symbol.text,
            symbol.confidence,
            threshold,
            record.status,
        )
        results.append((record, Evidence(cell.grey, Split([symbol], is_sure=True, doubts=doubts))))
    return results


def _chosen(first: _Answer | None, other: _Answer | None) -> _Answer | None:
    """The version with the lines counts only if the model is sure of it, and is never `ok`."""
    if other is None or other.doubts or (first and first.symbol.text == other.symbol.text):
        return first
    likelier = first if first and not first.doubts else other
    return likelier._replace(doubts=[Doubt("maybe-frame/lines")])


def _answers(glyphs: list[FoundGlyph], model: Model) -> list[_Answer]:
    if not glyphs:
        return []
    scores = score_glyphs([found.glyph for found in glyphs], model, in_row=False)
    by_size = by_size_in_box(scores.own, model, np.array([found.size for found in glyphs]))
    scored = in_their_script(scores, model, by_size)
    codes, confidences, are_sure = model.decide(scored.probabilities, scored.thresholds)
    answers = []
    for at, (found, code) in enumerate(zip(glyphs, codes.tolist(), strict=True)):
        probabilities, doubts = scored.probabilities[at], [found.doubt] if found.doubt else []
        if scored.is_untaught[at]:
            doubts.append(Doubt("untaught-script"))
        if not are_sure[at]:
            doubts.append(_model_doubt(probabilities, model.texts))
        seen = (found.box, found.glyph, found.doubt != CROWD, probabilities)
        symbol = Symbol(model.texts[code], round(float(confidences[at]), 6), *seen)
        answers.append(_Answer(model.labels[code], symbol, scored.thresholds[at], doubts))
    return answers


def _model_doubt(probabilities: np.ndarray, texts: list[str]) -> Doubt:
    second, first = np.argsort(probabilities)[-2:]
    if probabilities[second] < 1 - probabilities.sum():
        return Doubt("not-a-character")
    is_same_letter = texts[second] == texts[first]
    return Doubt.of("low-confidence" + "/form" * is_same_letter, other=texts[second])
