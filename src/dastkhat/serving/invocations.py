"""`/invocations`, in the protocol of MLflow's scoring server."""

import base64
import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pandas as pd
from fastapi import APIRouter, Request, Response
from mlflow import __version__ as mlflow_version
from mlflow.exceptions import MlflowException
from mlflow.models import Model
from mlflow.pyfunc import PyFuncModel, scoring_server
from mlflow.types import ColSpec, Schema
from starlette.concurrency import run_in_threadpool

from dastkhat.api import Recognizer
from dastkhat.core.rules import suggest
from dastkhat.registry.following import Follower
from dastkhat.registry.packaging import signature
from dastkhat.serving.served_model import ServedRecognizer

_PARAMETERS = ("mode", "length", "kind")
# Outside `params`, MLflow would pass over these, and the answer would be an unchecked `ok`.
_MISPLACED = {*_PARAMETERS, "as", "check", "param", "parameters"}
# MLflow decodes a binary column as a whole, so one null would fail every row.
_AS_TEXT = Schema([ColSpec("string", name, required=False) for name in ("image", "source")])
_TEXT = {"type": "string"}
_ROW = {
    "type": "object",
    "properties": {
        "image": {"type": ["string", "null"], "contentEncoding": "base64"},
        "source": _TEXT,
    },
    "required": ["image"],
}
_BODY = {
    "type": "object",
    "properties": {
        "dataframe_records": {"type": "array", "items": _ROW, "minItems": 1},
        "params": {
            "type": "object",
            "properties": {
                "mode": {"enum": ["predict", "read"]},
                "length": {"type": "integer", "minimum": 0},
                "kind": _TEXT,
            },
            "additionalProperties": False,
        },
    },
    "required": ["dataframe_records"],
}


def invocation_routes(model: Follower[Recognizer]) -> APIRouter:
    router = APIRouter()

    @router.post(
        "/invocations",
        openapi_extra={
            "requestBody": {"required": True, "content": {"application/json": {"schema": _BODY}}}
        },
        responses={400: {"description": "A wrong request"}, 415: {"description": "A wrong type"}},
    )
    async def read_cells_or_rows(request: Request) -> Response:
        """A record for each image. MLflow's other forms of request are taken too."""
        sent = await request.body(), request.headers.get("content-type", "")
        return await run_in_threadpool(_answer, model.current, *sent, list(request.query_params))

    @router.get("/version", include_in_schema=False)
    async def version() -> Response:
        return Response(mlflow_version, media_type="application/json")

    return router


class _Scorer:
    """What MLflow's server takes for a model."""

    def __init__(self, recognizer: Recognizer) -> None:
        self.metadata = Model(signature=signature(), flavors={"python_function": {}})
        self._checked = PyFuncModel(self.metadata, _Served(recognizer))

    def predict(self, data: Any, params: dict[str, Any] | None = None) -> Any:
        is_one_row = isinstance(data, dict) and not any(
            map(pd.api.types.is_list_like, data.values())
        )
        table = pd.DataFrame([data] if is_one_row else data)
        _check_placing(table.columns)
        if "image" in table:
            table["image"] = pd.Series(map(_file_bytes, table["image"]), table.index, object)
        return self._checked.predict(table, params=params)


class _Served:
    def __init__(self, recognizer: Recognizer) -> None:
        self._model = ServedRecognizer()
        self._model.recognizer = recognizer

    def predict(self, data: Any, params: dict[str, Any] | None = None) -> Any:
        return self._model.predict(None, data, params)


def _answer(recognizer: Recognizer, body: bytes, content_type: str, query: list[str]) -> Response:
    try:
        _check_placing(query)
        if content_type.startswith("application/json"):
            _check_parameters(body)
        found = scoring_server.invocations(body, content_type, _Scorer(recognizer), _AS_TEXT)
    except Exception as error:  # MLflow's parsers raise many kinds on a wrong request
        # It puts all the data before the cause.
        cause = str(getattr(error, "message", error)).rpartition("\nError: ")[2]
        code = getattr(error, "error_code", "BAD_REQUEST")
        refusal = json.dumps({"error_code": code, "message": cause})
        return Response(refusal, 400, media_type="application/json")
    return Response(found.response, found.status, media_type=found.mimetype)


def _check_parameters(body: bytes) -> None:
    request = json.loads(body)
    if not isinstance(request, dict):
        return
    _check_placing(request)
    for name in request.get("params") or ():
        if name not in _PARAMETERS:
            hint = "did you mean 'kind'?" if name in ("as", "check") else suggest(name, _PARAMETERS)
            raise MlflowException.invalid_parameter_value(
                f"no parameter is called {name!r} ({hint})"
            )


def _check_placing(names: Iterable[Any]) -> None:
    if misplaced := _MISPLACED.intersection(names):
        raise MlflowException.invalid_parameter_value(
            f"{min(misplaced)!r} would have no effect there. Give mode, length and kind in the "
            "JSON's `params`."
        )


def _file_bytes(image: Any) -> bytes:
    """Nothing, for what is no file. That row is then an error."""
    if isinstance(image, str):
        with suppress(ValueError):
            return base64.b64decode(image)
    return bytes(image) if isinstance(image, bytes | bytearray) else b""
