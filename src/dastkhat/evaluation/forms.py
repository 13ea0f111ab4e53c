"""A model's figures on the held-out typed forms, as their stage left them."""

from pathlib import Path
from typing import Any

from dastkhat.core.files import file_hash, read_json
from dastkhat.core.layout import Cell

COUNTS = ("documents", "count", "right", "untouched", "wrong_untouched")


def form_figures(cell: Cell, root: Path = Path()) -> dict[str, Any] | None:
    """None if there are no such forms, or if this model has not been scored on them."""
    if not ((root / cell.form_metrics).exists() and (root / cell.model).exists()):
        return None
    found = dict(read_json(root / cell.form_metrics))
    is_current = found["count"] and found["model_sha256"] == file_hash(root / cell.model)
    return found if is_current else None
