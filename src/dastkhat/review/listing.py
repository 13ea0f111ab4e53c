"""Finding documents, by what is in them and how they stand."""

from typing import Any, Literal

from dastkhat.review.database import Database
from dastkhat.review.documents import Document, searchable
from dastkhat.review.leases import Clerk, Leases

State = Literal["all", "waiting", "ok", "unsure", "error", "aside"]

_ON_A_SCREEN, _VALUES_SHOWN = 50, 4
_WAITING = """(SELECT count(*) FROM items WHERE reading = readings.id
    AND (+review = 'waiting' OR +second_check = 'disputed'))"""
_STATES = {"all": "1", "waiting": f"{_WAITING} > 0", "ok": "status IN ('ok', 'blank')"}


def find_documents(
    db: Database, clerk: Clerk, words: str, state: State, batch: int | None, after: int | None
) -> dict[str, Any]:
    """Those that hold all the `words`: the newest batch first, and each in its own order. The list
    goes on `after` a document of the screen before."""
    values: dict[str, Any] = {f"word{n}": word for n, word in enumerate(searchable(words).split())}
    conditions = [f"instr(words, :{key})" for key in values]
    conditions.append(_STATES.get(state, "status = :state"))
    if batch:
        conditions.append("id IN (SELECT reading FROM records WHERE batch = :batch)")
    if after:
        conditions.append("(-batch, id) > (SELECT -batch, id FROM readings WHERE id = :after)")
    rows = db.execute(
        f"""SELECT id, {_WAITING} AS waiting,
        (SELECT queued FROM batches WHERE id = batch) AS queued FROM readings
        WHERE status != 'empty' AND {" AND ".join(conditions)}
        ORDER BY batch DESC, id LIMIT {_ON_A_SCREEN + 1}""",
        values | {"state": state, "batch": batch, "after": after},
    ).fetchall()
    others = Leases.of_others(db, clerk)
    found = [
        dict(row) | _summary(Document.load(db, row["id"])) | {"holder": others.reader_of(row["id"])}
        for row in rows[:_ON_A_SCREEN]
    ]
    batches = db.execute("SELECT id, paths FROM batches WHERE tallies IS NULL ORDER BY id DESC")
    return {
        "documents": found,
        "has_more": len(rows) > len(found),
        "batches": list(map(dict, batches)),
    }


def _summary(document: Document) -> dict[str, Any]:
    texts = [result.text for result in document.results.values() if result.text]
    return {key: document.row[key] for key in ("batch", "status")} | {
        "source": document.source,
        "form": document.form and document.form.name,
        "places": [page["place"] for page in document.pages],
        "values": texts[:_VALUES_SHOWN],
    }
