"""The list of documents, and each one as a whole."""

from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from dastkhat.review.answering import correct_item
from dastkhat.review.database import reading, writing_at_once
from dastkhat.review.documents import Document
from dastkhat.review.failed_pages import give_form
from dastkhat.review.leases import Leases, Work, lease
from dastkhat.review.listing import State, find_documents
from dastkhat.review.mending import judge_document, move_page
from dastkhat.review.routes.common import (
    LONGEST_TEXT,
    Anyone,
    Id,
    IdInBody,
    InLanguage,
    Json,
    TypedAnswer,
    Wanted,
    acting,
)
from dastkhat.review.shown import shown_document
from dastkhat.review.turns import counts

_LONGEST_SEARCH = 200
# A sheet's corner may lie outside the picture.
Share = Annotated[float, Field(ge=-1, le=2)]


class Correction(TypedAnswer):
    seen: str = Field(max_length=LONGEST_TEXT)


class Verdict(BaseModel):
    verdict: Literal["checked", "aside"] | None


class Move(BaseModel):
    """With no `target`, to a document of its own."""

    target: IdInBody | None


class GivenForm(BaseModel):
    """With no `corners`, the page is to be typed."""

    form: IdInBody
    place: IdInBody
    corners: list[tuple[Share, Share]] | None = Field(None, min_length=4, max_length=4)


def document_routes(queue: Path) -> APIRouter:
    router = APIRouter(prefix="/api")

    @router.get("/documents")
    def search(
        clerk: Anyone,
        words: Annotated[str, Query(max_length=_LONGEST_SEARCH)] = "",
        state: State = "all",
        batch: Wanted = None,
        after: Wanted = None,
    ) -> Json:
        with reading(queue) as db:
            found = find_documents(db, clerk, words, state, batch, after)
            return found | {"counts": counts(db, clerk)}

    @router.get("/documents/{number}")
    def open_document(clerk: Anyone, number: Id, language: InLanguage = "en") -> Json:
        """It is leased, unless it has a `holder`."""
        with writing_at_once(queue, is_durable=False) as db:
            holder = Leases.of_others(db, clerk).reader_of(number)
            lease(db, clerk, [Work(number)] if holder is None else [])
        with reading(queue) as db:
            shown = shown_document(db, Document.load(db, number), language)
            return shown | {"holder": holder, "counts": counts(db, clerk)}

    @router.post("/documents/{number}")
    def judge(clerk: Anyone, number: Id, given: Verdict) -> Json:
        with acting(queue, clerk) as action:
            judge_document(action, number, given.verdict)
        return {}

    @router.post("/items/{number}/correction")
    def correct(clerk: Anyone, number: Id, given: Correction) -> Json:
        with acting(queue, clerk) as action:
            correct_item(action, number, given.text, given.seen, despite_check=given.despite_check)
        return {}

    @router.post("/pages/{number}/move")
    def move(clerk: Anyone, number: Id, given: Move) -> Json:
        with acting(queue, clerk) as action:
            return {"target": move_page(action, number, given.target)}

    @router.post("/pages/{number}/form")
    def set_form(clerk: Anyone, number: Id, given: GivenForm) -> Json:
        corners = np.array(given.corners) if given.corners else None
        give_form(queue, clerk, number, given.form, given.place, corners)
        return {}

    return router
