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
from dastkhat.review.actions import Action, Overtaken
from dastkhat.review.database import Database, as_json, reading, writing
from dastkhat.review.fields import QueueField
from dastkhat.review.pictures import glyph_picture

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
    decided = list(read_corrections(root / layout.RAW / dataset))
    found = found.where(~found.rows["id"].is_in(decided))
    rows = found.rows.head(_MOST_LISTED).select(_COLUMNS).iter_rows()
    pictures = map(glyph_picture, found.glyphs(0, _MOST_LISTED))
    values = [(dataset, *row, picture) for row, picture in zip(rows, pictures, strict=True)]
    field = as_json(asdict(QueueField.read_by(model, "", "glyph")))
    with writing(queue) as db:
        db.execute("DELETE FROM suspects WHERE dataset = ? AND ruling IS handed_over", [dataset])
        db.executemany(
            """INSERT OR IGNORE INTO suspects (dataset, image, source, split, label, guess,
            confidence, glyph) VALUES (?, ?, ?, ?, ?, ?, ?, ?)""",
            values,
        )
        db.execute("REPLACE INTO searches VALUES (?, ?, ?)", [dataset, digest, field])


def next_suspect(db: Database, start: int) -> dict[str, Any] | None:
    """The first that waits from the id `start` on, or else from the beginning."""
    row = db.execute(
        """SELECT suspects.*, field FROM suspects JOIN searches USING (dataset)
        WHERE ruling IS NULL ORDER BY id < ?, id LIMIT 1""",
        [start],
    ).fetchone()
    return row and {key: row[key] for key in _COLUMNS} | {"field": json.loads(row["field"])}


def count_suspects(db: Database) -> int:
    return int(db.execute("SELECT count(*) FROM suspects WHERE ruling IS NULL").fetchone()[0])


def correct_label(action: Action, number: int, typed: str | None) -> None:
    """Give the image the class of this character, or with none leave it out."""
    row = action.db.execute(
        "SELECT * FROM suspects JOIN searches USING (dataset) WHERE id = ? AND ruling IS NULL",
        [number],
    ).fetchone()
    if row is None:
        raise Overtaken("That was decided in another tab, and that decision stands.")
    field, label = QueueField(**json.loads(row["field"])), ""
    if typed:
        texts, wanted = dict(zip(field.labels, field.texts, strict=True)), field.character(typed)
        likeliest_first = (row["label"], row["guess"], *field.labels)
        label = next(known for known in likeliest_first if texts.get(known) == wanted)
    action.set("suspects", number, ruling=label)
    action.save(view="suspects", id=number)
