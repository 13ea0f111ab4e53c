"""Reading one page of a pile. A job holds all that it needs, so any process can do it."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.choices import choice_evidence, read_choice, with_lettered_bubbles
from dastkhat.forms.empty_pages import is_empty
from dastkhat.forms.form import Form, FormPage
from dastkhat.forms.other_words import has_other_words
from dastkhat.forms.page_ink import PageInk
from dastkhat.forms.placement import Area, Canvas, Photo, Placement
from dastkhat.forms.results import FieldResult, PagePicture, PageResult
from dastkhat.forms.row_reading import RowResult, RowTask, read_rows
from dastkhat.forms.rows import Written
from dastkhat.forms.rules import prior_odds, with_own_rules
from dastkhat.forms.sorting import FoundPage, Sorter, photo_of
from dastkhat.forms.space_reading import read_space
from dastkhat.forms.unread import account_for_ink
from dastkhat.forms.writing import FieldWriting
from dastkhat.models.model import Model
from dastkhat.reasons.doubt import Doubt, those_that_hold
from dastkhat.recognition.evidence import Evidence, Split
from dastkhat.recognition.inputs import Picture
from dastkhat.recognition.jobs import Batch

# A field that no model reads is shown with this many units around it, at this many pixels to one.
_AROUND_SPACE, _SPACE_ZOOM = 15, 2
# A whole page is kept at this many, which is 170 dpi on A4 and shows a letter's dots.
_PAGE_ZOOM = 2

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class FormJob:
    """`models` and their `names` are by the type of field. `explain` is a folder. Unless it
    `is_pile`, every page must be of the one form, and stands alone."""

    sorter: Sorter
    models: dict[str, Model]
    names: dict[str, str]
    is_pile: bool
    explain: Path | None = None
    keeps_evidence: bool = False
    keeps_pages: bool = False
    at_once: ClassVar[int] = 1

    @property
    def forms(self) -> list[Form]:
        return self.sorter.forms

    def __call__(self, batch: Batch) -> list[PageResult]:
        return [self._read(number, picture) for number, picture in batch]

    def read_by_corners(
        self, picture: Picture, form: int, index: int, corners: np.ndarray
    ) -> PageResult:
        """As a person placed it. The sheet's `corners` run clockwise from the form's top left, as
        shares of the picture. Raises DataError."""
        photo, aligner = photo_of(picture), self.forms[form].pages[index].aligner
        placement, is_verified = aligner.by_corners(photo, corners * photo.area[2:])
        result = self._read_placed(
            1, self._unread(picture), photo, FoundPage(form, index, placement)
        )
        if is_verified:
            return result
        doubts = [Doubt("print-differs/placed")]
        return replace(result, fields={n: f.with_unread(doubts) for n, f in result.fields.items()})

    def _unread(self, picture: Picture) -> PageResult:
        digest = picture.digest() if self.keeps_evidence else b""
        return PageResult(picture.source, picture.file, digest=digest)

    def _read(self, number: int, picture: Picture) -> PageResult:
        unread, photo = self._unread(picture), None
        try:
            photo = photo_of(picture)
            if self.is_pile and is_empty(photo, self.sorter):
                return unread
            found = self.sorter.find(photo)
        except DataError as error:
            if self.explain:
                from dastkhat.forms.explain import save_failure

                save_failure(self.explain, number, picture, str(error))
            kept = PagePicture(photo.grey) if photo and self.keeps_pages else None
            return replace(unread, error=str(error), picture=kept)
        return self._read_placed(number, unread, photo, found)

    def _read_placed(
        self, number: int, unread: PageResult, photo: Photo, found: FoundPage
    ) -> PageResult:
        form, index, placement = found
        page = self.forms[form].pages[index]
        written = {name: row.look(photo, placement) for name, row in page.rows.items()}
        result = self._fields(replace(unread, form=form, page=index), photo, placement, written)
        for name, field in result.fields.items():
            log.debug("%r, field %s: %s", result.source, name, field)
        if self.explain:
            from dastkhat.forms.explain import save_page

            save_page(self.explain, number, self.forms[form], photo, placement, written, result)
        if self.keeps_pages:
            return replace(result, picture=_straightened(page, photo, placement))
        return result

    def _fields(
        self, result: PageResult, photo: Photo, placement: Placement, written: dict[str, Written]
    ) -> PageResult:
        form = self.forms[result.form or 0]
        page = form.pages[result.page]
        ink = PageInk.of(photo, placement, page.ink)
        ticks = {
            name: {option: box.look(photo, placement) for option, box in boxes.items()}
            for name, boxes in page.choices.items()
        }
        log.debug("%r, tick boxes: %s", result.source, ticks)
        ticks = with_lettered_bubbles(ticks)
        marked = [
            page.choices[name][option].area
            for name, own in ticks.items()
            for option, tick in own.items()
            if tick.is_marked
        ]
        unread, fields = account_for_ink(page, ink, placement, written, marked), {}
        writing = {
            f.name: FieldWriting.of(
                page.rows[f.name], written[f.name], unread.doubts[f.name], f.type == "digits"
            )
            for f in page.fields
            if f.name in written
        }
        rows = self._rows(form, page, writing)
        for field in page.fields:
            if (name := field.name) in rows:
                found = rows[name][0]
            elif name in ticks:
                found = read_choice(ticks[name], field.multiple)
            else:
                found = read_space(field, page.spaces[name], unread.inside[name], photo, placement)
            found = found.with_unread(unread.doubts[name])
            fields[name] = with_own_rules(field, found, form.lookups.get(name))
        doubts = those_that_hold(
            {
                "ink-outside/page": form.template.version > 1 and unread.elsewhere,
                "print-differs": self.is_pile and has_other_words(page, ink),
            }
        )
        if self.keeps_evidence:
            evidence = {
                n: Evidence(written[n].fitted.grey, split) for n, (_, split) in rows.items()
            }
            result = replace(
                result,
                evidence=evidence | _other_evidence(page, photo, placement),
                writing={name: own.without_paper() for name, own in writing.items()},
            )
        marks = (
            _symbol_areas(page, rows)
            if any(s.symbols for _, s in rows.values())
            else ink.marks(ink.added)
        )
        return replace(result, fields=fields, doubts=tuple(doubts), marks=marks)

    def _rows(
        self, form: Form, page: FormPage, writing: dict[str, FieldWriting]
    ) -> dict[str, RowResult]:
        """A project's first typed forms come before it has a model."""
        tasks, unread = [], dict[str, RowResult]()
        for field in (field for field in page.fields if field.name in writing):
            name = field.name
            if model := self.models.get(field.type):
                odds = prior_odds(field, form.lookups.get(name), form.lexicons.get(name))
                tasks.append(RowTask(field, writing[name], model, odds))
            else:
                doubts = those_that_hold({"needs-typing": writing[name].pieces})
                unread[name] = FieldResult(doubts=tuple(doubts)), Split()
        return read_rows(tasks) | unread


def _symbol_areas(page: FormPage, rows: dict[str, RowResult]) -> np.ndarray:
    """These are steadier than the page's marks, as each field was fitted by itself."""
    return np.array(
        [
            [*canvas.to_units(np.array(symbol.box[:2])), *np.divide(symbol.box[2:], canvas.zoom)]
            for name, (_, split) in rows.items()
            for canvas in [page.rows[name].frame.canvas]
            for symbol in split.symbols
        ]
    )


def _straightened(page: FormPage, photo: Photo, placement: Placement) -> PagePicture:
    sheet = page.aligner.blank.area
    canvas = Canvas(sheet.grown(_AROUND_SPACE), _PAGE_ZOOM)
    frame = Area.around(canvas.to_pixels(sheet.corners))
    return PagePicture(photo.view(placement, canvas, outside=255), frame)


def _other_evidence(page: FormPage, photo: Photo, placement: Placement) -> dict[str, Evidence]:
    found = {name: choice_evidence(boxes, photo, placement) for name, boxes in page.choices.items()}
    for name, space in page.spaces.items():
        canvas = Canvas(space.area.grown(_AROUND_SPACE), _SPACE_ZOOM)
        found[name] = Evidence(photo.view(placement, canvas, outside=255))
    return found
