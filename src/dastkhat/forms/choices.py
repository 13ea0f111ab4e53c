"""From the boxes of a choice to its result."""

import math

from dastkhat.forms.placement import Canvas, Photo, Placement, joined
from dastkhat.forms.results import FieldResult
from dastkhat.forms.ticks import Tick, TickBox
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.evidence import Evidence

# Empty boxes that were printed and photographed together differ in weight by less than this factor.
_HEAVIER = 1.15
# A choice is shown with this many boxes' sides all round it, which take in its options' words, and
# at this many pixels to a unit.
_AROUND_CHOICE, _CHOICE_ZOOM = 5, 1.5


def read_choice(ticks: dict[str, Tick], is_multiple: bool) -> FieldResult:
    """No model has a say, so the confidence is 1 or 0."""
    lightest = min((tick.weight for tick in ticks.values() if tick.weight), default=math.inf)
    for name, tick in ticks.items():
        if not (tick.is_marked or tick.doubt) and (tick.weight or 0) > _HEAVIER * lightest:
            ticks[name] = Tick(False, tick.weight or 0, Doubt("hidden/mark"))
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
