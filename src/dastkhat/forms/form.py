"""A template with all that its blank and its lists say about it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from dastkhat.core.errors import DataError, SettingError
from dastkhat.core.text import canonical, printable
from dastkhat.files.names import natural_order
from dastkhat.forms.alignment import Aligner
from dastkhat.forms.blank import Blank
from dastkhat.forms.boxes import PrintedBox, find_boxes
from dastkhat.forms.cells import cells_on_blank
from dastkhat.forms.field import Field, Shares
from dastkhat.forms.outline import Outline, PageOutline
from dastkhat.forms.page_ink import BlankInk
from dastkhat.forms.placement import Area
from dastkhat.forms.rows import RowField
from dastkhat.forms.spaces import Space
from dastkhat.forms.tables import table_cells
from dastkhat.forms.template import Template, blame
from dastkhat.forms.ticks import TickBox
from dastkhat.forms.value_lists import Lookup, read_lexicon

_SUFFIXES = (".yaml", ".yml")
# No field's canvas reaches farther than this many units from it.
_AROUND_FIELD = 150


@dataclass(frozen=True)
class FormPage(PageOutline):
    """By its fields' names: the `rows` of digits or letters, the boxes of the `choices`, and the
    `spaces` of all others. `boxes` are all that the blank has printed."""

    aligner: Aligner
    boxes: list[PrintedBox]
    rows: dict[str, RowField]
    choices: dict[str, dict[str, TickBox]]
    spaces: dict[str, Space]

    def areas(self, name: str) -> list[Area]:
        if name in self.choices:
            return [box.area for box in self.choices[name].values()]
        return [(self.rows.get(name) or self.spaces[name]).area]

    @cached_property
    def ink(self) -> BlankInk:
        return BlankInk.of(self.aligner.blank)


@dataclass(frozen=True)
class Form(Outline):
    """`lexicons` are by the names of the pages' fields."""

    pages: list[FormPage]
    lexicons: dict[str, dict[str, float]]

    @classmethod
    def load(cls, path: Path) -> Self:
        return cls.of(Template.load(path))

    @classmethod
    def of(cls, template: Template) -> Self:
        path, lists = template.path, _lists(template)
        with blame(path, template.blank_line):
            blanks = Blank.load_pages(template.blank, template.page)
        own: dict[int, list[Field]] = {number: [] for number in blanks}
        for field in template.fields:
            with blame(path, field.line):
                if (number := field.page or template.page or 1) not in own:
                    raise DataError(f"{field.name}: the blank has no page {number}")
            own[number].append(field)
        pages = [_page(template, number, blanks[number], fields) for number, fields in own.items()]
        form = cls(template, list(filter(None, pages)), {}, {})
        for field in (field for page in form.pages for field in page.fields):
            lookup, lexicon = lists.get(_list_key(field), (None, None))
            form.lookups.update({field.name: lookup} if lookup else {})
            form.lexicons.update({field.name: lexicon} if lexicon else {})
        return form


def template_files(folder: Path) -> list[Path]:
    names = sorted((item.name for item in folder.iterdir()), key=natural_order)
    files = [folder / name for name in names if name.lower().endswith(_SUFFIXES) and name[0] != "."]
    if not files:
        raise SettingError(f"{printable(str(folder))}: it holds no template, which ends in .yaml")
    return files


def load_forms(path: Path) -> list[Form]:
    """Those of all the templates in a folder."""
    forms: dict[str, Form] = {}
    for file in template_files(path):
        form = Form.load(file)
        if (other := forms.setdefault(canonical(form.name), form)) is not form:
            with blame(file):
                raise DataError(f"{other.template.path.name} has the name {form.name} too")
    return list(forms.values())


def _list_key(field: Field) -> tuple[object, ...]:
    """The same for a column and for all its cells."""
    return field.type, field.check, field.rules.lookup, field.rules.lexicon


def _lists(
    template: Template,
) -> dict[tuple[object, ...], tuple[Lookup | None, dict[str, float] | None]]:
    found = {}
    for field in (item for top in template.fields for item in top.columns or [top]):
        with blame(template.path, field.line):
            if _list_key(field) not in found:
                lookup, lexicon = field.rules.lookup, field.rules.lexicon
                found[_list_key(field)] = (
                    Lookup.load(lookup, field) if lookup else None,
                    read_lexicon(lexicon, field) if lexicon else None,
                )
    return found


def _page(template: Template, number: int, blank: Blank, own: list[Field]) -> FormPage | None:
    """None for a page with nothing on it, such as the back of the sheet."""
    aligner, fields = Aligner(blank), list[Field]()
    if not aligner.has_landmarks:
        if not own:
            return None
        which = f"its page {number}" if blank.pages > 1 else "it"
        with blame(template.path, template.blank_line):
            raise DataError(f"{template.blank}: {which} has too little print to align a page by")
    for field in own:
        with blame(template.path, field.line, field.name):
            fields += table_cells(field, blank) if field.columns else [field]
    page = FormPage(number, fields, aligner, find_boxes(blank), {}, {}, {})
    everything = np.array([blank.area_of(box) for field in fields for box in field.boxes])
    for field in fields:
        with blame(template.path, field.line, field.name):
            _place(field, page, everything)
    return page


def _place(field: Field, page: FormPage, everything: np.ndarray) -> None:
    """`everything` has the areas of all the page's boxes."""
    blank = page.aligner.blank

    def areas(box: Shares) -> tuple[Area, list[Area]]:
        """Its own, and those of the boxes around it."""
        area = blank.area_of(box)
        is_near = area.gaps_to(everything) < _AROUND_FIELD
        return area, [Area(*row) for row in everything[is_near].tolist() if tuple(row) != area]

    if field.box is None:
        page.choices[field.name] = {
            name: TickBox.of(blank, page.boxes, *areas(box)) for name, box in field.options.items()
        }
    elif field.type in ("digits", "letters"):
        area, others = areas(field.box)
        cells = cells_on_blank(page.boxes, area, field.cells)
        page.rows[field.name] = RowField.of(blank, area, cells, others, field.check == "decimal")
    else:
        page.spaces[field.name] = Space.of(blank, blank.area_of(field.box))
