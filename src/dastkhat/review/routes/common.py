"""The parameters that many routes take."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from fastapi import Depends, Query, Request
from fastapi import Path as InPath
from pydantic import BaseModel, Field

from dastkhat.review.actions import Action
from dastkhat.review.database import writing_at_once
from dastkhat.review.leases import Clerk, renew
from dastkhat.web.messages import Language, Refusal

LONGEST_TEXT, _LARGEST_ID = 2000, 2**62

Json = dict[str, Any]
Id = Annotated[int, InPath(ge=0, le=_LARGEST_ID)]
IdInBody = Annotated[int, Field(ge=0, le=_LARGEST_ID)]
Wanted = Annotated[int | None, Query(ge=0, le=_LARGEST_ID)]
Words = Annotated[str, Query(max_length=LONGEST_TEXT)]
InLanguage = Annotated[Language, Query(alias="lang")]


async def _clerk(request: Request) -> Clerk:
    clerk: Clerk = request.state.clerk
    return clerk


async def supervisor(request: Request) -> Clerk:
    if not (clerk := await _clerk(request)).is_supervisor:
        raise Refusal("supervisors-only")
    return clerk


Anyone = Annotated[Clerk, Depends(_clerk)]
Supervisor = Annotated[Clerk, Depends(supervisor)]


class TypedAnswer(BaseModel):
    """An empty `text` is blank, and None unreadable."""

    text: str | None = Field(max_length=LONGEST_TEXT)
    despite_check: bool = False


@contextmanager
def acting(queue: Path, clerk: Clerk) -> Iterator[Action]:
    with writing_at_once(queue) as db:
        yield Action(db, clerk)
        renew(db, clerk)
