"""The review page's server."""

import secrets
import signal
import socket
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from jinja2 import Template
from starlette.types import ASGIApp

from dastkhat.core.errors import DastkhatError
from dastkhat.project.folder import ProjectFolder
from dastkhat.review import routes
from dastkhat.review.actions import Overtaken
from dastkhat.review.background import SuspectSearch, keep_exporting
from dastkhat.review.database import QUEUE, reading
from dastkhat.review.fields import NotAnAnswer
from dastkhat.review.guard import Guard

_PAGE = Path(__file__).with_name("page")
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}
_POLICY = (
    "default-src 'none'; script-src 'self' 'nonce-{nonce}'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HTTP_CODES = {Overtaken: 409, NotAnAnswer: 422}


def create_app(project: ProjectFolder, token: str, port: int) -> ASGIApp:
    queue = project / QUEUE
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.include_router(routes.item_routes(queue))
    app.include_router(routes.character_routes(queue))
    app.include_router(routes.suspect_routes(queue, SuspectSearch(project)))
    app.include_router(routes.picture_routes(queue))
    assets = {path.name: path for path in _PAGE.iterdir() if path.suffix in _MEDIA_TYPES}

    @app.get("/")
    def page() -> Response:
        template = Template((_PAGE / "index.html").read_text("utf-8"), autoescape=True)
        # The modules import one another by name, and each request must carry the token.
        imports = {f"./page/{name}": f"./page/{name}?token={token}" for name in assets}
        html = template.render(token=token, imports=imports, nonce=(nonce := secrets.token_hex(16)))
        return HTMLResponse(html, headers={"content-security-policy": _POLICY.format(nonce=nonce)})

    @app.get("/page/{name}")
    def asset(name: str) -> Response:
        if name not in assets:
            raise HTTPException(404)
        return Response(assets[name].read_bytes(), media_type=_MEDIA_TYPES[assets[name].suffix])

    @app.exception_handler(DastkhatError)
    def explain(request: Request, error: DastkhatError) -> Response:
        return JSONResponse({"detail": str(error)}, _HTTP_CODES.get(type(error), 500))

    @app.exception_handler(RequestValidationError)
    def refuse(request: Request, error: RequestValidationError) -> Response:
        return JSONResponse({"detail": error.errors()[0]["msg"]}, 422)

    return Guard(app, token, port)


def serve(project: ProjectFolder, port: int, announce: Callable[[str], Any]) -> None:
    """Run until interrupted or terminated. Port 0 is any that is free."""
    with reading(project / QUEUE):
        pass  # a queue that cannot be opened is said here, and not on the page
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise DastkhatError(f"cannot listen on port {port} ({error.strerror})") from None
    # Or each answer would wait 40 ms for the acknowledgement of its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    app = create_app(project, token, port)
    config = uvicorn.Config(app, log_level="warning", lifespan="off", ws="none")
    stop = threading.Event()
    helper = threading.Thread(target=keep_exporting, args=[project, stop])
    # Uvicorn passes the signal on when it has stopped, and the last export is still to come.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    helper.start()
    try:
        announce(f"http://127.0.0.1:{port}/?token={token}")
        uvicorn.Server(config).run([listener])
    except KeyboardInterrupt:
        pass
    finally:
        stop.set()
        helper.join()
