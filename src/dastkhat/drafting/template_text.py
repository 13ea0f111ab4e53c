"""Writing a template, for a person to edit."""

import os
from pathlib import Path

from dastkhat.drafting.yaml_text import Plain, entry_lines
from dastkhat.forms.field import Field, Shares

_TYPES_OF_VERSION_1 = ("digits", "letters", "choice")


def template_text(
    path: Path, blank: Path, page: int | None, fields: list[Field], advice: str
) -> str:
    """`path` is where it will be saved, and `advice` a comment above its fields. It describes one
    `page` of the blank, or else all of several. It has the lowest version that holds it."""
    is_first = page is not None and all(field.type in _TYPES_OF_VERSION_1 for field in fields)
    lines = [f"version: {1 if is_first else 2}", *entry_lines("blank", _way(path.parent, blank))]
    lines += [f"page: {page}"] * (page is not None and (page > 1 or not is_first))
    lines += [f"# {line}" for line in advice.splitlines()]
    lines += ["# A box is left, top, width and height, as shares of the blank page."]
    lines += entry_lines(
        "fields", {field.name: field_keys(field, page is None) for field in fields}
    )
    return "\n".join(lines) + "\n"


def field_keys(field: Field, has_pages: bool = False) -> dict[str, Plain]:
    """Of a drafted field, which has no rules."""
    keys: dict[str, Plain] = {
        "type": field.type,
        "page": str(field.page) if has_pages and field.page != 1 else "",
        "rows": str(field.rows or ""),
        "box": _box(field.box) if field.box else "",
        "cells": str(field.cells or ""),
        "label": field.label or "",
        "options": {name: _box(box) for name, box in field.options.items()},
        "columns": {column.name: field_keys(column) for column in field.columns},
    }
    return {key: value for key, value in keys.items() if value}


def _way(folder: Path, target: Path) -> str:
    try:
        return Path(os.path.relpath(target.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another of Windows' drives
        return target.resolve().as_posix()


def _box(box: Shares) -> Plain:
    return [f"{share:.4f}" for share in box]
