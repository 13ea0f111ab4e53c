"""Mending a document as a whole: passing it, setting it aside, and moving a page."""

import secrets

from dastkhat.forms.outline import Outline
from dastkhat.review.actions import Action
from dastkhat.review.database import Database, insert, now
from dastkhat.review.documents import Document, Row, is_disputed
from dastkhat.review.fields import DOCUMENT
from dastkhat.review.leases import Work
from dastkhat.review.stored_doubts import doubts_as_json, doubts_from_json
from dastkhat.review.storing import ItemWriter
from dastkhat.web.messages import Refusal


def judge_document(action: Action, number: int, verdict: str | None) -> None:
    """`checked` says that its own doubts were looked into, and `aside` that it is no document to
    export. None takes either back."""
    document = claim_document(action, number)
    if document.own is None or (verdict == "checked" and document.form is None):
        raise Refusal("gone")
    if verdict == "aside":
        _end_second_checks(action, document)
    set_verdict(action, document.own, verdict and DOCUMENT.character(verdict))
    action.log("document", document.own["id"], verdict or "back")
    action.save([Work(number)], view="document", id=number)


def claim_document(action: Action, number: int) -> Document:
    action.claim(Work(number))
    return Document.load(action.db, number)


def set_verdict(action: Action, own: Row, verdict: str | None) -> None:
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
    db, page = action.db, page_row(action.db, number)
    source = claim_document(action, page["reading"])
    if source.form is None or target == page["reading"]:
        raise Refusal("other-form")
    other = claim_document(action, target or _empty_copy(db, source, source.form))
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
            set_verdict(action, leaving.own, None)
            action.log("document", leaving.own["id"], "moved")
    both = [Work(own.row["id"]) for own in (source, other)]
    action.save(both, view="document", id=source.row["id"])
    return int(other.row["id"])


def page_row(db: Database, number: int) -> Row:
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
    query = "SELECT batch, min(file) FROM records WHERE reading = ? GROUP BY batch"
    for batch, file in db.execute(query, [row["id"]]).fetchall():
        origin = {"batch": batch, "file": file, "source": ""}
        insert(db, "records", key=secrets.token_bytes(16), reading=number, **origin)
    fields = {name: item["field"] for name, item in source.items.items()}
    items = ItemWriter(db, number, row["batch"], fields)
    items.add_own_item()
    for page in form.pages:
        items.add_unread_items(page)
    return number
