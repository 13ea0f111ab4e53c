"""The team's figures, and the labels of the training data."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from fastapi import APIRouter, Query, Response

from dastkhat.review import suspects
from dastkhat.review.database import reading, writing_at_once
from dastkhat.review.routes.common import Id, Json, Supervisor, TypedAnswer, Wanted, acting
from dastkhat.review.routes.picture_routes import stored_row
from dastkhat.review.team import team_figures
from dastkhat.review.turns import counts
from dastkhat.web.pages import picture_response

_MOST_DAYS = 3650


def supervisor_routes(queue: Path, search: Callable[[], Json]) -> APIRouter:
    """`search` starts looking for suspects, and says how far it is."""
    router = APIRouter()

    @router.get("/api/team")
    def team(clerk: Supervisor, days: Annotated[int, Query(ge=1, le=_MOST_DAYS)] = 7) -> Json:
        with reading(queue) as db:
            return {"people": team_figures(db, days), "counts": counts(db, clerk)}

    @router.get("/api/suspects/next")
    def next_suspect(
        clerk: Supervisor, start: Wanted = None, after: Wanted = None, dataset: str | None = None
    ) -> Json:
        progress = search()
        with writing_at_once(queue, is_durable=False) as db:
            suspect = suspects.take_suspect(db, clerk, dataset, start, after)
            return {"suspect": suspect, "counts": counts(db, clerk), **progress}

    @router.post("/api/suspects/{number}")
    def correct_label(clerk: Supervisor, number: Id, answer: TypedAnswer) -> Json:
        with acting(queue, clerk) as action:
            suspects.correct_label(action, number, answer.text)
        return {}

    @router.get("/pictures/suspects/{number}")
    def of_suspect(clerk: Supervisor, number: Id) -> Response:
        return picture_response(
            stored_row(queue, "SELECT glyph FROM suspects WHERE id = ?", number)[0]
        )

    return router
