"""Giving a form to a page that was an error, to be read again or to be typed."""

import json
from pathlib import Path

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.outline import Outline
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.inputs import Picture
from dastkhat.review.actions import Action, forget_actions
from dastkhat.review.batches import recount
from dastkhat.review.database import Database, reading, update, writing_at_once
from dastkhat.review.documents import Document, refresh
from dastkhat.review.jobs import PageJob, StoredPage
from dastkhat.review.leases import Clerk
from dastkhat.review.mending import claim_document, page_row, set_verdict
from dastkhat.review.page_files import read_page
from dastkhat.review.stored_doubts import doubts_as_json
from dastkhat.review.stored_forms import forms_of_batch, load_form, save_form
from dastkhat.review.storing import ItemWriter, picture_columns
from dastkhat.web.messages import Refusal

# The corners must hold this share of the picture.
_SMALLEST_SHEET = 0.01


def give_form(
    queue: Path, clerk: Clerk, number: int, form: int, place: int, corners: np.ndarray | None
) -> None:
    """To a page that was an error. With the sheet's `corners` it is read again, by the template as
    it is now. Without them, its fields wait to be typed."""
    with reading(queue) as db:
        page = page_row(db, number)
        batch = _alone(Document.load(db, page["reading"])).row["batch"]
        if form not in (paths := dict(forms_of_batch(db, batch))):
            raise Refusal("gone")
        (models,) = db.execute("SELECT models FROM batches WHERE id = ?", [batch]).fetchone()
        outline, fields = load_form(db, form), _stored_fields(db, batch, form)
    if corners is None:
        _check_place(outline, place)
        with writing_at_once(queue) as db:
            _replace_items(Action(db, clerk), queue, number, form, place, fields, None)
        return
    # This takes seconds, so the queue is not held meanwhile.
    job = _job(queue.resolve().parents[1], paths[form], json.loads(models))
    _check_place(today := job.job.forms[0], place)
    picture = Picture(page["source"], read_page(queue, page["original"]))
    read = job.read_by_corners(picture, place, _checked_corners(corners))
    with writing_at_once(queue) as db:
        fields = {name: own.save(db) for name, own in job.fields_of(today).items()}
        _replace_items(Action(db, clerk), queue, number, save_form(db, today), place, fields, read)


def _check_place(form: Outline, place: int) -> None:
    if place >= len(form.pages):
        raise Refusal("gone")


def _alone(document: Document) -> Document:
    is_alone = len(document.pages) == 1 and document.pages[0]["was_error"]
    if not is_alone or any(map(document.is_answered, document.items)):
        raise Refusal("page-in-use")
    return document


def _stored_fields(db: Database, batch: int, form: int) -> dict[str, int]:
    """The ids of the form's fields, by their names."""
    (forms, fields) = db.execute(
        "SELECT forms, fields FROM batches WHERE id = ?", [batch]
    ).fetchone()
    numbers = iter(json.loads(fields))
    by_form = {
        own: {f.name: next(numbers) for page in load_form(db, own).pages for f in page.fields}
        for own, _ in json.loads(forms)
    }
    return by_form[form]


def _job(root: Path, template: str, models: dict[str, str]) -> PageJob:
    from dastkhat.form_api import FormReader

    if not template:
        raise DataError("this batch was queued by an earlier release, which kept no template")
    sources = {kind: root / own if (root / own).is_file() else own for kind, own in models.items()}
    return PageJob(FormReader.load(root / template, **sources)._job(None), None)


def _checked_corners(corners: np.ndarray) -> np.ndarray:
    outline = corners.astype(np.float32)
    if not cv2.isContourConvex(outline) or cv2.contourArea(outline, True) < _SMALLEST_SHEET:
        raise Refusal("bad-corners")
    return corners


def _replace_items(
    action: Action,
    queue: Path,
    page_id: int,
    form: int,
    place: int,
    fields: dict[str, int],
    read: StoredPage | None,
) -> None:
    """It cannot be undone, but can be done again."""
    db = action.db
    number = page_row(db, page_id)["reading"]
    document = _alone(claim_document(action, number))
    for item in document.items.values():
        db.execute("UPDATE answers SET text = NULL WHERE item = ?", [item["id"]])
        db.execute("DELETE FROM items WHERE id = ?", [item["id"]])
    forget_actions(db, "SELECT ?", number)
    update(db, "readings", number, form=form, error="")
    pictures = picture_columns(queue, read) if read else {"picture": None, "frame": None}
    doubts = doubts_as_json(read.doubts if read else ())
    update(db, "pages", page_id, place=place, doubts=doubts, **pictures)
    items = ItemWriter(db, number, document.row["batch"], fields)
    for at, outline in enumerate(load_form(db, form).pages):
        if at == place and read:
            items.add_read_items(read, read.fields)
        else:
            items.add_unread_items(outline, Doubt("needs-typing/page") if at == place else None)
    if document.own:
        set_verdict(action, document.own, None)
        action.log("document", document.own["id"], "read" if read else "keyed")
    refresh(db, number)
    recount(db)
