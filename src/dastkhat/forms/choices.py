"""From the boxes of a choice to its result."""

import numpy as np

from dastkhat.forms.placement import Canvas, Photo, Placement, joined
from dastkhat.forms.results import FieldResult
from dastkhat.forms.ticks import Tick, TickBox
from dastkhat.forms.visibility import HIDDEN
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.evidence import Evidence

# On one page, this percentile of the lettered bubbles is empty. A printer and a scanner make their
# print at most this many times as dark as the blank has it.
_EMPTY, _BOLDEST = 30, 2.0
# Such a bubble is filled if it has lost this share of an empty one's light, and may be marked if it
# has lost this share. Beside a filling, a mark has at least this share of that one's ink.
_FILLED, _MAYBE_MARKED, _BESIDE_FILLING = 0.22, 0.07, 0.2
# A choice is shown with this many boxes' sides all round it, which take in its options' words, and
# at this many pixels to a unit.
_AROUND_CHOICE, _CHOICE_ZOOM = 5, 1.5


Ticks = dict[str, Tick]


def with_lettered_bubbles(choices: dict[str, Ticks]) -> dict[str, Ticks]:
    """A letter in a bubble hides the strokes of a mark, and in a coarse scan looks like some. So
    each such bubble is also weighed against the page's empty ones."""
    pairs = [tick.darkness for own in choices.values() for tick in own.values() if tick.darkness]
    if not pairs:
        return choices
    ratios = [seen / printed for seen, printed in pairs]
    boldness = min(_BOLDEST, float(np.percentile(ratios, _EMPTY, method="lower")))
    return {name: _weighed(ticks, boldness) for name, ticks in choices.items()}


def _weighed(ticks: Ticks, boldness: float) -> Ticks:
    """`boldness` is how many times as dark as on the blank the print is."""
    lost = {
        name: 1 - (1 - tick.darkness[0]) / max(_FILLED, 1 - boldness * tick.darkness[1])
        for name, tick in ticks.items()
        if tick.darkness
    }
    found, most = dict(ticks), max(lost.values(), default=0)
    for name, share in lost.items():
        tick = ticks[name]
        is_weak = tick.doubt is not None and tick.doubt.code in ("faint-ink", "maybe-dirt")
        if share > _FILLED:
            found[name] = Tick(True, share, None if is_weak or tick.doubt == HIDDEN else tick.doubt)
        elif most > _FILLED and share < max(_MAYBE_MARKED, _BESIDE_FILLING * most):
            found[name] = Tick() if is_weak or (share < _MAYBE_MARKED and not tick.doubt) else tick
        elif share > _MAYBE_MARKED and not (tick.is_marked or tick.doubt):
            found[name] = Tick(False, share, Doubt("hidden/mark"))
    return found


def read_choice(ticks: Ticks, is_multiple: bool) -> FieldResult:
    """No model has a say, so the confidence is 1 or 0."""
    marked = [name for name, tick in ticks.items() if tick.is_marked]
    doubts = [tick.doubt.at("option", name) for name, tick in ticks.items() if tick.doubt]
    if is_multiple:
        text = " ".join(marked)
    else:
        if len(marked) > 1:
            doubts.insert(0, Doubt.of("several-marked", options=" and ".join(marked)))
        # A mark that is struck out was taken back, so another is the likelier answer.
        inked = marked or [name for name, tick in ticks.items() if tick.amount]
        best = max(inked, key=lambda name: (not ticks[name].doubt, ticks[name].amount), default="")
        text = best if marked or doubts else ""
    return FieldResult(text, text, float(bool(text) and not doubts), tuple(doubts))


def choice_evidence(boxes: dict[str, TickBox], photo: Photo, placement: Placement) -> Evidence:
    areas = [box.area for box in boxes.values()]
    canvas = Canvas(joined(areas).grown(_AROUND_CHOICE * min(areas[0][2:])), _CHOICE_ZOOM)
    corners = [canvas.to_pixels(area.corners[::2]) for area in areas]
    places = [(*low.tolist(), *(high - low).tolist()) for low, high in corners]
    return Evidence(photo.view(placement, canvas, outside=255), options=places)
