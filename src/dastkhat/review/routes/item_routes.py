"""Values one at a time, crops by character, undo, and keeping a lease."""

from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import Field

from dastkhat.review import characters
from dastkhat.review.actions import undo
from dastkhat.review.answering import answer_item
from dastkhat.review.database import reading, writing_at_once
from dastkhat.review.items import Item
from dastkhat.review.leases import Clerk, lease, renew, shorten
from dastkhat.review.routes.common import (
    Anyone,
    Id,
    IdInBody,
    InLanguage,
    Json,
    Supervisor,
    TypedAnswer,
    Wanted,
    Words,
    acting,
)
from dastkhat.review.shown import preview, shown_item
from dastkhat.review.turns import Wish, counts, take_next
from dastkhat.web.messages import Language, Refusal

# The page fetches the pictures of this many items ahead.
_AHEAD = 3
_MOST_ON_SCREEN = 500


class CropsAnswer(TypedAnswer):
    crops: list[IdInBody] = Field(max_length=_MOST_ON_SCREEN)


def item_routes(queue: Path) -> APIRouter:
    router = APIRouter(prefix="/api")

    def next_of(clerk: Clerk, wish: Wish, language: Language) -> Json:
        with writing_at_once(queue, is_durable=False) as db:
            found = take_next(db, clerk, wish, 1 + _AHEAD)
        with reading(queue) as db:
            item = shown_item(db, Item.load(db, found[0]), clerk, language) if found else None
            query = "SELECT 1 FROM pictures WHERE item = ?"
            ahead = [number for number in found[1:] if db.execute(query, [number]).fetchone()]
            return {"item": item, "ahead": ahead, "counts": counts(db, clerk)}

    @router.get("/items/next")
    def next_item(
        clerk: Anyone,
        start: Wanted = None,
        after: Wanted = None,
        batch: Wanted = None,
        skip: bool = False,
        language: InLanguage = "en",
    ) -> Json:
        return next_of(clerk, Wish(batch, start, after, skip), language)

    @router.get("/disputes/next")
    def next_dispute(
        clerk: Supervisor,
        start: Wanted = None,
        after: Wanted = None,
        batch: Wanted = None,
        language: InLanguage = "en",
    ) -> Json:
        return next_of(clerk, Wish(batch, start, after, wants_disputes=True), language)

    @router.get("/items/{number}")
    def one_item(clerk: Anyone, number: Id, language: InLanguage = "en") -> Json:
        with reading(queue) as db:
            return shown_item(db, Item.load(db, number), clerk, language)

    @router.get("/items/{number}/preview")
    def preview_item(number: Id, text: Words, language: InLanguage = "en") -> Json:
        with reading(queue) as db:
            return preview(Item.load(db, number), text, language)

    @router.post("/items/{number}")
    def answer(clerk: Anyone, number: Id, answer: TypedAnswer) -> Json:
        with acting(queue, clerk) as action:
            answer_item(action, number, answer.text, despite_check=answer.despite_check)
        return {}

    @router.post("/undo")
    def undo_last(clerk: Anyone) -> Json:
        with writing_at_once(queue) as db:
            place = undo(db, clerk)
            found = counts(db, clerk)
        if place is None:
            raise Refusal("changed")
        return place | {"counts": found}

    @router.post("/lease")
    def keep_lease(clerk: Anyone) -> Json:
        with writing_at_once(queue, is_durable=False) as db:
            return {"is_held": renew(db, clerk)}

    @router.post("/leave")
    def leave(clerk: Anyone) -> Json:
        with writing_at_once(queue, is_durable=False) as db:
            shorten(db, clerk)
        return {}

    @router.post("/release")
    def release(clerk: Anyone) -> Json:
        with writing_at_once(queue, is_durable=False) as db:
            lease(db, clerk, [])
        return {}

    return router


def character_routes(queue: Path) -> APIRouter:
    router = APIRouter(prefix="/api")

    @router.get("/characters")
    def groups(clerk: Anyone, batch: Wanted = None) -> Json:
        with reading(queue) as db:
            return {"groups": characters.groups(db, batch), "counts": counts(db, clerk)}

    @router.get("/crops")
    def screen(
        clerk: Anyone,
        dataset: Words,
        text: Words,
        count: Annotated[int, Query(ge=1, le=_MOST_ON_SCREEN)],
        first: Annotated[list[IdInBody] | None, Query(max_length=_MOST_ON_SCREEN)] = None,
        start: Wanted = None,
        batch: Wanted = None,
    ) -> Json:
        group = {"dataset": dataset, "text": text, "batch": batch, "start": start or 0}
        with writing_at_once(queue, is_durable=False) as db:
            rows = characters.take_screen(db, clerk, group, count, first or [])
        with reading(queue) as db:
            return characters.screen(db, rows)

    @router.post("/crops")
    def answer_crops(clerk: Anyone, answer: CropsAnswer) -> Json:
        with acting(queue, clerk) as action:
            answered = characters.answer_crops(action, answer.crops, answer.text)
            return {"counts": counts(action.db, clerk), "answered": answered}

    return router
