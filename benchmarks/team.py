"""How soon a clerk gets the next item, as the queue and the team grow."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np

from benchmarks.office import OFFICE
from benchmarks.reviewer import Reviewer, reviewing
from benchmarks.tools import Row, is_at_hand, production_model
from dastkhat import FormReader
from dastkhat.forms.documents import Examined, examined_documents
from dastkhat.project.create import create_project
from dastkhat.recognition.inputs import pictures
from dastkhat.recognition.workers import in_batches
from dastkhat.review.accounts import USERS, Accounts
from dastkhat.review.database import QUEUE
from dastkhat.review.intake import Intake
from dastkhat.review.jobs import PageJob, StoredPage
from dastkhat.review.record_writers import DocumentWriter

# Documents, clerks, and the seconds that a clerk takes over an item on average. The page lets
# nobody answer in under half a second.
_CASES = [(1000, 1, 1.0), (100_000, 10, 1.0), (100_000, 1, 1.0), (100_000, 10, 0.0)]
_ROUNDS, _SECONDS, _PASSWORD = 4, 10, "a long password"


def next_item() -> list[Row]:
    """From sending an answer to having the next item and its picture, with accounts and second
    checks. The cases take turns. The documents are copies of those in the office's mixed pile."""
    if not is_at_hand(OFFICE):
        return []
    models = {kind: production_model(kind) for kind in ("digits", "letters")}
    job, pile = (
        PageJob(FormReader.load(OFFICE / "forms", **models)._job(None), None),
        [OFFICE / "mixed.pdf"],
    )
    read = list(examined_documents(job.job, in_batches(job, pictures(pile), 1)))
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        teams, times = {}, {case: list[float]() for case in _CASES}
        for size in dict.fromkeys(case[0] for case in _CASES):
            create_project(project := Path(folder, str(size)))
            writer = DocumentWriter(project / QUEUE, job, {})
            _fill(Intake(project / QUEUE, writer, pile), read, size)
            names = [f"clerk{number}" for number in range(max(case[1] for case in _CASES))]
            for name in names:
                Accounts(project / USERS).add(name, "clerk", _PASSWORD)
            url = stack.enter_context(reviewing(project)).url
            teams[size] = [Reviewer(url, "tab").sign_in(name, _PASSWORD) for name in names]
        for case in _CASES * _ROUNDS:
            size, clerks, pause = case
            with ThreadPoolExecutor(clerks) as pool:
                for own in pool.map(_work, teams[size][:clerks], [pause] * clerks):
                    times[case] += own
    return [
        dict(zip(("documents", "clerks", "seconds_per_item"), case, strict=True))
        | {
            "answers": len(own),
            "median_ms": 1000 * np.median(own),
            "p95_ms": 1000 * np.percentile(own, 95),
        }
        | {"ratio": np.median(own) / np.median(times[_CASES[0]])}
        for case, own in times.items()
    ]


def _fill(intake: Intake, read: list[Examined], size: int) -> None:
    """Without the pictures of whole pages, which are files and would fill the disk."""
    for number in range(size):
        found = read[number % len(read)]
        pages = [
            replace(page, key=number.to_bytes(8) + page.key, image=b"", number=number)
            for page in cast(list[StoredPage], found.pages)
        ]
        intake.add(found._replace(pages=list(pages)))
    intake.store()
    intake.finish()


def _work(clerk: Reviewer, pause: float) -> list[float]:
    random, end, times = np.random.default_rng(), time.monotonic() + _SECONDS, []
    item = clerk.get("/api/items/next").json()["item"]
    while time.monotonic() < end:
        time.sleep(pause * random.uniform(0.5, 1.5))
        start = time.perf_counter()
        if item["field"]["type"] == "document":
            clerk.post(f"/api/documents/{item['reading']}", verdict="checked")
        else:
            clerk.post(f"/api/items/{item['id']}", text=item["text"], despite_check=True)
        item = clerk.get("/api/items/next", after=item["id"]).json()["item"]
        if item.get("has_picture"):
            clerk.get(f"/pictures/items/{item['id']}")
        times.append(time.perf_counter() - start)
    clerk.post("/api/release")
    return times
