"""Writing plain values as YAML, in the style of a template. All scalars are texts."""

import json
import re
from collections.abc import Iterator

Plain = str | list["Plain"] | dict[str, "Plain"]

INDENT = "  "
# These hold an entry for each field, column or option, which gets a line of its own.
LISTS = ("fields", "columns", "options")
_BARE = re.compile(r"\w[\w./-]*")


def scalar(text: str) -> str:
    return text if _BARE.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def on_one_line(value: Plain) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{scalar(k)}: {on_one_line(v)}" for k, v in value.items()) + "}"
    return f"[{', '.join(map(on_one_line, value))}]" if isinstance(value, list) else scalar(value)


def entry_lines(key: str, value: Plain, indent: str = "") -> Iterator[str]:
    if isinstance(value, dict) and value and (key in LISTS or any(own in value for own in LISTS)):
        yield f"{indent}{scalar(key)}:"
        for inner, own in value.items():
            yield from entry_lines(inner, own, indent + INDENT)
    else:
        yield f"{indent}{scalar(key)}: {on_one_line(value)}"
