"""An app that serves a page with its scripts, and explains what it turns down."""

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import Environment, FileSystemLoader

from dastkhat.core.errors import DastkhatError
from dastkhat.web.messages import Language, Refusal

_COMMON = Path(__file__).with_name("page")
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_POLICY = (
    "default-src 'none'; script-src 'self' 'nonce-{nonce}'; style-src 'self' 'nonce-{nonce}'; "
    "connect-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)
_TEMPLATES = Environment(loader=FileSystemLoader(_COMMON), autoescape=True)


def page_app(folder: Path, settings: Callable[[Request], dict[str, Any]]) -> FastAPI:
    """The `folder` has the page's own scripts and styles. They are given the `settings`."""
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    files = [*_COMMON.iterdir(), *folder.iterdir()]
    assets = {path.name: path for path in files if path.suffix in _MEDIA_TYPES}

    @app.get("/")
    def page(request: Request) -> Response:
        given = settings(request)
        # The modules import one another by name, and each request must carry any token.
        query = f"?token={given['token']}" if given.get("token") else ""
        imports = {f"./page/{name}": f"./page/{name}{query}" for name in assets}
        return _html("index.html", 200, settings=given, query=query, imports=imports)

    @app.get("/page/{name}")
    def asset(name: str) -> Response:
        if name not in assets:
            raise HTTPException(404)
        return Response(assets[name].read_bytes(), media_type=_MEDIA_TYPES[assets[name].suffix])

    @app.exception_handler(DastkhatError)
    @app.exception_handler(OSError)
    def explain(request: Request, error: Exception) -> Response:
        return failure_response(request, error)

    @app.exception_handler(RequestValidationError)
    def refuse(request: Request, error: RequestValidationError) -> Response:
        return JSONResponse({"detail": error.errors()[0]["msg"]}, 422)

    return app


def language_of(request: Request) -> Language:
    return "fa" if request.query_params.get("lang") == "fa" else "en"


def failure_response(request: Request, error: Exception) -> Response:
    """A page in both languages for a person, and JSON for a script."""
    if not isinstance(error, Refusal):
        return JSONResponse({"detail": str(error)}, 422 if isinstance(error, ValueError) else 500)
    if "text/html" not in request.headers.get("accept", ""):
        detail = error.worded(language_of(request))
        return JSONResponse({"detail": detail, "key": error.key}, error.status)
    texts = {"persian": error.worded("fa"), "english": error.worded("en")}
    asks_password = error.key in ("signed-out", "wrong-password", "too-many-tries")
    return _html("refusal.html", error.status, asks_password=asks_password, **texts)


def picture_response(data: bytes) -> Response:
    return Response(data, media_type="image/png" if data.startswith(b"\x89PNG") else "image/jpeg")


def _html(name: str, status: int, **values: Any) -> Response:
    nonce = secrets.token_hex(16)
    html = _TEMPLATES.get_template(name).render(nonce=nonce, **values)
    return HTMLResponse(html, status, {"content-security-policy": _POLICY.format(nonce=nonce)})
