"""The template editor's server. It is for one person on this machine."""

import secrets
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import cv2
import numpy as np
from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from dastkhat.drafting.template_text import field_keys
from dastkhat.editor.session import EditingSession
from dastkhat.editor.snapping import snapped
from dastkhat.editor.template_file import Json, as_entries
from dastkhat.editor.trial import try_on
from dastkhat.form_api import ModelSource
from dastkhat.forms.field import Shares
from dastkhat.web.guard import Guard, check_token
from dastkhat.web.messages import Language, Refusal
from dastkhat.web.pages import page_app, picture_response
from dastkhat.web.running import LOOPBACK, listen, run

# A filled page to try is sent whole.
_LARGEST_BODY = 64 << 20

InLanguage = Annotated[Language, Query(alias="lang")]
Share = Annotated[float, Field(ge=0, le=1)]


class Entry(BaseModel):
    """A field, a column or an option. Its `value` is its keys, or a box."""

    name: str
    was: str | None = None
    value: "dict[str, str | list[str] | dict[str, str] | list[Entry]] | list[str]"


class Changes(BaseModel):
    name: str
    fields: list[Entry]
    digest: str = ""

    @property
    def parts(self) -> tuple[str, list[Json]]:
        return self.name, [field.model_dump() for field in self.fields]


class Drawn(BaseModel):
    page: int
    type: str
    box: tuple[Share, Share, Share, Share]
    is_exact: bool = False


def _editing_routes(session: EditingSession) -> APIRouter:
    router = APIRouter()

    @router.get("/api/template")
    def template(language: InLanguage = "en") -> Json:
        return session.opened(language)

    @router.post("/api/check")
    def check(changes: Changes) -> Json:
        return session.check(*changes.parts)

    @router.post("/api/save")
    def save(changes: Changes, language: InLanguage = "en") -> Json:
        session.save(*changes.parts, changes.digest)
        return session.opened(language)

    @router.post("/api/snap")
    def snap(drawn: Drawn) -> Json:
        if drawn.page not in session.blanks:
            raise Refusal("no-picture")
        page = session.printed(drawn.page)
        field = snapped(page, drawn.type, Shares(*drawn.box), is_exact=drawn.is_exact)
        return {"value": field and as_entries({"": field_keys(field)})[0]["value"]}

    @router.get("/pictures/blank/{number}")
    def blank(number: int) -> Response:
        return _jpeg(session.blanks[number].photo.grey if number in session.blanks else None)

    return router


def _trial_routes(session: EditingSession, models: dict[str, ModelSource]) -> APIRouter:
    """The filled page stays in memory, and is never written."""
    router, sample, images = APIRouter(), bytearray(), dict[int, np.ndarray | None]()

    @router.post("/api/sample")
    async def take_sample(request: Request) -> Json:
        sample[:] = await request.body()
        return {}

    @router.post("/api/trial")
    def try_it(changes: Changes, language: InLanguage = "en") -> Json:
        trial = try_on(session.form(*changes.parts)[1], bytes(sample), models, language)
        images.clear()
        images.update(enumerate(trial.images))
        return {"pages": trial.pages, "notes": trial.notes}

    @router.get("/pictures/trial/{number}")
    def tried(number: int) -> Response:
        return _jpeg(images.get(number))

    return router


def _jpeg(grey: np.ndarray | None) -> Response:
    if grey is None:
        raise Refusal("no-picture")
    return picture_response(cv2.imencode(".jpg", grey)[1].tobytes())


def serve(
    path: Path, models: dict[str, ModelSource], port: int, announce: Callable[[str], Any]
) -> None:
    """Run until interrupted or terminated. `models` are by the type of field, and None for the
    champion."""
    session, token = EditingSession(path), secrets.token_urlsafe(24)
    app = page_app(Path(__file__).with_name("page"), lambda request: {"token": token})
    app.include_router(_editing_routes(session))
    app.include_router(_trial_routes(session, models))
    with listen(LOOPBACK, port) as listener:
        port = listener.getsockname()[1]
        announce(f"http://{LOOPBACK}:{port}/?token={token}")
        run(Guard(app, partial(check_token, token=token, port=port), _LARGEST_BODY), listener)
