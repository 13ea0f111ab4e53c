"""`dastkhat serve`: its routes, and the threads that keep its models and templates fresh."""

import threading
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.types import ASGIApp

from dastkhat.api import Recognizer
from dastkhat.core.errors import DastkhatError, notify
from dastkhat.inbox.current_forms import follow_forms, locate_model
from dastkhat.project.folder import ProjectFolder
from dastkhat.registry.following import Follower
from dastkhat.serving.form_routes import form_routes
from dastkhat.serving.gate import (
    LOCAL_HOSTS,
    TOKENS_VARIABLE,
    Gate,
    Limits,
    tokens_from_environment,
)
from dastkhat.serving.invocations import invocation_routes
from dastkhat.serving.metrics import Metrics
from dastkhat.serving.uploads import Uploads
from dastkhat.web.running import Certificate, listen, run

_LIMITED: dict[int | str, dict[str, Any]] = {
    401: {"description": "The token is missing or wrong"},
    403: {"description": "With no tokens, only programs on the server's machine are served"},
    413: {"description": "The request is too large"},
    503: {"description": "Too many requests are waiting"},
}


class Served(NamedTuple):
    """`/invocations` follows the `model`, or else the champion of the `dataset`. Forms are read by
    the champions, unless a model is `named` for digits or letters."""

    dataset: str
    model: str | None
    forms: Path | None
    named: Mapping[str, str]


class Service(NamedTuple):
    """Each of the `helpers` runs in a thread, until its event is set."""

    app: ASGIApp
    helpers: list[Callable[[threading.Event], None]]


def serve(
    served: Served, host: str, port: int, limits: Limits, certificate: Certificate | None
) -> None:
    """Runs until it is interrupted or terminated."""
    tokens = tokens_from_environment()
    _check_host(host, bool(tokens), served, certificate)
    with listen(host, port) as listener:
        service, stop = (
            create_service(served, ProjectFolder.nearest(), limits, tokens),
            threading.Event(),
        )
        for helper in service.helpers:
            threading.Thread(target=helper, args=[stop], daemon=True).start()
        address = f"http{'s' * bool(certificate)}://{f'[{host}]' if ':' in host else host}:{port}"
        route = "/forms/read" if served.forms else "/invocations"
        notify(f"Listening at {address}{route}. Ctrl-C stops it.")
        try:
            run(service.app, listener, certificate)
        finally:
            stop.set()


def create_service(
    served: Served, project: ProjectFolder | None, limits: Limits, tokens: Sequence[str]
) -> Service:
    app, metrics = _bare_app(bool(tokens)), Metrics()
    followers: list[Follower[Any]] = []
    uploads = None
    if served.forms:
        followers.append(forms := follow_forms(served.forms, served.named, project, "serving"))
        uploads = Uploads(project, forms) if project else None
        app.include_router(form_routes(forms, uploads, metrics), responses=_LIMITED)
    if model := _follow_model(served, project):
        followers.append(model)
        app.include_router(invocation_routes(model), responses=_LIMITED)

    @app.get("/health", openapi_extra={"security": []})
    async def health() -> dict[str, str]:
        """`degraded` means that it still answers, and that its log has a warning."""
        has_complaint = any(own.complaint for own in followers) or (uploads and uploads.complaint)
        return {"status": "degraded" if has_complaint else "ok"}

    @app.get("/ping", include_in_schema=False)
    async def ping() -> Response:
        return Response("\n", media_type="application/json")

    @app.get("/metrics", response_class=Response, responses=_LIMITED)
    def prometheus_metrics() -> Response:
        return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)

    # Before there were tokens, a proxy under any name could stand in front of `/invocations`.
    gate = Gate(app, limits, tokens, is_local=bool(served.forms) and not tokens)
    metrics.gauge("requests_under_way", "Being sent, waiting or read", lambda: gate.under_way)
    helpers: list[Callable[[threading.Event], None]] = [follower.follow for follower in followers]
    if uploads:
        metrics.gauge(
            "uploads_waiting", "Queued files not yet read", lambda: len(uploads.waiting())
        )
        helpers.append(uploads.read_until)
    return Service(metrics.timing(gate), helpers)


def _bare_app(has_tokens: bool) -> FastAPI:
    """FastAPI's pages of documentation are left out, as they load scripts from the internet."""
    app = FastAPI(
        title="dastkhat",
        version=version("dastkhat"),
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    described = app.openapi

    def with_tokens() -> dict[str, Any]:
        schema = described()
        bearer = {"token": {"type": "http", "scheme": "bearer"}}
        schema.setdefault("components", {})["securitySchemes"] = bearer
        return schema | {"security": [{"token": []}]}

    if has_tokens:
        app.openapi = with_tokens  # type: ignore[method-assign]

    @app.exception_handler(RequestValidationError)
    def refuse(request: Request, error: RequestValidationError) -> Response:
        """Without the input, which FastAPI may fail to encode."""
        detail = [{key: own[key] for key in ("loc", "msg", "type")} for own in error.errors()]
        return JSONResponse({"detail": detail}, 422)

    @app.exception_handler(DastkhatError)
    def explain(request: Request, error: DastkhatError) -> Response:
        return JSONResponse({"detail": str(error)}, 503)

    return app


def _follow_model(served: Served, project: ProjectFolder | None) -> Follower[Recognizer] | None:
    """Forms that have only tick boxes need none."""
    try:
        locate = partial(locate_model, served.dataset, served.model, project)
        return Follower(locate, Recognizer.load, "serving")
    except DastkhatError as error:
        if served.model or not served.forms:
            raise
        notify(f"warning: /invocations is not served, as {error}")
        return None


def _check_host(
    host: str, has_tokens: bool, served: Served, certificate: Certificate | None
) -> None:
    if certificate:
        certificate.check()
    if host in LOCAL_HOSTS:
        return
    if not has_tokens and served.forms:
        raise DastkhatError(
            f"forms are served to other machines only with a token in {TOKENS_VARIABLE}"
        )
    if not has_tokens:
        notify(f"warning: anyone who can reach this machine is served. Set {TOKENS_VARIABLE}.")
    elif not certificate:
        notify("warning: tokens and scans will cross the network unencrypted. Use --certificate.")
