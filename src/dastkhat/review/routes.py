"""What the page asks for. Pictures go by their ids in the queue, never by a path."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi import Path as InPath
from pydantic import BaseModel, Field

from dastkhat.review import characters, items, suspects
from dastkhat.review.actions import Action, undo
from dastkhat.review.database import Database, reading, writing
from dastkhat.review.pictures import decoded, tile

# The page fetches the pictures of this many items ahead.
_AHEAD = 3
_MOST_ON_SCREEN, _LONGEST_TEXT, _LARGEST_ID = 500, 200, 2**62

Id = Annotated[int, InPath(ge=0, le=_LARGEST_ID)]
Start = Annotated[int, Query(ge=0, le=_LARGEST_ID)]
Wanted = Annotated[int | None, Query(ge=0, le=_LARGEST_ID)]
Json = dict[str, Any]


class FromTab(BaseModel):
    tab: str = Field(max_length=64)


class TypedAnswer(FromTab):
    """An empty `text` is blank, and None unreadable."""

    text: str | None = Field(max_length=_LONGEST_TEXT)
    despite_check: bool = False


class CropsAnswer(TypedAnswer):
    crops: list[Annotated[int, Field(ge=0, le=_LARGEST_ID)]] = Field(max_length=_MOST_ON_SCREEN)


def item_routes(queue: Path) -> APIRouter:
    router = APIRouter()

    @router.get("/api/items/next")
    def next_item(start: Wanted = None, after: Wanted = None, batch: Wanted = None) -> Json:
        with reading(queue) as db:
            found = items.waiting_items(db, batch, 1 + _AHEAD, start=start, after=after)
            item = items.Item.load(db, found[0]).shown() if found else None
            return {"item": item, "ahead": found[1:], "counts": _counts(db)}

    @router.get("/api/items/{number}")
    def one_item(number: Id) -> Json:
        with reading(queue) as db:
            return items.Item.load(db, number).shown()

    @router.get("/api/items/{number}/preview")
    def preview(number: Id, text: Annotated[str, Query(max_length=_LONGEST_TEXT)]) -> Json:
        with reading(queue) as db:
            return items.Item.load(db, number).preview(text)

    @router.post("/api/items/{number}")
    def answer_item(number: Id, answer: TypedAnswer) -> Json:
        with writing(queue) as db:
            action = Action(db, answer.tab)
            items.answer_item(action, number, answer.text, despite_check=answer.despite_check)
        return {}

    @router.post("/api/undo")
    def undo_last(sender: FromTab) -> Json:
        with writing(queue) as db:
            return undo(db, sender.tab) or {"refusal": "There is nothing to undo."}

    return router


def character_routes(queue: Path) -> APIRouter:
    router = APIRouter()

    @router.get("/api/characters")
    def groups(batch: Wanted = None) -> Json:
        with reading(queue) as db:
            return {"groups": characters.groups(db, batch), "counts": _counts(db)}

    @router.get("/api/crops")
    def screen(
        dataset: str,
        text: str,
        count: Annotated[int, Query(ge=1, le=_MOST_ON_SCREEN)],
        start: Start = 0,
        batch: Wanted = None,
    ) -> Json:
        with reading(queue) as db:
            return characters.screen(db, dataset, text, batch, start, count)

    @router.post("/api/crops")
    def answer_crops(answer: CropsAnswer) -> Json:
        with writing(queue) as db:
            answered = characters.answer_crops(Action(db, answer.tab), answer.crops, answer.text)
            return {"counts": _counts(db), "answered": answered}

    return router


def suspect_routes(queue: Path, search: Callable[[], Json]) -> APIRouter:
    """`search` starts looking for suspects, and says how far it is."""
    router = APIRouter()

    @router.get("/api/suspects/next")
    def next_suspect(start: Start = 0) -> Json:
        progress = search()
        with reading(queue) as db:
            return {"suspect": suspects.next_suspect(db, start), "counts": _counts(db), **progress}

    @router.post("/api/suspects/{number}")
    def correct_label(number: Id, answer: TypedAnswer) -> Json:
        with writing(queue) as db:
            suspects.correct_label(Action(db, answer.tab), number, answer.text)
        return {}

    return router


def picture_routes(queue: Path) -> APIRouter:
    router = APIRouter(prefix="/pictures")

    def stored(query: str, number: int) -> Any:
        with reading(queue) as db:
            if row := db.execute(query, [number]).fetchone():
                return row
        raise HTTPException(404, "There is no such picture.")

    @router.get("/items/{number}")
    def of_item(number: Id) -> Response:
        return _picture(stored("SELECT data FROM pictures WHERE item = ?", number)["data"])

    @router.get("/crops/{number}")
    def of_crop(number: Id) -> Response:
        data, box, row = stored(
            """SELECT data, box,
            (SELECT json_group_array(json(box)) FROM crops WHERE item = own.item)
            FROM crops AS own JOIN pictures USING (item) WHERE id = ?""",
            number,
        )
        return _picture(tile(decoded(data), json.loads(box), json.loads(row)))

    @router.get("/suspects/{number}")
    def of_suspect(number: Id) -> Response:
        return _picture(stored("SELECT glyph FROM suspects WHERE id = ?", number)["glyph"])

    return router


def _picture(data: bytes) -> Response:
    return Response(data, media_type="image/png" if data.startswith(b"\x89PNG") else "image/jpeg")


def _counts(db: Database) -> Json:
    batches = db.execute(
        "SELECT id, paths, waiting FROM batches WHERE waiting > 0 ORDER BY id DESC"
    )
    return {"batches": [dict(row) for row in batches], "suspects": suspects.count_suspects(db)}
