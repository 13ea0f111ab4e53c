"""Mending a document as a whole: passing it, setting it aside, and moving or rereading a page."""

import json
import secrets
from pathlib import Path

import cv2
import numpy as np

from dastkhat.core.errors import DataError
from dastkhat.forms.outline import Outline
from dastkhat.reasons.doubt import Doubt
from dastkhat.recognition.inputs import Picture
from dastkhat.review.actions import Action, forget_actions
from dastkhat.review.batches import recount
from dastkhat.review.database import Database, insert, now, reading, update, writing_at_once
from dastkhat.review.documents import Document, Row, is_disputed, refresh
from dastkhat.review.fields import DOCUMENT
from dastkhat.review.jobs import PageJob, StoredPage
from dastkhat.review.leases import Clerk, Work
from dastkhat.review.page_files import read_page
from dastkhat.review.stored_doubts import doubts_as_json, doubts_from_json
from dastkhat.review.stored_forms import forms_of_batch, load_form, save_form
from dastkhat.review.storing import ItemWriter, picture_columns
from dastkhat.web.messages import Refusal

# The corners must hold this share of the picture.
_SMALLEST_SHEET = 0.01


def judge_document(action: Action, number: int, verdict: str | None) -> None:
    """`checked` says that its own doubts were looked into, and `aside` that it is no document to
    export. None takes either back."""
    document = _claimed(action, number)
    if document.own is None or (verdict == "checked" and document.form is None):
        raise Refusal("gone")
    if verdict == "aside":
        _end_second_checks(action, document)
    _set_verdict(action, document.own, verdict and DOCUMENT.character(verdict))
    action.log("document", document.own["id"], verdict or "back")
    action.save([Work(number)], view="document", id=number)


def _claimed(action: Action, number: int) -> Document:
    action.claim(Work(number))
    return Document.load(action.db, number)


def _set_verdict(action: Action, own: Row, verdict: str | None) -> None:
    who = {"answered_by": action.clerk.user, "answered_at": now()}
    action.set("items", own["id"], answer=verdict, **who)
    if verdict or own["answer"]:  # whether it waits is then worked out afresh
        action.set("items", own["id"], review="confirmed" if verdict else "waiting")


def _end_second_checks(action: Action, document: Document) -> None:
    for item in document.items.values():
        if is_disputed(item) and not action.clerk.is_supervisor:
            raise Refusal("supervisors-only")
        if item["second_check"] == "waiting":
            action.set("items", item["id"], second_check="")


def move_page(action: Action, number: int, target: int | None) -> int:
    """To another document of its form, or to a new one, whose id is returned. If that has such a
    page, the two change places. Answers go with their pages."""
    db, page = action.db, _page(action.db, number)
    source = _claimed(action, page["reading"])
    if source.form is None or target == page["reading"]:
        raise Refusal("other-form")
    other = _claimed(action, target or _empty_copy(db, source, source.form))
    if other.form is None or _names(other.form) != _names(source.form):
        raise Refusal("other-form")
    for leaving, arriving in ((source, other), (other, source)):
        new = {"reading": arriving.row["id"], "batch": arriving.row["batch"]}
        for field in source.form.pages[page["place"]].fields:
            action.set("items", leaving.items[field.name]["id"], **new)
        for own in leaving.pages:
            doubts = [d for d in doubts_from_json(own["doubts"]) if d.code != "pages-unclear"]
            moved = {"reading": new["reading"]} if own["place"] == page["place"] else {}
            action.set("pages", own["id"], doubts=doubts_as_json(doubts), **moved)
        if leaving.own:
            _set_verdict(action, leaving.own, None)
            action.log("document", leaving.own["id"], "moved")
    both = [Work(own.row["id"]) for own in (source, other)]
    action.save(both, view="document", id=source.row["id"])
    return int(other.row["id"])


def _page(db: Database, number: int) -> Row:
    if (page := db.execute("SELECT * FROM pages WHERE id = ?", [number]).fetchone()) is None:
        raise Refusal("gone")
    return dict(page)


def _names(form: Outline) -> tuple[str, list[list[str]]]:
    return form.name, [[field.name for field in page.fields] for page in form.pages]


def _empty_copy(db: Database, source: Document, form: Outline) -> int:
    """A document of the same form and batches, all of whose pages are missing."""
    row, key = source.row, secrets.token_bytes(16)
    own = {"key": key, "batch": row["batch"]}
    number = insert(db, "readings", **own, status="empty", error="", form=row["form"])
    query = "SELECT batch FROM shared WHERE reading = ?"
    sharing = [batch for (batch,) in db.execute(query, [row["id"]])]
    db.executemany("INSERT INTO shared VALUES (?, ?)", [(number, batch) for batch in sharing])
    for batch in (row["batch"], *sharing):
        insert(db, "records", key=secrets.token_bytes(16), batch=batch, reading=number, source="")
    fields = {name: item["field"] for name, item in source.items.items()}
    items = ItemWriter(db, number, row["batch"], fields)
    items.add_own_item()
    for page in form.pages:
        items.add_unread_items(page)
    return number


def give_form(
    queue: Path, clerk: Clerk, number: int, form: int, place: int, corners: np.ndarray | None
) -> None:
    """To a page that was an error. With the sheet's `corners` it is read again, by the template as
    it is now. Without them, its fields wait to be typed."""
    with reading(queue) as db:
        page = _page(db, number)
        batch = _alone(Document.load(db, page["reading"])).row["batch"]
        if form not in (paths := dict(forms_of_batch(db, batch))):
            raise Refusal("other-form")
        outline = load_form(db, form)
        (models,) = db.execute("SELECT models FROM batches WHERE id = ?", [batch]).fetchone()
        fields = _stored_fields(db, batch, form)
    job = read = None
    if corners is not None:  # which takes seconds, so the queue is not held meanwhile
        job = _job(queue.resolve().parents[1], paths[form], json.loads(models))
        outline = job.job.forms[0]
    if not 0 <= place < len(outline.pages):
        raise Refusal("other-form")
    if job and corners is not None:
        picture = Picture(page["source"], read_page(queue, page["original"]))
        read = job.read_by_corners(picture, place, _checked_corners(corners))
    with writing_at_once(queue) as db:
        if job:
            form = save_form(db, outline)
            fields = {name: own.save(db) for name, own in job.fields_of(job.job.forms[0]).items()}
        _replace_items(Action(db, clerk), queue, _page(db, number), form, place, fields, read)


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
    page: Row,
    form: int,
    place: int,
    fields: dict[str, int],
    read: StoredPage | None,
) -> None:
    """It cannot be undone, but can be done again."""
    db, number = action.db, page["reading"]
    document = _alone(_claimed(action, number))
    for item in document.items.values():
        db.execute("UPDATE answers SET text = NULL WHERE item = ?", [item["id"]])
        db.execute("DELETE FROM items WHERE id = ?", [item["id"]])
    forget_actions(db, "SELECT ?", number)
    update(db, "readings", number, form=form, error="")
    pictures = picture_columns(queue, read) if read else {"picture": None, "frame": None}
    doubts = doubts_as_json(read.doubts if read else ())
    update(db, "pages", page["id"], place=place, doubts=doubts, **pictures)
    items = ItemWriter(db, number, document.row["batch"], fields)
    for at, outline in enumerate(load_form(db, form).pages):
        if at == place and read:
            items.add_read_items(read, read.fields)
        else:
            items.add_unread_items(outline, Doubt("needs-typing/page") if at == place else None)
    if document.own:
        _set_verdict(action, document.own, None)
        action.log("document", document.own["id"], "read" if read else "keyed")
    refresh(db, number)
    recount(db)
