"""Reading an uploaded file's documents: at once, or through the queue."""

from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import PurePosixPath
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Path, Query, Request, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from dastkhat.core.errors import DastkhatError
from dastkhat.forms.documents import documents
from dastkhat.forms.reading import FormJob
from dastkhat.forms.records import FormReading
from dastkhat.inbox.current_forms import CurrentForms
from dastkhat.recognition.inputs import pictures_in
from dastkhat.recognition.workers import one_by_one
from dastkhat.registry.following import Follower
from dastkhat.serving.metrics import Metrics
from dastkhat.serving.uploads import Uploads

# More would keep a client, and those behind it, waiting for minutes.
MOST_PAGES = 100
_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
_BODY = {
    "required": True,
    "content": {
        "multipart/form-data": {"schema": _FORM},
        "application/octet-stream": {"schema": _FILE},
    },
}


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid")

    queue: bool = Field(False, description="Answer at once with an id, and queue it for review.")
    name: str = Field("", max_length=255, description="The file's name, for each `source`.")


@dataclass
class Documents:
    documents: list[FormReading]


@dataclass
class Upload:
    """It is `waiting` to be read, in `review`, `done`, or was `deleted` with its batch."""

    id: str
    state: Literal["waiting", "review", "done", "deleted"]
    documents: list[FormReading]


def form_routes(
    forms: Follower[CurrentForms], uploads: Uploads | None, metrics: Metrics
) -> APIRouter:
    """Outside a project there is no queue, and so no `uploads`."""
    router = APIRouter()

    @router.post(
        "/forms/read",
        openapi_extra={"requestBody": _BODY},
        responses={
            200: {"model": Documents},
            202: {"model": Upload, "description": "It is queued"},
            400: {"description": "The request holds no file, or there is no queue"},
        },
    )
    async def read_forms(request: Request, options: Annotated[ReadOptions, Query()]) -> Response:
        """The documents in a photo, scan, PDF or archive. A page that cannot be read is a record
        with the status `error`."""
        data, own_name = await _file_of(request)
        name = _plain_name(options.name or own_name)
        if options.queue:
            return await run_in_threadpool(_queued, uploads, data, name)
        records = await run_in_threadpool(_read, forms.current.job, data, name)
        metrics.count(records)
        return JSONResponse(asdict(Documents(records)))

    @router.get(
        "/forms/uploads/{id}",
        responses={200: {"model": Upload}, 404: {"description": "There was no such upload"}},
    )
    def get_upload(id: Annotated[str, Path(pattern="^[0-9a-f]{64}$")]) -> Response:
        """A queued file's documents, with the corrections that people have made so far."""
        if (found := uploads and uploads.describe(id)) is None:
            raise HTTPException(404, "there was no such upload")
        return JSONResponse(found)

    return router


async def _file_of(request: Request) -> tuple[bytes, str]:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await request.body(), ""
    try:
        async with request.form(max_files=1, max_fields=1) as form:
            files = [part for _, part in form.multi_items() if isinstance(part, UploadFile)]
            if len(files) == len(form.multi_items()) == 1:
                return await files[0].read(), files[0].filename or ""
    except ValueError as error:
        raise HTTPException(400, f"the form cannot be parsed ({error})") from None
    raise HTTPException(400, "send one part, `file`, with a file name. Options go in the address")


def _plain_name(given: str) -> str:
    """Without the folders of the client's machine."""
    name = PurePosixPath(given.replace("\\", "/")).name
    return name.encode(errors="replace").decode() or "upload"


def _read(job: FormJob, data: bytes, name: str) -> list[FormReading]:
    pictures = pictures_in(data, name)
    pages = list(one_by_one(job, islice(pictures, MOST_PAGES)))
    if next(pictures, None):
        raise HTTPException(413, f"the file has over {MOST_PAGES} pages: send it with queue=true")
    return list(documents(job, pages, lambda source: None))


def _queued(uploads: Uploads | None, data: bytes, name: str) -> Response:
    if uploads is None:
        raise HTTPException(400, "this server has no queue, as it runs outside a project")
    try:
        number = uploads.add(data, name)
    except (DastkhatError, OSError) as error:
        raise HTTPException(507, f"the file cannot be stored ({error})") from None
    body: Any = asdict(Upload(number, "waiting", []))
    return JSONResponse(body, 202, {"Location": f"/forms/uploads/{number}"})
