"""Writing a template, for a person to edit."""

import json
import os
from pathlib import Path

from dastkhat.forms.field import Field, Shares


def template_text(path: Path, blank: Path, page: int, fields: list[Field], advice: str) -> str:
    """`path` is where it will be saved, and `advice` a comment above its fields. It has the lowest
    version that holds it, which gives a record for each page."""
    lines = ["version: 1", f"blank: {_quoted(_way(path.parent, blank))}"]
    lines += [f"page: {page}"] * (page > 1)
    lines += [f"# {line}" for line in advice.splitlines()]
    lines += ["# A box is left, top, width and height, as shares of the blank page.", "fields:"]
    for field in fields:
        if field.box:
            keys = [f"type: {field.type}", f"box: {_box(field.box)}"]
            keys += [f"cells: {field.cells}"] if field.cells else []
            keys += [f"label: {_quoted(field.label)}"] if field.label else []
            lines.append(f"  {field.name}: {{{', '.join(keys)}}}")
        else:
            lines += [f"  {field.name}:", "    type: choice", "    options:"]
            lines += [f"      {name}: {_box(box)}" for name, box in field.options.items()]
    return "\n".join(lines) + "\n"


def _way(folder: Path, target: Path) -> str:
    try:
        return Path(os.path.relpath(target.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another of Windows' drives
        return target.resolve().as_posix()


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _box(box: Shares) -> str:
    return f"[{', '.join(f'{share:.4f}' for share in box)}]"
