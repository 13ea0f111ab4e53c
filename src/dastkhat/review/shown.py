"""What the page is told of items and documents, in its language."""

import json
from dataclasses import asdict
from typing import Any

from dastkhat.forms.field import Shares, cell_name
from dastkhat.review.answering import disputed_answers, turn_of
from dastkhat.review.database import Database
from dastkhat.review.documents import Document, Row
from dastkhat.review.fields import QueueField
from dastkhat.review.items import Item
from dastkhat.review.leases import Clerk
from dastkhat.review.stored_forms import forms_of_batch, load_form
from dastkhat.web.messages import Language, Refusal
from dastkhat.web.reasons import check_title, worded

Json = dict[str, Any]


def shown_item(db: Database, item: Item, clerk: Clerk, language: Language) -> Json:
    """A second person sees it just as the first did, and so is not led by that answer."""
    row, name, document = item.row, item.field.name, item.document
    keys = ("id", "batch", "reading", "text", "status", "reason", "corrected_from")
    found = {key: row[key] for key in keys} | {"field": _field(item.field, language)}
    if item.field.type == "document":
        return found | {"source": document.source, "crops": []}
    turn, page = turn_of(clerk, row), document.page_of(name)
    is_first = turn == "first"
    return found | {
        "source": page["source"] if page else document.source,
        "form": document.form and document.form.name,
        "page": page and _page(page),
        "boxes": _boxes(document, name),
        "has_picture": bool(item.about),
        "size": item.about.get("size"),
        "rivals": item.about.get("rivals", []),
        "options": item.about.get("options", []),
        "reasons": _reasons(document.without_answer(name), name, language),
        "draft": item.draft if is_first else row["text"],
        "disputed": disputed_answers(db, row["id"]) if turn == "settlement" else [],
        "crops": [
            {key: crop[key] for key in ("id", "text", "place", "confidence")}
            | {key: json.loads(crop[key]) for key in ("box", "guesses")}
            | {"answer": crop["answer"] if is_first else None}
            for crop in item.crops
        ],
    }


def preview(item: Item, typed: str, language: Language) -> Json:
    """What answering would do. `objections` must be overruled, and `warnings` need not be."""
    found: Json = {"refusal": "", "objections": [], "warnings": [], "lookup": {}}
    try:
        text = item.field.spelled(typed)
    except Refusal as error:
        return found | {"refusal": error.worded(language), "characters": item.characters("")}
    found |= {"characters": item.characters(text), "is_unreadable": item.field.is_unreadable(text)}
    if found["is_unreadable"] or item.field.type == "document":
        return found
    document, name = item.document.with_answer(item.field.name, text), item.field.name
    own = document.own_result(name)
    across = [doubt for doubt in document.results[name].doubts if doubt not in own.doubts]
    doubts = {"objections": worded(own.doubts, language), "warnings": worded(across, language)}
    return found | doubts | {"lookup": own.lookup}


def shown_document(db: Database, document: Document, language: Language) -> Json:
    form, row = document.form, document.row
    history: dict[int, list[Row]] = {}
    for answer in db.execute(
        """SELECT item, user, at, kind, answers.text FROM answers JOIN items ON items.id = item
        WHERE reading = ? AND stands AND kind != 'crop' ORDER BY answers.id""",
        [row["id"]],
    ):
        history.setdefault(answer["item"], []).append(dict(answer))
    own = document.own and _state(document.own) | {"history": history.get(document.own["id"], [])}
    forms = [(number, load_form(db, number)) for number, _ in forms_of_batch(db, row["batch"])]
    return {
        **{key: row[key] for key in ("id", "batch", "status", "error")},
        "source": document.source,
        "form": form and form.name,
        "page_numbers": [page.number for page in form.pages] if form else [],
        "reasons": worded(document.doubts, language),
        "own": own,
        "pages": [_page(page) for page in document.pages],
        "layout": _layout(document),
        "items": {
            name: _value(document, name, language) | {"history": history.get(item["id"], [])}
            for name, item in document.items.items()
        },
        "forms": [
            {"id": number, "name": other.name, "page_numbers": [p.number for p in other.pages]}
            for number, other in forms
        ],
    }


def _layout(document: Document) -> list[Json]:
    """The fields in the template's order. A table has the names of its cells."""
    if document.form is None:
        return [{"name": name} for name in document.items]
    return [
        {
            "name": field.name,
            "columns": [column.name for column in field.columns],
            "rows": [
                [cell_name(field.name, row, column.name) for column in field.columns]
                for row in range(1, field.rows + 1)
            ],
        }
        for field in document.form.template.fields
    ]


def _state(item: Row) -> Json:
    return {key: item[key] for key in ("id", "review", "answer", "second_check")}


def _value(document: Document, name: str, language: Language) -> Json:
    item, result = document.items[name], document.results[name]
    page = document.page_of(name)
    return _state(item) | {
        "field": _field(document.fields[name], language),
        "text": result.text,
        "read_as": item["text"],
        "status": result.reading().status,
        "reasons": _reasons(document, name, language),
        "lookup": result.lookup,
        "page": page and page["id"],
        "boxes": _boxes(document, name),
        "has_picture": item["about"] is not None,
    }


def _reasons(document: Document, name: str, language: Language) -> list[str]:
    """What a queue of version 1 held has only its English sentence."""
    result = document.results[name]
    return worded(result.doubts, language) or list(filter(None, [result.reading().reason]))


def _field(field: QueueField, language: Language) -> Json:
    return asdict(field) | {"check": field.check and check_title(field.check, language)}


def _page(page: Row) -> Json:
    return {key: page[key] for key in ("id", "place", "source", "was_error")} | {
        "has_picture": bool(page["picture"] or page["original"]),
        "has_original": bool(page["original"]),
        # It changes when the page is read again.
        "version": page["picture"] or "",
    }


def _boxes(document: Document, name: str) -> list[Shares]:
    """As shares of the picture of its page."""
    page = document.page_of(name)
    if not (page and page["picture"]):
        return []
    return [box.within(json.loads(page["frame"])) for box in document.placed[name][1].boxes]
