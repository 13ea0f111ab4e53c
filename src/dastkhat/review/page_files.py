"""The pictures of whole pages. They are files beside the queue, which they would soon swell.

Call these while the queue is held for writing, so that no file is swept before it has its row.
"""

import os
import secrets
from datetime import UTC, datetime, timedelta
from pathlib import Path

from dastkhat.review.database import Database, writing
from dastkhat.web.messages import Refusal


def store_page(queue: Path, data: bytes) -> str:
    """Its name."""
    path = _path(queue, name := secrets.token_hex(16))
    _folder(queue).mkdir(mode=0o700, exist_ok=True)
    path.parent.mkdir(exist_ok=True)
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    return name


def read_page(queue: Path, name: str | None) -> bytes:
    try:
        return _path(queue, name or "none").read_bytes()
    except FileNotFoundError:
        raise Refusal("no-picture") from None


def sweep_pages(db: Database, queue: Path) -> None:
    """Delete the files that no page has."""
    kept = {name for row in db.execute("SELECT picture, original FROM pages") for name in row}
    for path in _folder(queue).glob("*/*.jpg"):
        if path.stem not in kept:
            path.unlink()


def expire_pages(queue: Path, days: float) -> None:
    """Those of a document in which something waits stay."""
    oldest = (datetime.now(UTC) - timedelta(days)).isoformat(timespec="seconds")
    with writing(queue) as db:
        expired = db.execute(
            """UPDATE pages SET picture = NULL, original = NULL
            WHERE stored <= ? AND coalesce(picture, original) NOT NULL AND NOT EXISTS (
                SELECT 1 FROM items WHERE reading = pages.reading
                AND (+review = 'waiting' OR second_check IN ('waiting', 'disputed')))""",
            [oldest],
        ).rowcount
        if expired:
            sweep_pages(db, queue)


def _folder(queue: Path) -> Path:
    return queue.with_name("pages")


def _path(queue: Path, name: str) -> Path:
    return _folder(queue) / name[:2] / f"{name}.jpg"
