"""From a rectangle that a person drew to the field that is printed there."""

from dataclasses import replace

from dastkhat.drafting.fields import Printed
from dastkhat.forms.field import Field, Shares
from dastkhat.forms.placement import Area, joined

# In units: a smaller rectangle is a click.
_CLICK = 4
# What was found must be this share of the rectangle's width, or it is only something inside it.
_FILLS = 0.5
# A table that is not ruled starts with this many rows.
_ROWS = 5


def snapped(page: Printed, kind: str, drawn: Shares, *, is_exact: bool) -> Field | None:
    """`kind` is a field's type. None for a click on nothing."""
    area = page.blank.area_of(drawn)
    is_click = max(area[2:]) < _CLICK
    found = [] if is_exact else _at(page, area) if is_click else page.fields(area.grown(_CLICK / 2))
    if kind == "table":
        return next((own for own in found if own.columns), None if is_click else _table(page, area))
    if kind == "choice":
        boxes = [box for own in found for box in own.options.values()]
        boxes = boxes or ([] if is_click else [page.shares(area)])
        options = {f"option{number}": box for number, box in enumerate(boxes, 1)}
        return Field("", kind, options=options) if options else None
    rows = [own for own in found if own.box and not own.columns]
    if len(rows) == 1 and rows[0].boxes[0].width >= _FILLS * drawn.width:
        return replace(
            rows[0], type=kind, cells=rows[0].cells if kind in ("digits", "letters") else None
        )
    return None if is_click else replace(page.row(area), type=kind)


def _at(page: Printed, point: Area) -> list[Field]:
    def holds_it(field: Field) -> bool:
        boxes = [field.box] if field.box else field.boxes
        return bool(joined([page.blank.area_of(box) for box in boxes]).holds(point.centre))

    return list(filter(holds_it, page.fields()))


def _table(page: Printed, body: Area) -> Field:
    column = replace(page.row(body._replace(height=body.height / _ROWS)), name="column1")
    return Field("", "table", page.shares(body), rows=_ROWS, columns=(column,))
