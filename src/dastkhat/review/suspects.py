"""Suspect training labels in the queue: listing them, and correcting them."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from dastkhat.core import layout
from dastkhat.core.errors import DastkhatError
from dastkhat.core.files import file_hash
from dastkhat.core.params import Params
from dastkhat.core.tables import Table
from dastkhat.datasets.corrections import read_corrections
from dastkhat.labels.suspects import find_suspects
from dastkhat.models.model import Model
from dastkhat.review.actions import Action
from dastkhat.review.database import Database, as_json, reading, writing
from dastkhat.review.fields import QueueField
from dastkhat.review.leases import Clerk, Leases, Work, lease
from dastkhat.review.pictures import glyph_picture
from dastkhat.web.messages import Refusal

# With more than this the labels are wrong wholesale, and the next search will show the rest.
_MOST_LISTED = 5000
_COLUMNS = ("id", "source", "split", "label", "guess", "confidence")


def search(queue: Path, params: Params, dataset: str) -> None:
    """List the suspects by the last model that was trained, unless that has been done."""
    cell = params.classifier_cell(dataset)  # a network is too slow to cross-fit
    root, path = params.root, params.root / cell.model
    untrained = DastkhatError(f"Run `dastkhat retrain {dataset}` to have its labels checked.")
    if not path.exists():
        raise untrained
    digest = file_hash(path)
    with reading(queue) as db:
        query = "SELECT 1 FROM searches WHERE dataset = ? AND model = ?"
        if db.execute(query, [dataset, digest]).fetchone():
            return
    model, glyphs = Model.load(path), Table.read(root / layout.glyphs(dataset))
    features = Table.read(root / layout.features(params.recipe(dataset, cell.recipe).features))
    if len({made.about["data_hash"] for made in (model, glyphs, features)}) > 1:
        raise untrained
    found = find_suspects(model, features, glyphs)
    raw = root / layout.RAW / dataset
    found = found.where(~found.rows["id"].is_in(list(read_corrections(raw))))
    rows = found.rows.head(_MOST_LISTED).select(_COLUMNS).iter_rows()
    pictures = map(glyph_picture, found.glyphs(0, _MOST_LISTED))
    values = [(dataset, *row, picture) for row, picture in zip(rows, pictures, strict=True)]
    field = as_json(asdict(QueueField.read_by(model, "", "glyph")))
    with writing(queue) as db:
        # Again, as a decision may have been exported meanwhile.
        decided = read_corrections(raw)
        list_found(db, dataset, [row for row in values if row[1] not in decided])
        db.execute("REPLACE INTO searches VALUES (?, ?, ?)", [dataset, digest, field])


def list_found(db: Database, dataset: str, values: list[tuple[Any, ...]]) -> None:
    """An image keeps its row, as a page may be showing it, or an undo may need it. One whose
    exported decision the owner has removed waits again."""
    undecided = "dataset = ? AND ruling IS NULL AND handed_over IS NULL"
    db.execute(f"DELETE FROM suspects WHERE {undecided} AND NOT is_listed", [dataset])
    db.execute(f"UPDATE suspects SET is_listed = 0 WHERE {undecided}", [dataset])
    db.executemany(
        """INSERT INTO suspects (dataset, image, source, split, label, guess, confidence, glyph)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (dataset, image) DO UPDATE
        SET guess = excluded.guess, confidence = excluded.confidence, is_listed = 1,
        ruling = NULL, handed_over = NULL WHERE ruling IS handed_over""",
        values,
    )


def take_suspect(
    db: Database, clerk: Clerk, dataset: str | None, start: int | None, after: int | None
) -> dict[str, Any] | None:
    """Lease the surest that waits, of any alphabet. With one to `start` at or to go on `after`,
    from there round to the beginning."""
    rows = db.execute(
        """WITH last AS (SELECT -confidence, id FROM suspects WHERE id = :last)
        SELECT id FROM suspects WHERE ruling IS NULL AND (id = :start OR is_listed
        AND (:dataset IS NULL OR dataset = :dataset))
        ORDER BY id IS NOT :start, coalesce((-confidence, id) <= (SELECT * FROM last), 0),
        confidence DESC, id""",
        {"dataset": dataset, "start": start, "last": start or after},
    )
    others = Leases.of_others(db, clerk)
    number = next((n for (n,) in rows if others.holder(Work(suspect=n)) is None), None)
    lease(db, clerk, [Work(suspect=number)] if number else [])
    query = "SELECT * FROM suspects JOIN searches USING (dataset) WHERE id = ?"
    row = db.execute(query, [number]).fetchone()
    return row and {key: row[key] for key in _COLUMNS} | {"field": json.loads(row["field"])}


def correct_label(action: Action, number: int, typed: str | None) -> None:
    """Give the image the class of this character, or with none leave it out."""
    query = "SELECT * FROM suspects JOIN searches USING (dataset) WHERE id = ?"
    row = action.db.execute(query, [number]).fetchone()
    if row is None or row["ruling"] is not None:
        raise Refusal("answered" if row else "gone")
    action.claim(Work(suspect=number))
    field, label = QueueField(**json.loads(row["field"])), ""
    if typed:
        texts, wanted = dict(zip(field.labels, field.texts, strict=True)), field.character(typed)
        likeliest_first = (row["label"], row["guess"], *field.labels)
        label = next(known for known in likeliest_first if texts.get(known) == wanted)
    action.set("suspects", number, ruling=label, is_listed=1)
    action.log("label", None, f"{row['dataset']} {row['image']} {label}")
    action.save([Work(suspect=number)], view="suspects", id=number)
