"""A template with all that its blank says about it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from dastkhat.core.errors import DataError
from dastkhat.forms.alignment import Aligner
from dastkhat.forms.blank import Blank
from dastkhat.forms.boxes import PrintedBox, find_boxes
from dastkhat.forms.cells import cells_on_blank
from dastkhat.forms.placement import Area, Photo, Placement
from dastkhat.forms.rows import RowField
from dastkhat.forms.template import Field, Shares, Template, blame
from dastkhat.forms.ticks import TickBox
from dastkhat.recognition.inputs import Picture

# Larger photos are shrunk to this side, which is A4 at 340 dpi.
_LARGEST_PHOTO = 4100


@dataclass(frozen=True)
class Form:
    """By their names: the `rows` of digits or letters, and the boxes of the `choices`."""

    fields: list[Field]
    aligner: Aligner
    rows: dict[str, RowField]
    choices: dict[str, dict[str, TickBox]]

    @classmethod
    def load(cls, path: Path) -> Self:
        template = Template.load(path)
        with blame(path, template.blank_line):
            blank = Blank.load(template.blank, template.page)
            aligner = Aligner(blank)
            if not aligner.has_landmarks:
                raise DataError(f"{template.blank}: it has too little print to align a page by")
        boxes, rows, choices = find_boxes(blank), {}, {}
        for field in template.fields:
            with blame(path, field.line):
                if field.box:
                    rows[field.name] = _row(blank, boxes, field, field.box, template)
                else:
                    choices[field.name] = {
                        name: TickBox.of(blank, boxes, *_areas(blank, box, template))
                        for name, box in field.options.items()
                    }
        return cls(template.fields, aligner, rows, choices)

    def find_in(self, picture: Picture) -> tuple[Photo, Placement]:
        """Raises DataError."""
        photo = Photo(picture.page(full_size=True).grey(_LARGEST_PHOTO))
        return photo, self.aligner.align(photo)


def _row(
    blank: Blank, boxes: list[PrintedBox], field: Field, box: Shares, template: Template
) -> RowField:
    area, others = _areas(blank, box, template)
    try:
        return RowField.of(blank, area, cells_on_blank(boxes, area, field.cells), others)
    except DataError as error:
        raise DataError(f"{field.name}: {error}") from None


def _areas(blank: Blank, own: Shares, template: Template) -> tuple[Area, list[Area]]:
    """That of one box, and those of all the others."""
    boxes = [box for field in template.fields for box in (field.box, *field.options.values())]
    return blank.area_of(own), [blank.area_of(box) for box in boxes if box and box is not own]
