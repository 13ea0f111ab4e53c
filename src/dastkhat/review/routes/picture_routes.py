"""The pictures of items, crops and pages."""

import json
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Response

from dastkhat.review.database import reading
from dastkhat.review.page_files import read_page
from dastkhat.review.pictures import decoded, tile
from dastkhat.review.routes.common import Id
from dastkhat.web.messages import Refusal
from dastkhat.web.pages import picture_response


def stored_row(queue: Path, query: str, number: int) -> Any:
    with reading(queue) as db:
        if row := db.execute(query, [number]).fetchone():
            return row
    raise Refusal("no-picture")


def picture_routes(queue: Path) -> APIRouter:
    router = APIRouter(prefix="/pictures")

    @router.get("/items/{number}")
    def of_item(number: Id) -> Response:
        (data,) = stored_row(queue, "SELECT data FROM pictures WHERE item = ?", number)
        return picture_response(data)

    @router.get("/crops/{number}")
    def of_crop(number: Id) -> Response:
        data, text, box, row = stored_row(
            queue,
            """SELECT data, text, box,
            (SELECT json_group_array(json(box)) FROM crops WHERE item = own.item)
            FROM crops AS own JOIN pictures USING (item) WHERE id = ?""",
            number,
        )
        boxes = json.loads(box), json.loads(row)
        return picture_response(tile(decoded(data), *boxes, shows_size=not text.isalpha()))

    @router.get("/pages/{number}")
    def of_page(number: Id) -> Response:
        query = "SELECT coalesce(picture, original) FROM pages WHERE id = ?"
        return picture_response(read_page(queue, *stored_row(queue, query, number)))

    @router.get("/originals/{number}")
    def of_original(number: Id) -> Response:
        query = "SELECT original FROM pages WHERE id = ?"
        return picture_response(read_page(queue, *stored_row(queue, query, number)))

    return router
