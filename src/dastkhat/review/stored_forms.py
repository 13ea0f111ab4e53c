"""The outlines of forms in the queue. With them, review needs neither template nor blank."""

import hashlib
import json

from dastkhat.forms.outline import Outline, outline_as_data, outline_from_data
from dastkhat.review.database import Database, as_json

# A lookup may have many thousand rows, and each keystroke is checked against it.
_PARSED: dict[bytes, Outline] = {}
_MOST_PARSED = 64


def save_form(db: Database, form: Outline) -> int:
    about = as_json(outline_as_data(form))
    key = hashlib.blake2b(about.encode(), digest_size=16).digest()
    db.execute("INSERT OR IGNORE INTO forms (key, about) VALUES (?, ?)", [key, about])
    return int(db.execute("SELECT id FROM forms WHERE key = ?", [key]).fetchone()[0])


def load_form(db: Database, number: int) -> Outline:
    (key,) = db.execute("SELECT key FROM forms WHERE id = ?", [number]).fetchone()
    if (form := _PARSED.get(key)) is None:
        if len(_PARSED) >= _MOST_PARSED:
            _PARSED.clear()
        (about,) = db.execute("SELECT about FROM forms WHERE id = ?", [number]).fetchone()
        form = _PARSED[key] = outline_from_data(json.loads(about))
    return form


def forms_of_batch(db: Database, batch: int) -> list[tuple[int, str]]:
    """For each its id, and the path of its template."""
    (forms,) = db.execute("SELECT forms FROM batches WHERE id = ?", [batch]).fetchone()
    return [(number, path) for number, path in json.loads(forms)]
